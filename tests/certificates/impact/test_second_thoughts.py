"""Reviews that are opened twice, overtaken by later ones, or left from the first release."""

import pytest
from django.db import transaction

from certificates.impact import services
from certificates.impact.tracing import affected_by
from certificates.issuing import approval
from certificates.models import Finding
from lab.audit import records
from lab.equipment.models import Failure
from lab.equipment.services import save_calibration, save_failure
from lab.refusal import Refusal
from tests.certificates.cases import (
    approve,
    calibrate,
    fresh,
    master_thermometer,
    open_review,
    review_of,
    thermometer,
)
from tests.certificates.impact.test_known_errors import (  # noqa: F401
    LONG,
    block,
    close,
    decide,
    found_long,
    measure,
)
from tests.laboratory import built_in, caliper, comparison, fill_in

# ruff: noqa: F811

pytestmark = pytest.mark.usefixtures("blank_pdf")


def test_sending_the_form_again_opens_no_second_review(block, found_long, as_manager):
    failure = found_long()
    again = fill_in(as_manager, f"/standards/{block.pk}/impact/", since="", reason="Found out")
    assert f"{failure.reference} is already open for this period" in again.text
    assert Failure.objects.count() == 1


def test_a_certificate_names_only_the_review_whose_values_it_uses(builder, measure, found_long, as_manager):
    estimate = close(builder, found_long())
    better = found_long(LONG | {"result": 40, "U": 2})
    session = measure()
    as_manager.post(f"/measurements/{session.pk}/error-found/", {"use": "yes"})
    report = builder.issue(fresh(session)).snapshot.report

    # 25 µm below the −0.214824 mm that a block 15 µm long gives.
    assert report.evaluations[0].output.value == pytest.approx(-0.239824, abs=1e-6)
    assert [(e.review, e.largest_change, e.u) for e in report.errors_used] == [
        (better.pk, "0.0400", "0.0010")
    ]
    assert [affected_by(failure)[0].finding.effect for failure in (estimate, better)] == ["corrected"] * 2


@pytest.mark.parametrize("stands_already", [False, True])
def test_no_review_is_settled_on_figures_that_have_been_corrected_since(
    builder, block, measure, as_manager, stands_already
):
    builder.issue(measure())
    points = [{"nominal": 100, "result": "0.0015", "U": "0.0001", "k": 2}]
    shown_by = builder.certificate(block, "Institute", "L-18", 1, meaning="correction", points=points)
    failure = open_review(as_manager, block, "", found_in=shown_by.pk)
    assert affected_by(failure)[0].finding.effect == "within"
    if stands_already:
        as_manager.post(f"/impact/{failure.pk}/stand/", {"reason": "Small"})
    shown_by.stored_results["points"][0]["result"] = "0.015"
    save_calibration(shown_by, by=builder.metrologist, reason="Miscopied")

    step = "close" if stands_already else "stand"
    as_manager.post(f"/impact/{failure.pk}/{step}/", {"reason": "Small"})
    [affected] = affected_by(failure)
    assert (affected.finding.effect, affected.finding.decision) == ("flips", "")
    assert fresh(failure).closed_on is None


def test_the_first_releases_comparison_of_a_certificate_with_itself_settles_nothing(
    builder, block, measure, as_manager
):
    certificate, used = builder.issue(measure()), block.calibrations.get()
    itself = {"found_in": used, "stored_found": used.stored_results}
    failure = Failure(standard=block, until=builder.days_ago(0), reason="Worn", **itself)
    with transaction.atomic():
        save_failure(failure, by=builder.manager)
        records.save(Finding(failure=failure, certificate=certificate, effect="none"), by=builder.manager)

    assert f"says nothing of them: {certificate.number}" in as_manager.get(failure.get_absolute_url()).text
    services.let_minor_ones_stand(failure, by=builder.manager, reason="Nothing moves")
    assert services.unfinished(affected_by(failure)) == [f"No decision yet: {certificate.number}."]


def test_work_that_the_first_release_issued_after_a_review_closed_is_pointed_out(
    builder, measure, found_long, as_manager, monkeypatch
):
    notice = "its closed impact review never looked at"
    failure = close(builder, found_long())
    assert notice not in as_manager.get("/").text
    with monkeypatch.context() as first_release:
        first_release.setattr(Failure, "reaches", lambda *_: False)
        first_release.setattr(approval, "add_to_reviews", lambda *_, **__: None)
        builder.issue(measure())
    assert notice in as_manager.get("/").text

    as_manager.post(f"/impact/{failure.pk}/reopen/", {"reason": "One was issued since"})
    as_manager.post(f"/impact/{failure.pk}/recompute/")
    assert affected_by(failure)[0].finding.effect == "flips"
    assert notice not in as_manager.get("/").text


def test_a_draft_with_no_results_is_not_said_to_be_left_to_its_reviewer(
    builder, block, found_long, as_manager
):
    builder.open(caliper(builder), builder.adopt(built_in("caliper")), {"blocks": [block]}, points=[100])
    [row] = as_manager.get(found_long().get_absolute_url()).context["unissued"].rows
    assert row[-1].text == "It has no results yet."


@pytest.fixture
def chain(builder):
    """A master, the in-house certificate that it gave, and work in review that rests on that."""
    master, working = master_thermometer(builder), thermometer(builder, "working")
    version = builder.adopt(comparison("error"))
    link = calibrate(builder, working, version, master, 90, reading="0.10 50.00 100.00")
    session = builder.open(caliper(builder, unit="°C"), version, {"master": [working]}, days_ago=5)
    builder.type_in(session, reference="0.1 50 100", reading="0.10 50.10 100.10")
    return master, link, builder.submit(session)


def test_work_waits_for_an_in_house_certificate_that_is_to_be_amended(builder, chain, as_manager):
    master, link, session = chain
    failure = open_review(as_manager, master, "")
    assert review_of(session).obstacles(builder.manager) == []
    decide(as_manager, failure, link, decision="amend", reason="The master was dropped")
    with pytest.raises(Refusal, match=f"through certificate {link.number}"):
        approve(session, builder.manager)


def test_a_known_error_that_cannot_be_handed_down_needs_the_reviewers_reason(builder, chain, as_manager):
    master, _link, session = chain
    points = [{"nominal": t, "result": "0.3", "U": "0.04", "k": 2} for t in (0, 100)]
    adjustment = builder.certificate(master, "Institute", "T-2", 30, meaning="correction", points=points)
    adjustment.adjusted = True
    save_calibration(adjustment, by=builder.manager, reason="It was adjusted")
    later = builder.certificate(master, "Institute", "T-3", 10, meaning="correction", points=points)
    failure = save_failure(
        Failure(
            standard=master,
            until=builder.days_ago(0),
            reason="Reads low",
            found_in=later,
            stored_found=later.stored_results,
        ),
        by=builder.manager,
    )

    with pytest.raises(Refusal, match="Say why these results stand"):
        approve(session, builder.manager)
    approve(session, builder.manager, stands_because="Its ice point had not moved")
    assert affected_by(failure)[-1].finding.reason == "Its ice point had not moved"
