import re
import tomllib

from playwright.sync_api import expect

from tests.browser.steps import accessible, all_saved, downloaded, fill, fill_rows, go, press, says, type_from
from tests.laboratory import PARALLELISM, READINGS

PASTE = """(cell, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text", text);
    cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def paste(page, name, text):
    page.locator(f"[name={name}]").first.evaluate(PASTE, text)


def pictures_are_drawn(page, count):
    pictures = page.locator("img.picture")
    expect(pictures).to_have_count(count)
    for picture in pictures.all():
        picture.scroll_into_view_if_needed()
        expect(picture).to_have_attribute("src", re.compile("svg"))
        expect(picture).to_have_js_property("complete", True)
        assert picture.evaluate("image => image.naturalWidth") > 0


def test_a_budget_is_typed_with_its_result_beside_it_then_simulated_and_exported(site, new_page):
    page = new_page(site, "diego")
    go(page, "Calculator")
    press(page, "Build a budget")
    fill(page, title="Resistor", model="R = V/I", trials="100000")
    preview = page.locator("#preview")
    expect(preview.locator("mfrac")).to_be_visible()
    fill_rows(page, "inputs", {"name": "V", "unit": "V"}, {"name": "I", "value": "2", "unit": "mA"})
    paste(page, "inputs-readings", "9,97\r\n10,03\r\n")
    expect(page.locator("[name=inputs-readings]").first).to_have_value("9,97; 10,03")
    fill_rows(page, "sources", {"input": "I", "given_as": "U k", "size": "0.8 %"})
    expect(preview).to_contain_text("Give these figures and no others: U; k.")
    fill_rows(page, "sources", {"further": "2"})
    fill_rows(page, "outputs", {"name": "R", "unit": "Ω"})
    # 5000 Ω × √(0.3² + 0.4²) %
    expect(preview).to_contain_text("u = 25.0 Ω")
    press(page, "Save")
    press(page, "Run Monte Carlo")
    says(page, "Convergence with the number of trials")
    pictures_are_drawn(page, 3)
    accessible(page)
    assert tomllib.loads(downloaded(page, "TOML").decode())["inputs"]["V"]["readings"] == [9.97, 10.03]


def test_a_pasted_budget_keeps_its_distributions_and_fits_a_laptop(site, new_page):
    page = new_page(site, "diego", viewport={"width": 1280, "height": 800})
    page.goto("/calculator/budget/")
    refusals = []
    page.on("dialog", lambda dialog: (refusals.append(dialog.message), dialog.dismiss()))
    paste(page, "inputs-name", "a\t10000.005\t\t\t1\n")
    paste(page, "sources-input", "a\tdrift\tsquare\thalf-width\t0.3\n")
    assert "no such choice: square" in refusals[0]
    paste(page, "sources-input", 'a\t"drift\nper year"\tRectangular\tHalf width\t0.3\n')
    expect(page.locator("#preview")).to_contain_text("u = 0.173")  # 0.3/√3
    assert page.eval_on_selector_all(
        ".scroll:has(.rows), .rows .number", "all => all.every(box => box.scrollWidth <= box.clientWidth + 1)"
    )


def test_a_result_that_may_be_old_is_never_shown_as_current(site, new_page):
    page = new_page(site, "diego")
    page.expects_errors = True
    page.goto("/calculator/budget/")
    preview, address = page.locator("#preview"), "**/calculator/budget/"
    paste(page, "inputs-name", "a\t10\t\t\t1\n")
    paste(page, "sources-input", "a\tdrift\tNormal\tu\t0.1\n")
    expect(preview).to_contain_text("u = 0.100")

    def resize(size):
        fill_rows(page, "sources", {"size": size})

    def has_no_result(cause):
        expect(preview).to_contain_text(cause)
        expect(preview).not_to_contain_text("u =")

    page.context.set_offline(True)
    resize("0.2")
    has_no_result("the server does not answer")
    page.context.set_offline(False)
    expect(preview).to_contain_text("u = 0.200")
    expect(preview).not_to_have_attribute("aria-busy", "true")

    held = []
    page.route(address, lambda route: held.append(route))
    with page.expect_request(address):
        resize("0.3")
    expect(preview).to_have_attribute("aria-busy", "true")
    expect(preview.locator(".statement")).to_have_css("opacity", "0.35")
    page.route(address, lambda route: route.fulfill(status=500))
    held[0].fulfill(status=500)
    has_no_result("answered with an error")
    page.unroute(address)
    preview.get_by_role("button", name="Try again").click()
    expect(preview).to_contain_text("u = 0.300")

    cookies = page.context.cookies()
    page.context.clear_cookies(name="sessionid")
    resize("0.4")
    has_no_result("until you sign in again")
    page.context.add_cookies(cookies)
    page.evaluate("dispatchEvent(new Event('focus'))")
    expect(preview).to_contain_text("u = 0.400")

    # Back restores only some fields, so the panel asks again for those that the form now holds.
    go(page, "Calculator")
    with page.expect_response(lambda response: response.request.method == "POST"):
        page.go_back()
    expect(page.locator("[name=sources-size]").first).to_have_value("")
    expect(preview).not_to_contain_text("u =")


def test_a_curve_is_fitted_to_pasted_points_on_a_tablet(site, new_page):
    page = new_page(site, "diego", viewport={"width": 820, "height": 1100})
    page.goto("/calculator/curve/")
    paste(page, "points-x", "0\t1\n1\t3\n2\t3\n3\t5\n")
    fill(page, predict="1,5")
    # The line passes through the means; s² = 0.8/2, and u = s/√4 there.
    expect(page.locator("#preview").get_by_role("row", name="1.5 3.00 0.32")).to_be_attached()
    expect(page.locator("#preview")).to_be_in_viewport()
    accessible(page)
    press(page, "Save")
    says(page, "Curve and residuals")
    pictures_are_drawn(page, 1)


def test_the_chart_on_the_bench_stays_put_while_the_results_refresh(site, new_page):
    page = new_page(site, "diego")
    page.goto("/measurements/1/")
    type_from(page, "Temperature, start", "19.5 19.75 0.2")
    type_from(page, "Parallelism, Root 1", f"{PARALLELISM} {READINGS}")
    all_saved(page)
    says(page, "(−0.200 ± 0.012) mm")
    pictures_are_drawn(page, 1)
    page.evaluate("document.querySelector('img.picture').seen = true")
    page.evaluate("document.querySelector('#results table').dataset.old = ''")
    page.evaluate("document.body.dispatchEvent(new Event('readings-saved'))")
    expect(page.locator("#results table[data-old]")).to_have_count(0)
    expect(page.locator("img.picture")).to_have_js_property("seen", True)
