from playwright.sync_api import expect

from tests import servers
from tests.browser.steps import accessible, fill, go, press, says
from tests.smtp import smtp_server


def test_from_a_failed_check_to_the_certificates_that_it_puts_in_doubt(new_page, tmp_path):
    with smtp_server() as inbox, servers.installation("embedded", tmp_path, TRAZA_LOCAL_WORKERS="1") as site:
        servers.python(site.environment, "tests.scripts.checked_block", inbox.port)
        page = new_page(site, "diego", viewport={"width": 820, "height": 1100}, color_scheme="dark")
        press(page, "Against the check block")
        press(page, "Record a check")
        fill(page, reading_1="0,9")
        press(page, "Save")
        says(page, "Beyond an action limit")
        page.get_by_label("The readings are right: withdraw the standard").check()
        press(page, "Save")

        says(page, "The check failed, so the standard is withdrawn.")
        affected = page.get_by_role("table", name="Certificates that relied on it").locator("tbody tr")
        expect(affected).to_have_count(1)
        expect(affected).to_contain_text("Digital caliper SINCE")

        go(page, "Intermediate checks")
        press(page, "Against the check block")
        says(page, "The standard is withdrawn")
        expect(page.get_by_alt_text("The control chart")).not_to_have_js_property("naturalWidth", 0)
        accessible(page)

        manager = new_page(site, "marta")
        expect(manager.get_by_role("link", name="1 Open impact reviews")).to_be_visible()
        accessible(manager)

        def told():
            return [message for message in inbox.messages if message["Subject"].startswith("Impact review")]

        [message] = servers.wait_for(told, "the manager's message")
        assert "http://lab.example/impact/1/" in message.get_content()
