"""A standard known to be wrong: no work is issued with its certificate's correction."""

from math import hypot

import pytest

from certificates.impact import services
from certificates.impact.tracing import affected_by
from certificates.issuing import amending
from certificates.review.checks import checks
from certificates.verification.integrity import faults_of
from certificates.verification.recomputing import recompute
from lab.equipment.models import Failure
from lab.measurements import lifecycle
from lab.refusal import Refusal
from tests.certificates.cases import (
    agreed,
    approve,
    calibrate,
    fresh,
    master_thermometer,
    open_review,
    review_of,
    thermometer,
)
from tests.dcc import texts, valid
from tests.laboratory import (
    caliper,
    caliper_session,
    comparison,
    customer,
    fill_in,
    gauge_block,
    now,
    pdf_text,
)

# Against a block that is 15 µm long, the worked example's error is
# 99.8 − 100.015 + 100.015 × 10.8e-6 × 0.2 − 99.8 × 0.5 × 0.8e-6 = −0.214824 mm.
LONG = {"nominal": 100, "result": 15, "U": 8, "k": 2}


@pytest.fixture
def block(builder):
    return gauge_block(builder)


@pytest.fixture
def measure(builder, block):
    """The caliper passes ±0.21 mm only while the block is taken to be right."""
    owner = customer(builder, **agreed(builder))
    return lambda **details: caliper_session(
        builder, caliper(builder, customer=owner, tolerance="0.21"), block, **{"days_ago": 5} | details
    )


@pytest.fixture
def found_long(as_manager, block):
    return lambda row=LONG, **fields: open_review(
        as_manager, block, "", "correction", [row], result_unit="µm", **fields
    )


def standards_check(session):
    return checks(review_of(session))[0]


def decide(client, failure, certificate, **fields):
    return fill_in(client, f"/impact/{failure.pk}/certificates/{certificate.pk}/", **fields)


def close(builder, failure):
    return services.close(failure, by=builder.manager, conclusion="Interval halved")


@pytest.mark.usefixtures("blank_pdf")
@pytest.mark.parametrize("closed", [False, True])
def test_a_known_error_stops_approval_until_the_work_uses_it(
    builder, measure, found_long, as_manager, as_metrologist, closed
):
    session = builder.submit(measure())
    failure = found_long()
    if closed:
        close(builder, failure)

    [row] = as_manager.get(failure.get_absolute_url()).context["unissued"].rows
    assert (row[0].text, row[-2].text) == (session.reference, "A verdict flips")
    assert standards_check(session).tone == "bad"
    with pytest.raises(Refusal, match=r"GB-1 was found to be off by up to 0\.0150 mm"):
        approve(session, builder.manager)

    lifecycle.return_for_rework(session, by=builder.manager, reason="The block")
    with pytest.raises(Refusal, match="Use the error found"):
        builder.submit(session)
    as_metrologist.post(f"/measurements/{session.pk}/error-found/", {"use": "yes"})
    certificate = builder.issue(fresh(session))

    [evaluation] = certificate.snapshot.report.evaluations
    assert (evaluation.output.reported.value, certificate.verdict) == ("-0.215", "fail")
    [affected] = affected_by(failure)
    assert (affected.finding.effect, services.unfinished([affected])) == ("corrected", [])


def test_an_amendment_uses_the_error_found_with_its_uncertainty_and_says_so(
    builder, measure, found_long, as_manager
):
    original = builder.issue(measure())
    failure = found_long()
    told = {"customer_told_on": builder.days_ago(0), "reason": "The verdict flips"}
    next_page = decide(as_manager, failure, original, decision="amend", **told).url
    assert "will use the error found in Gauge block GB-1" in as_manager.get(next_page).text
    as_manager.post(next_page, {"reason": "Our gauge block was out."})
    bench = as_manager.get(amending.open_amendment(original).get_absolute_url()).text
    assert "These results use the values found" in bench
    assert "Stop using the error found" in bench
    amended = builder.issue(amending.open_amendment(original))

    [evaluation] = amended.snapshot.report.evaluations
    assert (original.verdict, amended.verdict) == ("pass", "fail")
    assert evaluation.output.value == pytest.approx(-0.214824, abs=1e-6)
    assert evaluation.output.u == pytest.approx(hypot(0.00618, 0.004), abs=1e-5)
    said = (
        "Gauge block GB-1 was found to differ from its certificate Institute L-17 by up to 0.0150 mm "
        f"(impact review IR-{failure.pk}). These results use the values found, and their uncertainty "
        "(u = 0.0040 mm"
    )
    assert said in pdf_text(amended.pdf, "-raw")
    assert said in texts(valid(bytes(amended.xml)), "//*[@refType='traza_errorFound']//dcc:content")[-1]
    assert [*recompute(evaluation).differences, *faults_of(fresh(amended))] == []
    assert close(builder, failure).closed_on


@pytest.mark.usefixtures("blank_pdf")
def test_an_error_with_no_uncertainty_cannot_be_used_until_the_reopened_review_has_one(
    builder, measure, found_long, as_manager
):
    failure = close(builder, found_long({"nominal": 100, "result": 15}))
    session = amending.use_errors_found(measure(), True, by=builder.metrologist)
    assert "has no uncertainty. A manager must add it" in now(session).obstacles[0]

    as_manager.post(f"/impact/{failure.pk}/reopen/", {"reason": "U is missing"})
    url = f"/impact/{failure.pk}/edit/"
    assert "Give each U its k" in fill_in(as_manager, url, rows=[LONG | {"k": ""}]).text
    fill_in(as_manager, url, rows=[LONG])
    assert builder.issue(session).verdict == "fail"


def test_the_error_outlasts_the_period_until_the_standard_has_a_newer_certificate(
    builder, block, measure, found_long, as_manager
):
    later = measure(days_ago=1)
    failure = found_long(until=builder.days_ago(3))
    assert "found to be off" in now(later).obstacles[0]

    fill_in(as_manager, f"/impact/{failure.pk}/edit/", error_ended=True)
    assert now(later).obstacles == []

    fill_in(as_manager, f"/impact/{failure.pk}/edit/", error_ended=False)
    points = [{"nominal": 100, "result": "0.015", "U": "0.0001", "k": 2}]
    builder.certificate(block, "Institute", "L-18", 2, meaning="correction", points=points)
    assert now(later).obstacles == []


def test_an_error_in_a_piece_that_the_work_did_not_use_stops_nothing(builder, as_manager):
    blocks = builder.standard(kind="pieces", description="Set", tag="GB", unit="mm", drift_limit="30 nm")
    pieces = [{"nominal": size, "result": 0, "U": "0.0001", "k": 2} for size in (20, 100)]
    builder.certificate(blocks, "I", "1", 50, meaning="correction", points=pieces)
    session = builder.submit(caliper_session(builder, block=blocks))
    open_review(as_manager, blocks, "", "correction", [{"nominal": 20, "result": "0.015"}])
    assert review_of(session).obstacles(builder.manager) == []


@pytest.mark.usefixtures("blank_pdf")
def test_work_in_a_closed_review_with_no_error_stated_needs_the_reviewers_reason(
    builder, block, measure, as_manager
):
    session = builder.submit(measure())
    failure = close(builder, open_review(as_manager, block, ""))
    assert standards_check(session).tone == "warn"
    with pytest.raises(Refusal, match="Say why these results stand"):
        approve(session, builder.manager)
    approve(session, builder.manager, stands_because="Checked against a second block that day")
    [affected] = affected_by(failure)
    assert (affected.finding.decision, affected.finding.reason[:7]) == ("stands", "Checked")


@pytest.mark.usefixtures("blank_pdf")
def test_an_error_reaches_work_through_an_in_house_standard_until_that_is_amended(builder, as_manager):
    master, working = master_thermometer(builder), thermometer(builder, "working")
    version, item = builder.adopt(comparison("error")), caliper(builder, unit="°C")
    link = calibrate(builder, working, version, master, 90, reading="0.10 50.00 100.00")
    original = calibrate(builder, item, version, working, 50)
    points = [{"nominal": t, "result": "0.3", "U": "0.04", "k": 2} for t in (0, 100)]
    new = builder.certificate(master, "Institute", "T-2", 10, meaning="correction", points=points)
    failure = open_review(as_manager, master, "", found_in=new.pk)

    draft = builder.submit(amending.amend(original, by=builder.manager, reason="The master read low"))
    with pytest.raises(Refusal, match=f"through certificate {link.number} of Pt100 working. Amend that"):
        approve(draft, builder.manager)

    corrected = builder.issue(amending.amend(link, by=builder.manager, reason="The master read low"))
    [error] = corrected.snapshot.report.errors_used
    assert (error.shown_by, error.largest_change, error.u) == ("Institute T-2", "0.300", "0.020")
    lifecycle.return_for_rework(draft, by=builder.manager, reason="New figures")
    amended = builder.issue(fresh(draft))

    # Every bath was 0.3 °C warmer than it was taken to be.
    before, after = ([e.output.value for e in c.snapshot.report.evaluations] for c in (original, amended))
    assert after == pytest.approx([value - 0.3 for value in before], abs=1e-3)
    assert [(a.certificate, a.finding.effect) for a in affected_by(failure)] == [
        (link, "beyond"),
        (original, "beyond"),
        (corrected, "corrected"),
    ]
    assert affected_by(Failure.objects.get(standard=working))[-1].finding.effect == "corrected"


@pytest.mark.usefixtures("blank_pdf")
def test_restating_the_error_keeps_decisions_unless_the_effect_changes_and_never_a_date_told(
    builder, measure, found_long, as_manager
):
    certificate = builder.issue(measure())
    failure, told = found_long(), builder.days_ago(1)
    decide(
        as_manager, failure, certificate, decision="inform", reason="Fit for its use", customer_told_on=told
    )

    def restated(result):
        fill_in(as_manager, f"/impact/{failure.pk}/edit/", rows=[LONG | {"result": result}])
        [affected] = affected_by(fresh(failure))
        finding = affected.finding
        return finding.moves[0].shift, finding.decision, finding.customer_told_on

    assert restated("15.1") == ("-0.0151", "inform", told)
    assert restated("151") == ("-0.1510", "", told)
    page = as_manager.get(failure.get_absolute_url()).text
    assert f"The effect has changed, so decide again: {certificate.number}" in page
    assert "Before the effect changed: It stands; tell the customer" in page


@pytest.mark.usefixtures("blank_pdf")
def test_the_certificate_that_the_work_used_cannot_show_that_nothing_moves(
    builder, block, measure, as_manager
):
    certificate, used = builder.issue(measure()), block.calibrations.get()
    refused = fill_in(as_manager, f"/standards/{block.pk}/impact/", reason="Worn", found_in=used.pk)
    assert "used this very certificate" in refused.text

    points = [{"nominal": 100, "result": 0, "U": "0.0001", "k": 2}]
    builder.certificate(block, "Institute", "L-9", 400, meaning="correction", points=points)
    failure = open_review(as_manager, block, "", found_in=used.pk)
    page = as_manager.get(failure.get_absolute_url()).text
    assert f"so it says nothing of them: {certificate.number}" in page
    assert "No result moves" not in page
