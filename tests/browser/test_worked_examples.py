"""A worked example is typed, corrected and removed by the forms alone."""

from playwright.sync_api import expect

from tests.browser.steps import accessible, fill, fill_rows, go, press, says
from tests.laboratory import PARALLELISM, READINGS

BLOCKS = "standards__blocks__0__"


def test_an_example_is_typed_and_keeps_the_draft_from_approval_until_it_agrees(site, new_page):
    page = new_page(site, "marta")
    go(page, "Procedures")
    page.get_by_role("link", name="Caliper against gauge blocks").first.click()
    press(page, "Draft a new version")
    press(page, "Type one")
    fill(page, title="From the paper", source="A publication", tests__parallelism=PARALLELISM)
    fill(page, conditions__temperature="19,5 19,75", parameters__warmer_by="0,2")
    fill(page, **{f"{BLOCKS}drift_limit": "30 nm", f"{BLOCKS}certificate__meaning": "correction"})
    fill_rows(page, f"{BLOCKS}certificate__points", {"nominal": "100", "result": "0", "U": "97 nm"})
    point = {"at": "100", "readings__reading": READINGS, "expected__value": "-0,200", "expected__U": "0,011"}
    fill_rows(page, "points__", point)
    press(page, "Save")
    expect(page.locator("[name=instrument__resolution]")).to_have_attribute("aria-invalid", "true")
    accessible(page)

    fill(page, instrument__resolution="0,01")
    press(page, "Save")
    says(page, "A worked example fails, so this version cannot be approved.")
    example = page.locator(".worked-example", has_text="From the paper")
    expect(example.get_by_role("row", name="Error, U")).to_contain_text("Differs")
    accessible(page)

    example.get_by_role("link", name="Edit").click()
    fill_rows(page, "points__", {"expected__U": "0,012"})
    press(page, "Save")
    expect(example).to_contain_text("Passes")
    expect(page.get_by_role("button", name="Approve")).to_be_visible()

    page.once("dialog", lambda dialog: dialog.accept())
    example.get_by_role("button", name="Remove").click()
    expect(example).to_have_count(0)
