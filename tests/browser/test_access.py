"""Getting in, and the content security policy. Whatever the policy blocks is a console error, which fails."""

from playwright.sync_api import expect

from tests import servers
from tests.browser.steps import accessible, fill, go, press, says
from tests.laboratory import PASSWORD
from tests.signing_in import app_code


def test_from_an_invitation_to_a_request_in_the_api_reference(site, new_page):
    manager = new_page(site, "marta", permissions=["clipboard-read", "clipboard-write"])
    go(manager, "People")
    press(manager, "Add a person")
    fill(manager, name="Inés Soto", username="ines")
    press(manager, "Save")
    accessible(manager)
    press(manager, "Make an invitation link")
    press(manager, "Copy to the clipboard")
    says(manager, "Copied.")
    accessible(manager)

    page, elsewhere = new_page(site), []
    page.on("request", lambda sent: sent.url.startswith((site.url, "data:")) or elsewhere.append(sent.url))
    page.goto(manager.evaluate("navigator.clipboard.readText()"))
    fill(page, password=PASSWORD, password_again=PASSWORD)
    press(page, "Save")
    page.get_by_role("link", name="Inés Soto").first.click()
    press(page, "Turn on")
    accessible(page)
    fill(page, code=app_code(page.inner_text("#key")), present_password=PASSWORD)
    press(page, "Turn on")
    recovery = page.input_value("#secret").split()
    page.get_by_role("button", name="Sign out").click()
    fill(page, username="ines", password=PASSWORD)
    press(page, "Sign in")
    page.wait_for_url("**/code/*")
    fill(page, code=recovery[0])
    press(page, "Sign in")
    says(page, "Recovery codes left: 9")

    page.goto("/account/tokens/new/")
    fill(page, name="Laptop", present_password=PASSWORD)
    press(page, "Create the token")
    token = page.input_value("#secret")
    page.goto("/api/v1/docs")
    press(page, "Authorize")
    page.locator(".modal-ux input").fill(token)
    page.locator(".modal-ux .authorize").click()
    page.locator(".modal-ux .btn-done").click()
    page.locator(".opblock-get .opblock-summary-control").first.click()
    press(page, "Execute")
    expect(page.locator(".live-responses-table")).to_contain_text("Talleres Muñoz")
    assert elsewhere == []


def test_a_long_form_outlives_its_sign_in(site, new_page):
    page = new_page(site, "diego")
    page.clock.install()
    page.goto("/customers/new/")
    page.clock.fast_forward("01:01")
    with page.expect_response("**/still-here/") as beat:
        fill(page, name="Forja Ibáñez")
    assert beat.value.status == 204
    page.context.clear_cookies(name="sessionid")
    page.clock.fast_forward("01:01")
    fill(page, address="León")
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Sign in again in another tab").click()
    fill(opened.value, username="diego", password=PASSWORD)
    press(opened.value, "Sign in")
    opened.value.wait_for_url(f"{site.url}/")
    press(page, "Save")
    expect(page.get_by_role("heading", level=1)).to_have_text("Forja Ibáñez")


def test_a_file_that_is_too_large_is_refused_as_it_is_chosen(site, new_page, tmp_path):
    page, large = new_page(site, "diego"), tmp_path / "scan.pdf"
    large.write_bytes(bytes(20 * 2**20 + 1))
    page.goto("/instruments/2/log/")
    page.set_input_files("[name=upload]", large)
    says(page, "“scan.pdf” is larger than 20 MB")
    assert page.input_value("[name=upload]") == ""


def test_the_policy_lets_a_chart_open_and_stops_inline_code(site, new_page):
    page = new_page(site, "diego")
    page.goto("/calculator/examples/")
    page.locator("main form button").first.click()
    page.goto(page.locator("main img").first.get_attribute("src"))
    assert (
        page.evaluate("getComputedStyle(document.querySelector('path[style*=\"fill: none\"]')).fill")
        == "none"
    )
    page.goto("/")
    page.expects_errors = True
    page.evaluate("addEventListener('securitypolicyviolation', (e) => window.blocked = e.effectiveDirective)")
    page.evaluate("document.body.insertAdjacentHTML('beforeend', '<b onclick=\"window.ran = 1\">Run</b>')")
    page.get_by_text("Run", exact=True).click()
    servers.wait_for(lambda: page.evaluate("window.blocked") == "script-src-attr", "the policy to act", 10)
    assert page.evaluate("window.ran") is None
