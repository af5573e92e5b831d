import pytest
from django.core.exceptions import PermissionDenied

from certificates import previous, statements
from certificates.checks import checks
from lab.equipment.models import Failure
from lab.equipment.services import save_failure
from lab.measurements import lifecycle, readings
from lab.procedures.bench import Slot
from lab.procedures.models import Procedure
from lab.refusal import Refusal
from lab.simulations.work import work_once
from tests.certificates.cases import approve, fresh, master_thermometer, review_of, squared, with_a_curve
from tests.laboratory import (
    PASSWORD,
    READINGS,
    add_person,
    built_in,
    caliper,
    caliper_session,
    comparison,
    now,
    pdf_text,
)


def outcomes(session):
    return {check.title: (check.tone, " ".join(check.findings)) for check in checks(review_of(session))}


def run_jobs():
    while work_once():
        pass


def test_the_checks_pass_on_sound_work(clerk):
    version = clerk.adopt(built_in("caliper", points=[100]))
    session = caliper_session(clerk, version=version, condition="Good", received_on=clerk.days_ago(1))
    session = clerk.submit(session)
    found = outcomes(session)
    assert {title: tone for title, (tone, _words) in found.items() if title != "Other remarks"} == {
        "Standards valid": "good",
        "Procedure followed": "good",
        "Environment": "good",
        "Accredited scope (CMC)": "plain",
        "Monte Carlo validation": "good",
        "Excluded and corrected readings": "good",
        "Authorisation": "plain",
        "Particulars": "good",
    }
    assert "GB-1: certificate L-17" in found["Standards valid"][1]


def test_each_check_says_what_it_found(clerk, session):
    clerk.type_in(session, temperature="19.5 31")
    readings.exclude(session, Slot("reading", "found", "", 1, 0), by=clerk.metrologist, reason="Dirt")
    clerk.submit(session)
    Procedure.objects.update(restricted=True)
    failure = Failure(standard=session.uses.get().standard, until=clerk.days_ago(0), reason="Scratched")
    save_failure(failure, by=clerk.manager)
    found = outcomes(session)
    for title, words in {
        "Standards valid": "is under an impact review, IR-",
        "Environment": "outside the procedure's limits",
        "Excluded and corrected readings": "99.81 is excluded: Dirt",
        "Authorisation": "Diego Vega was authorised when the work was done",
        "Particulars": "No date of receipt",
    }.items():
        assert (found[title][0], words in found[title][1]) == ("warn", True), title


def test_the_reviewer_sees_the_comments_and_what_changed_since(clerk, session, as_manager, as_metrologist):
    clerk.submit(session)
    assert f"/measurements/{session.pk}/review/" in as_manager.get("/reviews/").text
    as_manager.post(f"/measurements/{session.pk}/return/", {"reason": "Check the last reading."})
    assert "Check the last reading." in as_metrologist.get(session.get_absolute_url()).text
    clerk.type_in(session, reading=READINGS[:-5] + "99.81")
    clerk.submit(session)
    page = as_manager.get(f"/measurements/{session.pk}/review/")
    assert "Check the last reading." in page.text
    changes = {change.what: (change.old, change.new) for change in page.context["resubmitted"]["changes"]}
    # One of ten readings is 0.02 mm higher, so the mean is 0.002 mm higher.
    assert changes == {
        "Reading 10 at 100 mm": ("99.79", "99.81"),
        "Mean indication, 100 mm": ("99.800 mm", "99.802 mm"),
        "Error, 100 mm": ("(−0.200 ± 0.012) mm, k = 2.00", "(−0.198 ± 0.012) mm, k = 2.00"),
    }


@pytest.mark.usefixtures("blank_pdf")
def test_as_found_now_is_compared_with_as_left_last_time(clerk):
    item, version = caliper(clerk, unit="°C"), clerk.adopt(comparison("error"))
    chosen = {"master": [master_thermometer(clerk)]}
    first = clerk.open(item, version, chosen, days_ago=200, adjustment="Zeroed")
    clerk.type_in(first, reference="0 50 100", reading="3 53 103")
    clerk.type_in(first, run="left", reference="0 50 100", reading="0.10 50.10 100.10")
    clerk.issue(first)
    second = clerk.open(item, version, chosen, points=[0, 25, 100])
    clerk.type_in(second, reference="0 25 100", reading="0.12 25.2 100.14")
    rows = previous.compare(second, now(second).report).table.rows
    # Each U is 0.021 °C, and both together 0.030 °C.
    assert [(row[0].text, row[3].text, row[4].text) for row in rows] == [
        ("0 °C", "0.020", "Within"),
        ("100 °C", "0.040", "Beyond"),
    ]


@pytest.mark.usefixtures("blank_pdf")
def test_a_point_that_monte_carlo_finds_too_small_needs_the_reviewers_reason(clerk):
    session = clerk.submit(squared(clerk))
    assert outcomes(session)["Monte Carlo validation"][0] == "bad"
    with pytest.raises(Refusal, match="Say why you accept"):
        approve(session, clerk.manager)
    assert approve(session, clerk.manager, acknowledgement="Known").snapshot.acknowledgement == "Known"


def test_the_reviewer_can_have_it_reported_by_monte_carlo_instead(clerk, as_manager):
    session = clerk.submit(squared(clerk))
    [(place, name, _chosen)] = as_manager.get(f"/measurements/{session.pk}/review/").context["remediable"]
    assert name == "100 mm"
    with pytest.raises(PermissionDenied):
        lifecycle.set_remedy(session, [place], "monte_carlo", by=clerk.metrologist)
    as_manager.post(f"/measurements/{session.pk}/remedy/", {"place": place, "remedy": "monte_carlo"})
    with pytest.raises(Refusal, match="still running"):
        approve(session, clerk.manager)
    run_jobs()
    certificate = approve(session, clerk.manager)
    [evaluation] = certificate.snapshot.report.evaluations
    # q² has the mean 0.15² and the standard deviation √2 × 0.15².
    assert evaluation.output.value == pytest.approx(-0.2 + 0.0225, abs=5e-4)
    assert evaluation.output.u == pytest.approx((2 * 0.15**4 + 0.00618**2) ** 0.5, rel=0.02)
    low, high = (end.replace("-", "−") for end in evaluation.output.reported.interval)
    text = pdf_text(certificate.pdf)
    assert f"[{low}; {high}] mm §" in text
    assert "§ This result and its interval were found by the Monte Carlo method" in text


def test_a_remedy_at_second_order_is_recorded_and_can_be_taken_back(clerk):
    session = squared(clerk)
    place = now(session).standings[0].key
    lifecycle.set_remedy(session, [place], "second_order", by=clerk.metrologist)
    [evaluation] = now(session).report.evaluations
    assert evaluation.remedy == "second_order"
    assert evaluation.output.u == pytest.approx((2 * 0.15**4 + 0.006177**2) ** 0.5, rel=1e-3)
    lifecycle.set_remedy(session, [place], "", by=clerk.metrologist)
    assert fresh(session).remedies == {}


def test_a_point_with_no_first_order_uncertainty_cannot_go_on_without_a_remedy(clerk):
    inputs = {
        "q": {"value": "=mean(reading)", "unit": "mm", "sources": [{"name": "q", "u": 0.1}]},
        "one": {"value": 1},
    }
    shape = {"unit": "mm", "model": "y = q^2/one", "inputs": inputs, "standards": {}, "points": [1]}
    version = clerk.adopt(comparison("value", **shape, columns={"reading": {"title": "Reading"}}))
    session = clerk.open(caliper(clerk), version, {}, points=[0])
    clerk.type_in(session, reading="0")
    [standing] = now(session).standings
    assert (standing.needs_action, "sees no uncertainty" in standing.problem) == (True, True)
    lifecycle.set_remedy(session, [standing.key], "second_order", by=clerk.metrologist)
    assert now(session).report.evaluations[0].output.u == pytest.approx(2**0.5 * 0.01)


def test_a_gap_that_comes_from_few_readings_needs_no_action(clerk):
    inputs = comparison("error").to_data()["inputs"] | {"t_ind": {"readings": "reading"}}
    columns = {"reference": {"title": "Reference"}, "reading": {"title": "Reading", "repeats": 4}}
    version = clerk.adopt(comparison("error", inputs=inputs, columns=columns, coverage={}))
    session = clerk.open(
        caliper(clerk, unit="°C"), version, {"master": [master_thermometer(clerk)]}, points=[0]
    )
    clerk.type_in(session, reference="0", reading="0.00 0.04 0.01 0.03")
    review = review_of(clerk.submit(session))
    [evaluation] = review.appraisal.report.evaluations
    assert evaluation.output.validation.excess > 0.05
    assert (evaluation.assessment.badge.text, review.needing_action) == ("Few readings", [])


@pytest.mark.usefixtures("blank_pdf")
@pytest.mark.parametrize(("unit", "change"), [("°C", 2), ("mK", 2000)])
def test_a_new_curve_does_not_hide_the_drift_since_the_last(clerk, unit, change):
    output = {"name": "y", "title": "Error", "meaning": "error", "unit": unit}
    item, version = caliper(clerk, unit="°C"), with_a_curve(clerk, output=output)
    chosen = {"master": [master_thermometer(clerk)]}
    first, second = (clerk.open(item, version, chosen, days_ago=days) for days in (200, 0))
    for session, reading in ((first, "0.10 50.11 100.10"), (second, "2.10 52.11 102.10")):
        clerk.type_in(session, reference="0 50 100", reading=reading)
    clerk.issue(first)
    rows = previous.compare(second, now(second).report).table.rows
    assert [(float(row[3].text), row[4].text) for row in rows] == [(change, "Beyond")] * 3


@pytest.mark.parametrize("password", [PASSWORD, "mistyped", ""])
def test_a_reviewer_is_told_of_a_change_whatever_else_is_wrong(clerk, session, as_manager, password):
    url = f"/measurements/{clerk.submit(session).pk}/review/"
    seen = as_manager.get(url).context["form"]["seen"].value()
    failure = Failure(standard=session.uses.get().standard, until=clerk.days_ago(0), reason="Scratched")
    save_failure(failure, by=clerk.manager)
    page = as_manager.post(url, {"seen": seen, "password": password})
    assert page.text.count("changed after you opened the page") == 1
    assert fresh(session).state == "in_review"


def test_a_remedy_at_one_point_is_not_claimed_for_all(clerk):
    session = clerk.open(
        caliper(clerk, unit="°C"), clerk.adopt(comparison("error")), {"master": [master_thermometer(clerk)]}
    )
    clerk.type_in(session, reference="0 50 100", reading="0 50 100")
    lifecycle.set_remedy(session, [now(session).standings[0].key], "monte_carlo", by=clerk.metrologist)
    run_jobs()
    assert statements.coverage(now(session).report)[-1].startswith("The results marked § and")


def test_the_reviewer_is_told_of_a_likely_slip_in_a_standards_certificate(clerk):
    block = clerk.standard(kind="pieces", description="Block", tag="B", unit="mm", drift_limit="30 nm")
    points = [{"nominal": 100, "result": "0.11", "U": 97, "k": 2}]  # 0.11 µm, typed as mm
    clerk.certificate(
        block, "Institute", "L-9", 9, meaning="correction", uncertainty_unit="nm", points=points
    )
    tone, words = outcomes(clerk.submit(caliper_session(clerk, block=block)))["Standards valid"]
    assert (tone, "In certificate L-9 a correction is hundreds of times" in words) == ("warn", True)


def test_the_only_manager_is_warned_before_taking_part(clerk, session, as_manager, as_metrologist):
    warning = "No other manager could approve this"
    assert warning in as_manager.get(session.get_absolute_url()).text
    assert warning not in as_metrologist.get(session.get_absolute_url()).text
    add_person(clerk.manager, "lucia", "manager")
    assert warning not in as_manager.get(session.get_absolute_url()).text
