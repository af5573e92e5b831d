"""From an empty laboratory to a certificate in an auditor's hands, in both ways of running."""

import hashlib
import json
import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests import servers
from tests.browser.steps import accessible, all_saved, downloaded, fill, fill_rows, go, press, says, type_from
from tests.laboratory import PARALLELISM, PASSWORD, READINGS, pdf_text

RESULT = "(−0.200 ± 0.012) mm"


@pytest.fixture
def site(mode, tmp_path):
    with servers.installation(mode, tmp_path, TRAZA_LOCAL_WORKERS="1") as empty:
        yield empty


@pytest.mark.parametrize("mode", ["embedded", "server"])
def test_three_roles_take_a_caliper_to_its_certificate(mode, site, new_page, tmp_path):
    manager = new_page(site)
    set_up_the_laboratory(manager, site.web.wait_to_print(r"http\S+/setup/\S+")[0])
    metrologist = new_page(site, "diego")
    register_the_gauge_block(metrologist)
    register_the_caliper(metrologist)
    measure(metrologist)
    read_the_budget(metrologist)
    press(metrologist, "Submit for review")
    says(metrologist, "Submitted for review")
    return_and_approve(manager, metrologist)
    pdf = audit(new_page(site, "ada"))

    text = pdf_text(pdf)
    assert re.search(rf"{re.escape(RESULT)} 2\.00 95", text)
    assert all(words in text for words in ("k = 2", "Talleres Muñoz", "0074412", "L-2026-17", "Page 2 of 2"))
    assert site.traza("export", tmp_path / "export").returncode == 0
    [exported] = (tmp_path / "export").glob("*.pdf")
    assert exported.read_bytes() == pdf
    snapshot = json.loads(exported.with_suffix(".json").read_text("utf-8"))
    output = snapshot["report"]["evaluations"][0]["result"]["outputs"]["e"]
    # By hand: √(0.002582² + 0.002887² + 0.003849² + 0.002887² + 0.000136²) mm.
    assert output["u"] == pytest.approx(0.006178, abs=1e-6)
    assert output["monte_carlo"]["u"] == pytest.approx(0.006178, abs=1e-5)
    assert ("Celery workers" in site.web.output()) == (mode == "server")
    assert "Traceback" not in site.web.output() + (site.worker.output() if site.worker else "")


def set_up_the_laboratory(page, link):
    page.goto(link)
    fill(page, laboratory="Laboratorio Peñalba", address="León", name="Marta Ruiz", username="marta")
    fill(page, password=PASSWORD, password_again=PASSWORD)
    press(page, "Create the laboratory")
    for username, role in [("diego", "metrologist"), ("ada", "auditor")]:
        go(page, "People")
        press(page, "Add a person")
        fill(page, name=username.title(), username=username, new_password=PASSWORD, role=role)
        press(page, "Save")
    go(page, "Procedures")
    press(page, "Adopt a built-in one")
    press(page, "Adopt: Caliper against gauge blocks")
    press(page, "Approve")
    says(page, "New measurements can use it")
    assert page.request.get(link).status == 404


def register_the_gauge_block(page):
    go(page, "Standards")
    press(page, "Register a standard")
    fill(
        page,
        kind="pieces",
        description="Gauge block, grade 1",
        tag="GB-100",
        unit="mm",
        drift_limit="30 nm",
        interval_months="24",
    )
    press(page, "Save")
    calibrated = datetime.now(UTC).date() - timedelta(days=90)
    fill(
        page,
        issuer="National Institute",
        number="L-2026-17",
        calibrated_on=str(calibrated),
        uncertainty_unit="nm",
    )
    fill_rows(page, "points", {"nominal": "100", "result": "100,000000", "U": "97", "k": "2"})
    press(page, "Save")
    # What the results mean has no default, and the refused form still holds the table.
    says(page, "This field is required")
    expect(page.locator("[name=points-result]").first).to_have_value("100,000000")
    fill(page, meaning="value")
    press(page, "Save")
    says(page, "Certificate L-2026-17")


def register_the_caliper(page):
    go(page, "Customers")
    press(page, "Add a customer")
    fill(page, name="Talleres Muñoz", address="Toledo")
    press(page, "Save")
    press(page, "Register an instrument")
    fill(
        page,
        description="Digital caliper",
        serial="0074412",
        unit="mm",
        resolution="0,01",
        range_from="0",
        range_to="150",
    )
    press(page, "Save")


def measure(page):
    press(page, "Calibrate")
    press(page, "Open the measurement")
    page.get_by_label("GB-100").uncheck()
    press(page, "Save")
    says(page, "Choose the standard that you use")
    page.get_by_label("GB-100").check()
    press(page, "Save")
    press(page, "Points and repeats")
    for row in (4, 2, 1, 0):
        page.get_by_label("Remove this row").nth(row).click()
    press(page, "Save")

    type_from(page, "Temperature, start", "19,5 19.75 0,2")
    with_slips = READINGS.replace("99.81", "99,81").replace("99.80", "99.8O", 1)
    type_from(page, "Parallelism, Root 1", f"{PARALLELISM} {with_slips}")
    slip = page.get_by_label("Reading 2 at 100 mm")
    expect(slip).to_have_accessible_description(re.compile("Reading 2 at 100 mm: '99.8O' is not a number"))
    press(page, "Submit for review")
    says(page, "This cannot be submitted yet")
    expect(slip).to_have_value("99.8O")

    type_from(page, "Reading 2 at 100 mm", "99.80")
    results = page.locator("#results")
    expect(results.get_by_role("progressbar")).to_be_visible()
    all_saved(page)
    expect(results).to_contain_text(RESULT)
    # The GUM's interval is 1.5 % wider than Monte Carlo's, which is more than δ at two digits.
    expect(results).to_contain_text("Safe side")


def read_the_budget(page):
    press(page, RESULT)
    expect(page.get_by_role("row", name="Abbe error")).to_contain_text(
        re.compile(r"rectangular.*0\.00385.*∞", re.DOTALL)
    )
    says(page, "The two methods give the same u")
    for method in ("GUM", "Monte Carlo"):
        expect(page.get_by_role("row", name=method).get_by_role("cell").nth(2)).to_have_text("0.00618")
    page.go_back()


def return_and_approve(manager, metrologist):
    go(manager, "Home")
    press(manager, "M-1")
    fill(manager, reason="Add the order number.")
    press(manager, "Return for rework")

    go(metrologist, "Home")
    press(metrologist, "M-1")
    says(metrologist, "Add the order number.")
    press(metrologist, "Details")
    fill(metrologist, order_reference="PO-77")
    press(metrologist, "Save")
    press(metrologist, "Submit for review")
    says(metrologist, "Submitted for review")

    go(manager, "Home")
    press(manager, "M-1")
    says(manager, RESULT)
    says(manager, "Changes since the last submission")
    fill(manager, password=PASSWORD)
    accessible(manager)
    press(manager, "Approve and issue")
    says(manager, "Approved and issued")


def audit(page):
    page.get_by_label("Search everything").fill("munoz")
    page.keyboard.press("Enter")
    page.get_by_role("link", name=re.compile(r"CAL-\d{4}-0001")).click()
    pdf = downloaded(page, "Download the PDF")
    says(page, hashlib.sha256(pdf).hexdigest())
    press(page, "Recompute")
    says(page, "Every printed figure follows from its budget")
    page.go_back()
    press(page, "History")
    for step in (
        "Opened",
        "Readings entered",
        "Readings changed",
        "Submitted",
        "Returned",
        "Approved",
        "Issued",
        "Downloaded",
    ):
        says(page, step)
    page.goto("/measurements/1/")
    expect(page.get_by_label("Reading 1 at 100 mm")).not_to_be_editable()
    expect(page.get_by_role("main").get_by_role("button")).to_have_count(0)
    assert page.request.get("/customers/new/").status == 403
    return pdf
