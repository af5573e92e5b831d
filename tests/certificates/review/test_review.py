import pytest
from django.core.exceptions import PermissionDenied

from certificates.review import previous_calibration
from certificates.review.checks import checks
from lab.equipment.models import Failure
from lab.equipment.services import save_failure
from lab.measurements import lifecycle
from lab.measurements.entry import readings
from lab.measurements.report.printed import statements
from lab.procedures.binding.cells import Slot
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


def test_the_checks_pass_on_sound_work(builder):
    version = builder.adopt(built_in("caliper", points=[100]))
    session = caliper_session(builder, version=version, condition="Good", received_on=builder.days_ago(1))
    session = builder.submit(session)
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


def test_each_check_says_what_it_found(builder, session):
    builder.type_in(session, temperature="19.5 31")
    readings.exclude(session, Slot("reading", "found", "", 1, 0), by=builder.metrologist, reason="Dirt")
    builder.submit(session)
    Procedure.objects.update(restricted=True)
    failure = Failure(standard=session.uses.get().standard, until=builder.days_ago(0), reason="Scratched")
    save_failure(failure, by=builder.manager)
    found = outcomes(session)
    for title, words in {
        "Standards valid": "is under an impact review, IR-",
        "Environment": "outside the procedure's limits",
        "Excluded and corrected readings": "99.81 is excluded: Dirt",
        "Authorisation": "Diego Vega was authorised when the work was done",
        "Particulars": "No date of receipt",
    }.items():
        assert (found[title][0], words in found[title][1]) == ("warn", True), title


def test_the_reviewer_sees_the_comments_and_what_changed_since(builder, session, as_manager, as_metrologist):
    builder.submit(session)
    assert f"/measurements/{session.pk}/review/" in as_manager.get("/reviews/").text
    as_manager.post(f"/measurements/{session.pk}/return/", {"reason": "Check the last reading."})
    assert "Check the last reading." in as_metrologist.get(session.get_absolute_url()).text
    builder.type_in(session, reading=READINGS[:-5] + "99.81")
    builder.submit(session)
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
def test_as_found_now_is_compared_with_as_left_last_time(builder):
    item, version = caliper(builder, unit="°C"), builder.adopt(comparison("error"))
    chosen = {"master": [master_thermometer(builder)]}
    first = builder.open(item, version, chosen, days_ago=200, adjustment="Zeroed")
    builder.type_in(first, reference="0 50 100", reading="3 53 103")
    builder.type_in(first, run="left", reference="0 50 100", reading="0.10 50.10 100.10")
    builder.issue(first)
    second = builder.open(item, version, chosen, points=[0, 25, 100])
    builder.type_in(second, reference="0 25 100", reading="0.12 25.2 100.14")
    rows = previous_calibration.compare(second, now(second).report).table.rows
    # Each U is 0.021 °C, and both together 0.030 °C.
    assert [(row[0].text, row[3].text, row[4].text) for row in rows] == [
        ("0 °C", "0.020", "Within"),
        ("100 °C", "0.040", "Beyond"),
    ]


@pytest.mark.usefixtures("blank_pdf")
def test_a_point_that_monte_carlo_finds_too_small_needs_the_reviewers_reason(builder):
    session = builder.submit(squared(builder))
    assert outcomes(session)["Monte Carlo validation"][0] == "bad"
    with pytest.raises(Refusal, match="Say why you accept"):
        approve(session, builder.manager)
    assert approve(session, builder.manager, acknowledgement="Known").snapshot.acknowledgement == "Known"


def test_the_reviewer_can_have_it_reported_by_monte_carlo_instead(builder, as_manager):
    session = builder.submit(squared(builder))
    [(place, name, _chosen)] = as_manager.get(f"/measurements/{session.pk}/review/").context["overridable"]
    assert name == "100 mm"
    with pytest.raises(PermissionDenied):
        lifecycle.override_method(session, [place], "monte_carlo", by=builder.metrologist)
    as_manager.post(f"/measurements/{session.pk}/remedy/", {"place": place, "remedy": "monte_carlo"})
    with pytest.raises(Refusal, match="still running"):
        approve(session, builder.manager)
    run_jobs()
    certificate = approve(session, builder.manager)
    [evaluation] = certificate.snapshot.report.evaluations
    # q² has the mean 0.15² and the standard deviation √2 × 0.15².
    assert evaluation.output.value == pytest.approx(-0.2 + 0.0225, abs=5e-4)
    assert evaluation.output.u == pytest.approx((2 * 0.15**4 + 0.00618**2) ** 0.5, rel=0.02)
    low, high = (end.replace("-", "−") for end in evaluation.output.reported.interval)
    text = pdf_text(certificate.pdf)
    assert f"[{low}; {high}] mm §" in text
    assert "§ This result and its interval were found by the Monte Carlo method" in text


def test_a_remedy_at_second_order_is_recorded_and_can_be_taken_back(builder):
    session = squared(builder)
    place = now(session).statuses[0].key
    lifecycle.override_method(session, [place], "second_order", by=builder.metrologist)
    [evaluation] = now(session).report.evaluations
    assert evaluation.method_override == "second_order"
    assert evaluation.output.u == pytest.approx((2 * 0.15**4 + 0.006177**2) ** 0.5, rel=1e-3)
    lifecycle.override_method(session, [place], "", by=builder.metrologist)
    assert fresh(session).remedies == {}


def test_a_point_with_no_first_order_uncertainty_cannot_go_on_without_a_remedy(builder):
    inputs = {
        "q": {"value": "=mean(reading)", "unit": "mm", "sources": [{"name": "q", "u": 0.1}]},
        "one": {"value": 1},
    }
    shape = {"unit": "mm", "model": "y = q^2/one", "inputs": inputs, "standards": {}, "points": [1]}
    version = builder.adopt(comparison("value", **shape, columns={"reading": {"title": "Reading"}}))
    session = builder.open(caliper(builder), version, {}, points=[0])
    builder.type_in(session, reading="0")
    [status] = now(session).statuses
    assert (status.needs_action, "sees no uncertainty" in status.problem) == (True, True)
    lifecycle.override_method(session, [status.key], "second_order", by=builder.metrologist)
    assert now(session).report.evaluations[0].output.u == pytest.approx(2**0.5 * 0.01)


def test_a_gap_that_comes_from_few_readings_needs_no_action(builder):
    inputs = comparison("error").to_data()["inputs"] | {"t_ind": {"readings": "reading"}}
    columns = {"reference": {"title": "Reference"}, "reading": {"title": "Reading", "repeats": 4}}
    version = builder.adopt(comparison("error", inputs=inputs, columns=columns, coverage={}))
    session = builder.open(
        caliper(builder, unit="°C"), version, {"master": [master_thermometer(builder)]}, points=[0]
    )
    builder.type_in(session, reference="0", reading="0.00 0.04 0.01 0.03")
    review = review_of(builder.submit(session))
    [evaluation] = review.evaluated.report.evaluations
    assert evaluation.output.validation.excess > 0.05
    assert (evaluation.assessment.badge.text, review.needing_action) == ("Few readings", [])


@pytest.mark.usefixtures("blank_pdf")
@pytest.mark.parametrize(("unit", "change"), [("°C", 2), ("mK", 2000)])
def test_a_new_curve_does_not_hide_the_drift_since_the_last(builder, unit, change):
    output = {"name": "y", "title": "Error", "meaning": "error", "unit": unit}
    item, version = caliper(builder, unit="°C"), with_a_curve(builder, output=output)
    chosen = {"master": [master_thermometer(builder)]}
    first, second = (builder.open(item, version, chosen, days_ago=days) for days in (200, 0))
    for session, reading in ((first, "0.10 50.11 100.10"), (second, "2.10 52.11 102.10")):
        builder.type_in(session, reference="0 50 100", reading=reading)
    builder.issue(first)
    rows = previous_calibration.compare(second, now(second).report).table.rows
    assert [(float(row[3].text), row[4].text) for row in rows] == [(change, "Beyond")] * 3


@pytest.mark.parametrize("password", [PASSWORD, "mistyped", ""])
def test_a_reviewer_is_told_of_a_change_whatever_else_is_wrong(builder, session, as_manager, password):
    url = f"/measurements/{builder.submit(session).pk}/review/"
    seen = as_manager.get(url).context["form"]["seen"].value()
    failure = Failure(standard=session.uses.get().standard, until=builder.days_ago(0), reason="Scratched")
    save_failure(failure, by=builder.manager)
    page = as_manager.post(url, {"seen": seen, "password": password})
    assert page.text.count("changed after you opened the page") == 1
    assert fresh(session).state == "in_review"


def test_a_remedy_at_one_point_is_not_claimed_for_all(builder):
    session = builder.open(
        caliper(builder, unit="°C"),
        builder.adopt(comparison("error")),
        {"master": [master_thermometer(builder)]},
    )
    builder.type_in(session, reference="0 50 100", reading="0 50 100")
    lifecycle.override_method(session, [now(session).statuses[0].key], "monte_carlo", by=builder.metrologist)
    run_jobs()
    assert statements.coverage(now(session).report)[-1].startswith("The results marked § and")


def test_the_reviewer_is_told_of_a_likely_slip_in_a_standards_certificate(builder):
    block = builder.standard(kind="pieces", description="Block", tag="B", unit="mm", drift_limit="30 nm")
    points = [{"nominal": 100, "result": "0.11", "U": 97, "k": 2}]  # 0.11 µm, typed as mm
    builder.certificate(
        block, "Institute", "L-9", 9, meaning="correction", uncertainty_unit="nm", points=points
    )
    tone, words = outcomes(builder.submit(caliper_session(builder, block=block)))["Standards valid"]
    assert (tone, "In certificate L-9 a correction is hundreds of times" in words) == ("warn", True)


def test_the_only_manager_is_warned_before_taking_part(builder, session, as_manager, as_metrologist):
    warning = "No other manager could approve this"
    assert warning in as_manager.get(session.get_absolute_url()).text
    assert warning not in as_metrologist.get(session.get_absolute_url()).text
    add_person(builder.manager, "lucia", "manager")
    assert warning not in as_manager.get(session.get_absolute_url()).text
