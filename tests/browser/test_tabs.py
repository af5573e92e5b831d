"""One measurement in two tabs of one browser, and after Back."""

import pytest
from playwright.sync_api import expect

from tests import servers
from tests.browser.steps import accessible, all_saved, press, says, type_from

FIRST, SECOND, THIRD = (f"Reading {number} at 100 mm" for number in (1, 2, 3))
# With the first reading 99.51 for 99.81, the mean of ten falls by 0.030 mm, past the tolerance of 0.21 mm.
BEFORE, SLIP, AFTER = "−0.200", "99.51", "−0.230"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tabs")
    with servers.installation("embedded", folder, TRAZA_LOCAL_WORKERS="1") as running:
        servers.python(running.environment, "tests.scripts.filled_drafts")
        yield running


def cell(page, label):
    return page.get_by_label(label, exact=True)


def tab(page, url):
    other = page.context.new_page()
    other.on("dialog", lambda dialog: dialog.accept())
    other.goto(url)
    return other


def come_back_to(page):
    """Playwright tells every page that it has the focus, so the event never comes by itself."""
    page.evaluate("dispatchEvent(new Event('focus'))")


def correct(page, label, value):
    type_from(page, label, value)
    press(page, "Typing slip")
    all_saved(page)


def test_no_page_goes_on_showing_a_result_that_has_changed(site, new_page):
    page = new_page(site, "diego")
    page.expects_errors = True
    bench = tab(page, "/measurements/1/")
    expect(bench.locator("#results")).to_contain_text("Safe side")
    point_url = bench.get_by_role("link", name=BEFORE).get_attribute("href")
    second_bench, point = tab(page, "/measurements/1/"), tab(page, point_url)
    page.goto(point_url)
    says(page, "Pass")
    press(page, "The whole worksheet")
    correct(page, FIRST, SLIP)

    page.go_back()
    for stale in (page, point, second_bench):
        says(stale, AFTER)
        says(stale, "Fail")
        expect(stale.get_by_role("main")).not_to_contain_text(BEFORE)
    expect(cell(second_bench, FIRST)).to_have_value(SLIP)
    expect(cell(second_bench, FIRST)).to_have_attribute("title", "99.81: Typing slip\n")
    expect(second_bench.locator("#updated")).to_be_visible()

    # With no network, nobody can know.
    page.context.set_offline(True)
    for blind, notice in ((point, "#unchecked"), (second_bench, "#results-outdated")):
        come_back_to(blind)
        expect(blind.locator(notice)).to_be_visible()
        expect(blind.locator("main .badge.bad").first).to_have_css("text-decoration-line", "line-through")
    accessible(second_bench)
    page.context.set_offline(False)
    expect(point.locator("#unchecked")).to_be_hidden()
    expect(second_bench.locator("#results-outdated")).to_be_hidden()


def test_what_was_seen_is_submitted_and_can_be_taken_back_from_under_the_reviewer(site, new_page):
    stale = new_page(site, "diego")
    stale.expects_errors = True
    stale.goto(url := "/measurements/2/")
    expect(stale.locator("#results")).to_contain_text("Safe side")
    stale.route(f"**{url}results/", lambda route: route.abort())
    other = tab(stale, url)
    correct(other, FIRST, SLIP)
    expect(cell(stale, FIRST)).to_have_value("99.81")
    press(stale, "Submit for review")
    says(stale, "changed after they were shown to you")
    expect(cell(stale, FIRST)).to_have_value(SLIP)
    stale.unroute(f"**{url}results/")
    press(stale, "Submit for review")
    says(stale, "Submitted for review")
    come_back_to(other)
    expect(other.locator("#outdated")).to_be_visible()

    reviewer = new_page(site, "marta")
    reviewer.goto(f"{url}review/")
    says(reviewer, "Approve and issue")
    reviewer.fill("#comments", "Half a thought")
    press(stale, "Take it back")
    correct(stale, FIRST, "99.81")
    press(stale, "Submit for review")
    says(stale, "Submitted for review")
    come_back_to(reviewer)
    expect(reviewer.locator("#outdated")).to_be_visible()
    expect(reviewer.locator("#comments")).to_have_value("Half a thought")
    press(reviewer, "Reload it")
    says(reviewer, "Taken back by Diego Vega")
    says(reviewer, BEFORE)


def test_a_half_typed_value_is_saved_by_nobody_but_its_typist(site, new_page):
    page = new_page(site, "diego")
    one = tab(page, url := "/measurements/3/")
    saves = []
    page.context.on("request", lambda request: request.url.endswith("/cells/") and saves.append(request))
    # A parameter, which would be saved with no question.
    warmer = one.locator("[data-key*=warmer_by]")
    warmer.click()
    one.keyboard.type("10")
    # What a real window does when another takes the focus: the cell loses it, and stays the active element.
    warmer.evaluate("cell => cell.dispatchEvent(new FocusEvent('focusout', {bubbles: true}))")
    two = tab(page, url)
    two.wait_for_timeout(1500)
    expect(two.locator("[data-key*=warmer_by]")).to_have_value("0.2")
    all_saved(two)

    one.close()
    says(two, "This was typed and never entered")
    press(two, "Submit for review")
    says(two, "Not submitted: some cells are not saved")
    assert saves == []
    two.locator("[data-key*=warmer_by]").press("Escape")
    all_saved(two)
    assert two.evaluate("localStorage.length") == 0

    # Release 0.1.0 kept one copy for a cell, without saying whether it had been entered.
    cell(two, THIRD).evaluate(
        """cell => localStorage.setItem(
          `${cell.closest("[data-worksheet]").dataset.storageKey}:${cell.dataset.key}:mm`,
          JSON.stringify({typed: "99.83", was: "99.80", label: cell.ariaLabel}))"""
    )
    two.reload()
    says(two, f"{THIRD}: This was typed and never entered")
    expect(cell(two, THIRD)).to_have_value("99.83")


def test_waiting_values_outlive_other_tabs_and_a_submission(site, new_page):
    page = new_page(site, "diego")
    one, two = tab(page, url := "/measurements/4/"), tab(page, url)
    page.context.set_offline(True)
    type_from(one, FIRST, "99.82")
    type_from(two, FIRST, "99.83")
    for offline in (one, two):
        says(offline, "Traza cannot be reached")
        expect(offline.locator("#results-outdated")).to_be_visible()
        offline.close()
    page.context.set_offline(False)
    waiting = tab(page, url)
    expect(cell(waiting, FIRST)).to_have_value("99.82")
    expect(waiting.locator("#strays li")).to_have_text([f"{FIRST}: 99.83"])
    press(waiting, "Typing slip")
    press(waiting, "Discard them")
    all_saved(waiting)

    waiting.route("**/cells/", lambda route: route.abort())
    type_from(waiting, SECOND, "99.84")
    submitter = tab(page, url)
    press(submitter, "Submit for review")
    says(submitter, "To save them, take the measurement back")
    expect(submitter.locator("#strays li")).to_have_text([f"{SECOND}: 99.84"])

    answers = []
    waiting.on(
        "response", lambda response: response.url.endswith("/cells/") and answers.append(response.status)
    )
    waiting.unroute("**/cells/")
    says(waiting, "the measurement is now: in review")
    expect(waiting.locator("#strays li")).to_have_text([f"{SECOND}: 99.84"])
    waiting.wait_for_timeout(3000)  # longer than the pause between tries
    assert answers == [409]

    waiting.close()
    press(submitter, "Take it back")
    says(submitter, "say why 99.80 changes")
    press(submitter, "Typing slip")
    all_saved(submitter)
    submitter.reload()
    expect(cell(submitter, SECOND)).to_have_value("99.84")
    assert submitter.evaluate("localStorage.length") == 0
