"""A new kind of instrument needs no Python, and no file."""

import re
from datetime import UTC, datetime

from playwright.sync_api import expect

from tests.browser.steps import (
    all_saved,
    downloaded,
    fill,
    fill_card,
    fill_rows,
    go,
    press,
    reshape,
    says,
    type_from,
)
from tests.laboratory import PASSWORD, pdf_text

ONLY = "sections-0"


def test_a_torque_wrench_goes_from_the_procedure_editor_to_a_certificate(site, new_page):
    page, manager = new_page(site, "diego"), new_page(site, "marta")
    write_the_procedure(page)
    manager.goto(page.url)
    press(manager, "Approve")
    register_the_equipment(page)

    press(page, "Calibrate")
    press(page, "Open the measurement")
    fill(page, decision_rule="simple", agreed_by="Pilar", agreed_on=today())
    press(page, "Save")
    type_from(page, "Wrench 1 at 20 N·m", "20.2 20.4 20.3 20.5 20.1 104.0 104.6 104.3 104.9 103.7")
    all_saved(page)
    press(page, "Submit for review")
    says(page, "Submitted for review")
    manager.goto(page.url)
    press(manager, "Review")
    fill(manager, password=PASSWORD)
    press(manager, "Approve and issue")

    # By hand at 20 N·m: e = 20.3 − (20 + 0.02); u² = 0.0707² + 0.0289² + 0.05² + 0.0289², so u = 0.0957.
    # At 100 N·m: e = 104.3 − (100 + 0.10); u² = 0.2121² + 0.0289² + 0.2² + 0.0289², so u = 0.2944.
    text = pdf_text(downloaded(manager, "Download the PDF"))
    assert re.search(r"\(0\.28 ± 0\.19\) N·m 2\.00 93\S* ±0\.812 Pass", text), text
    assert re.search(r"\(4\.20 ± 0\.59\) N·m 2\.00 93\S* ±4\.17 Fail", text), text


def today():
    return str(datetime.now(UTC).date())


def write_the_procedure(page):
    go(page, "Procedures")
    press(page, "Write one")
    trial = page.locator("#dry-run")
    fill(page, title="Torque wrench", code="PT-01")
    fill_rows(page, "standards", {"name": "tester", "title": "Torque tester", "kind": "scale"})
    fill_card(page, ONLY, quantity="torque", unit="N·m", model="e = T_ind - T_ref")
    fill_card(page, ONLY, output_name="e", output_title="Error", output_meaning="error")
    fill_rows(page, f"{ONLY}-points", {"at": "20 %; 100 %"})
    fill_rows(page, f"{ONLY}-columns", {"name": "reading", "title": "Wrench", "repeats": "5"})
    reshape(page, "Add the model's inputs")
    fill_card(page, f"{ONLY}-inputs-0", estimate="readings", readings="reading")
    resolution = {"name": "resolution", "given_as": "resolution", "size": "=instrument.resolution"}
    fill_rows(page, f"{ONLY}-inputs-0-sources", resolution)
    fill_card(page, f"{ONLY}-inputs-1", estimate="standard", standard="tester")
    fill_card(
        page, ONLY, indication="T_ind", coverage_method="fixed", coverage_k="2", model="e = T_ind - T_rev"
    )
    page.keyboard.press("Tab")
    expect(trial).to_contain_text("Fails its trial")
    expect(trial).to_contain_text("T_rev")
    fill_card(page, ONLY, model="e = T_ind - T_ref")
    page.keyboard.press("Tab")
    expect(trial).to_contain_text("Evaluates")
    expect(trial.locator("math")).to_be_visible()

    page.expects_errors = True
    page.context.set_offline(True)
    fill_card(page, ONLY, model="e = T_ind - T_rev")
    expect(trial).to_contain_text("the server does not answer")
    expect(trial).not_to_contain_text("Evaluates")
    page.context.set_offline(False)
    expect(trial).to_contain_text("Fails its trial")
    fill_card(page, ONLY, model="e = T_ind - T_ref")
    expect(trial).to_contain_text("Evaluates")
    press(page, "Save the draft")
    says(page, "Saved")


def register_the_equipment(page):
    go(page, "Standards")
    press(page, "Register a standard")
    fill(
        page,
        kind="scale",
        description="Torque tester",
        tag="TQ-1",
        unit="Nm",
        drift_limit="0,05",
        interval_months="12",
    )
    press(page, "Save")
    fill(page, issuer="Institute", number="T-1", calibrated_on=today(), meaning="error")
    fill_rows(
        page,
        "points",
        {"nominal": "20", "result": "-0.02", "U": "0.1", "k": "2"},
        {"nominal": "100", "result": "−0,10", "U": "0.4", "k": "2"},
    )
    press(page, "Save")
    go(page, "Instruments")
    press(page, "Register an instrument")
    fill(
        page,
        description="Torque wrench",
        serial="W-9",
        unit="N·m",
        resolution="0.1",
        range_to="100",
        tolerance="4 %",
    )
    press(page, "Save")
