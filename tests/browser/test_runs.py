import re

from playwright.sync_api import expect

from tests import servers


def test_progress_time_left_cancel_and_restart(new_page, tmp_path):
    with servers.installation("embedded", tmp_path) as site:
        servers.python(site.environment, "tests.scripts.long_runs")
        page = new_page(site, "diego")
        page.goto("/measurements/1/")
        results, bars = page.locator("#results"), page.locator("#results progress")
        expect(page.locator("#runs")).to_contain_text(
            re.compile(r"Points done: 0 of 2\s+·\s+About \d+ (s|min) left")
        )
        expect(bars.first).not_to_have_attribute("value", "0.000")

        # The button keeps the keyboard's focus while the figures around it are replaced.
        page.get_by_role("button", name="Cancel Monte Carlo").focus()
        expect(bars.first).not_to_have_attribute("value", bars.first.get_attribute("value"))
        page.keyboard.press("Enter")
        expect(results.get_by_text("Diego Vega cancelled this run.")).to_have_count(2)
        expect(bars).to_have_count(0)

        page.get_by_label("Reading 1 at 100 mm", exact=True).fill("99.80")
        page.keyboard.press("Enter")
        page.get_by_label("Why is the reading corrected?").fill("Read again")
        page.keyboard.press("Enter")
        expect(bars).to_have_count(1)
        page.get_by_role("button", name="Run Monte Carlo again").click()
        expect(bars).to_have_count(2)
        expect(results).not_to_contain_text("cancelled")
        page.close()  # it would go on asking the stopped server
