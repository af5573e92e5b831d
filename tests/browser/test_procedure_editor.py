"""A procedure with sections, a check and a class table is written by the forms alone."""

import re
from datetime import UTC, datetime

from playwright.sync_api import expect

from tests import servers
from tests.browser.steps import (
    accessible,
    all_saved,
    downloaded,
    fill,
    fill_card,
    fill_rows,
    press,
    reshape,
    says,
)
from tests.laboratory import PASSWORD, pdf_text

DC, AC = "sections-0", "sections-1"
PASTE = """(cell, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text", text);
    cell.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
}"""


def control(page, name):
    return page.locator(f"[name={name}]").first


def unfold(within, title):
    within.locator("summary", has_text=title).first.click()


def test_two_sections_and_a_check_are_written_and_a_failed_check_fails_the_certificate(site, new_page):
    page, manager = new_page(site, "diego"), new_page(site, "marta")
    page.on("dialog", lambda question: question.accept())
    page.goto("/procedures/new/")
    fill(page, title="Panel meter", code="PM-1")
    fill_rows(page, "standards", {"name": "source", "title": "Calibrator", "kind": "scale"})
    unfold(page, "Checks with no number")
    reshape(page, "Add a check")
    page.keyboard.type("The display is whole")
    write_the_direct_section(page)
    copy_it_for_alternating_voltage(page)
    expect(page.locator("#dry-run")).to_contain_text(
        re.compile("Evaluates.*DC voltage.*AC voltage", re.DOTALL)
    )
    expect(page.locator("#dry-run[aria-busy]")).to_have_count(0)
    accessible(page)
    press(page, "Save the draft")
    says(page, "Saved")
    manager.goto(page.url)
    press(manager, "Approve")

    page.goto(servers.python(site.environment, "tests.scripts.meter_and_calibrator").strip())
    press(page, "Calibrate")
    press(page, "Open the measurement")
    fill(page, decision_rule="simple", agreed_by="Pilar", agreed_on=str(datetime.now(UTC).date()))
    press(page, "Save")
    says(page, "Saved")
    page.wait_for_load_state()
    page.locator(".checks select").focus()
    for typed in ("f", "Cracked"):
        page.keyboard.type(typed)
        page.keyboard.press("Enter")
    cells = page.get_by_label(re.compile(r"Reading \d at "))
    readings = ["10.0003", "10.0004", "10.0003", "1.0003", "1.0004", "1.0003", "0.9991", "0.9990", "0.9991"]
    expect(cells).to_have_count(len(readings))
    for cell, reading in zip(cells.all(), readings, strict=True):
        cell.fill(reading)
        cell.press("Enter")
    all_saved(page)
    press(page, "Submit for review")
    says(page, "Submitted for review")
    manager.goto(page.url)
    press(manager, "Review")
    fill(manager, password=PASSWORD)
    press(manager, "Approve and issue")

    # By hand at 1 V and 50 Hz: e = 1.000333 − 1.000020; u² = 33.3² + 28.9² + 30² + 173.2² µV², so u = 181 µV.
    text = pdf_text(downloaded(manager, "Download the PDF"))
    assert re.search(r"50 Hz.*0\.00031 ± 0\.00036.*?Pass", text), text
    assert "Overall verdict: Fail. Not met: The display is whole." in text, text


def write_the_direct_section(page):
    fill_card(page, DC, quantity="DC voltage", unit="V", model="e = V_ind - V_ref")
    fill_rows(page, f"{DC}-points", {"at": "10"})
    fill_rows(page, f"{DC}-columns", {"name": "reading", "title": "Reading", "repeats": "3"})
    fill_card(page, DC, output_name="e", output_title="Error", output_meaning="error", indication="V_ind")
    expect(control(page, f"{DC}-coverage_k")).to_be_hidden()
    fill_card(page, DC, coverage_method="fixed", coverage_k="2")
    reshape(page, "Add the model's inputs")
    fill_card(page, f"{DC}-inputs-0", estimate="readings", readings="reading")
    fill_card(page, f"{DC}-inputs-1", estimate="standard", standard="source")
    fill_rows(page, f"{DC}-inputs-0-sources", {"name": "step", "given_as": "resolution"})
    size = control(page, f"{DC}-inputs-0-sources-size")
    size.press_sequentially("instrument.re")
    size.press("ArrowDown")
    size.press("Enter")
    expect(size).to_have_value("=instrument.resolution")


def copy_it_for_alternating_voltage(page):
    reshape(page, "Add a section")
    reshape(page, "Remove", page.locator(f"#{AC}-section"))
    expect(control(page, f"{DC}-title")).to_be_hidden()
    reshape(page, "Add a section")
    first = page.locator(f"#{DC}-section")
    unfold(page, "Section 1")
    reshape(page, "Copy", first)
    reshape(page, "Remove", page.locator(f"#{AC}-section"))
    copy = page.locator("#sections-2-section")
    fill_card(page, "sections-2", title="AC voltage", quantity="AC voltage")
    unfold(copy, "Settings of a point")
    reshape(page, "Add a setting", copy)
    fill_card(page, "sections-2-settings-0", name="frequency", title="Frequency", unit="Hz")
    expect(copy.get_by_role("columnheader", name="Frequency")).to_be_visible()
    fill_rows(page, "sections-2-points", {"at": "1", "cell0": "50"}, {"at": "1", "cell0": "1 kHz"})


def test_only_what_applies_is_shown_and_a_fault_comes_to_its_field(site, new_page):
    page = new_page(site, "marta", viewport={"width": 1280, "height": 800})
    page.goto("/procedures/new/?like=1")
    fill(page, code="mine")
    sources = f"{DC}-inputs-0-sources"
    row = page.locator(f"#rows-{sources} tbody tr").first
    k, beta, distribution = (row.locator(f"[data-key={key}]") for key in ("k", "beta", "distribution"))
    expect(k).to_be_hidden()
    row.locator("[data-key=given_as]").select_option("U")
    expect(distribution).to_have_value("normal")
    k.fill("2")
    expect(page.locator("#dry-run")).to_contain_text("Evaluates")

    row.locator("[data-key=given_as]").select_option("half_width")
    expect(beta).to_be_hidden()
    distribution.select_option("trapezoid")
    expect(k).to_be_hidden()
    beta.fill("2")
    beta.blur()
    expect(row).to_contain_text("β is the ratio of the trapezoid's top to its base")
    page.locator("#dry-run .pointer").click()
    expect(beta).to_be_focused()
    beta.fill("0,5")
    expect(row).not_to_contain_text("β is the ratio")

    # A changed text brings its translation into sight.
    title = control(page, "title")
    expect(control(page, "title_other")).to_be_hidden()
    title.fill("Mine")
    expect(control(page, "title_other")).to_be_visible()

    model = control(page, f"{DC}-model")
    model.fill("")
    model.press_sequentially("e = air_d")
    page.get_by_role("option", name="air_density_cipm2007").click()
    expect(model).to_have_value("e = air_density_cipm2007(")
    expect(page.locator("#offers")).to_contain_text("p [hPa]")


def test_a_button_works_again_after_signing_in_in_another_tab(site, new_page):
    page = new_page(site, "diego")
    page.goto("/procedures/new/")
    page.context.clear_cookies(name="sessionid")
    fill(page, title="Kept")
    press(page, "Add an input")
    expect(page.locator("#signed-out")).to_be_visible()
    other = page.context.new_page()
    other.goto("/sign-in/")
    fill(other, username="diego", password=PASSWORD)
    other.keyboard.press("Enter")
    other.wait_for_url("/")
    reshape(page, "Add an input")
    expect(control(page, f"{DC}-inputs-0-name")).to_be_focused()
    expect(control(page, "title")).to_have_value("Kept")


def test_a_class_table_takes_a_block_from_a_spreadsheet(site, new_page):
    page = new_page(site, "marta")
    page.goto("/procedures/new/?like=1")
    fill(page, code="graded")
    unfold(page, "Class table")
    reshape(page, "Write a class table")
    table = f"{DC}-classes-0"
    fill_card(page, table, title="Grades", source="Our own")
    fill(page, **{f"{table}-names-0-name": "I", f"{table}-names-1-name": "II"})
    fill_card(page, f"{table}-limits-0", name="error", title="Error", unit="µm")
    control(page, f"{table}-limits-0-rows-at").evaluate(PASTE, "100\t±20\t40\r\n1000\t30,5\t60\r\n")
    unfold(page, "Limits of the result")
    tolerance = control(page, f"{DC}-output_tolerance")
    tolerance.press_sequentially("=cl")
    tolerance.press("ArrowDown")
    tolerance.press("Tab")
    press(page, "Save the draft")
    says(page, "=class.error")
    rows = page.get_by_role("table", name="Error / µm (class.error)").get_by_role("row")
    expect(rows).to_have_text(
        [re.compile(r"\s*".join(row.split())) for row in ("for I II", "100 20 40", "1000 30,5 60")]
    )
