"""Reviewing, amending and following an item that has sections, further results and checks."""

import pytest
from django.urls import reverse

from certificates.issuing.amending import amend
from certificates.rendering import annexes
from certificates.review import differences
from certificates.review.checks import checks
from certificates.review.previous_calibration import compare
from certificates.review.submitted_figures import has_same_figures
from lab.equipment.models import Standard
from lab.measurements import services
from lab.quality.method_validation import method_context
from tests.certificates.cases import approve, review_of
from tests.laboratory import fill_in, now
from tests.whole_instruments import SCATTERED, STEADY, graded_session, meter, meter_session, pipette_session

pytestmark = pytest.mark.usefixtures("blank_pdf")

READINGS = {
    "dcv.reading": "1000.3 1000.4 1000.3 10.0003 10.0004 10.0003",
    "acv.reading": "0.9991 0.9990 0.9991 1.0004 1.0005 1.0004",
}


def texts(table):
    return [[str(cell.text) for cell in row] for row in table.rows]


def a_year_later(builder, first):
    """With its two frequencies the other way round, and 1 kHz written as 1000 Hz."""
    session = builder.open(first.instrument, first.version, {"source": [Standard.objects.get(tag="CAL")]})
    low, high, at_50, at_1k = session.plan.points
    points = [low, high, at_1k.model_copy(update={"settings": {"frequency": "1000 Hz"}}), at_50]
    plan = session.plan.with_points(points)
    session = services.save_plan(session, plan, opened_at=session.revision, by=builder.metrologist)
    builder.type_in(session, display="pass", **READINGS)
    return session


def test_last_years_results_are_found_by_section_and_settings(builder, as_auditor):
    first = builder.issue(meter_session(builder, days_ago=30)).session
    session = a_year_later(builder, first)
    assert [(row[0], *row[3:5]) for row in texts(compare(session, now(session).report).table)] == [
        ("DC voltage: 1000 mV · Range 2000 mV", "0.200", "mV"),
        ("DC voltage: 10 V · Range 20 V", "0.000000", "V"),
        ("AC voltage: 1 V, 1000 Hz", "0.00000", "V"),
        ("AC voltage: 1 V, 50 Hz", "0.00010", "V"),
    ]
    builder.issue(session)
    page = as_auditor.get(first.instrument.get_absolute_url(), {"part": "AC voltage · 1000 Hz"})
    history = page.context["history"]
    assert history.parts == ["DC voltage", "AC voltage · 1000 Hz", "AC voltage · 50 Hz"]
    assert texts(history.table()) == [["1", "−0.00092 ± 0.00025", "−0.00092 ± 0.00025"]]


def test_the_instruments_page_shows_what_failed_and_what_was_left_out(builder, as_auditor):
    alternating = {"unit": "V", "range_to": "20", "resolution": "0.0001", "tolerance": "0.002"}
    instrument = meter(builder, further_functions={"AC voltage": alternating, "Capacitance": {"unit": "nF"}})
    session = meter_session(builder, instrument, display="fail", adjustment="Display replaced")
    builder.type_in(session, "left", display="pass", **READINGS)
    builder.remark(session, "display", "A segment is dead.")
    found = {check.title: check.findings for check in checks(review_of(builder.submit(session)))}
    assert found["Checks"] == ["Display, as found: Fail. A segment is dead."]
    assert found["Limited calibration"][0].endswith("Capacitance.")

    approve(session, builder.manager)
    page = as_auditor.get(instrument.get_absolute_url())
    assert [(one.label, one.in_words) for one in page.context["latest"]["overall"]] == [
        ("Overall verdict, as found", "Fail. Not met: Display."),
        ("Overall verdict, as left", "Pass. This holds only for what was calibrated."),
    ]
    assert "does not cover it: Capacitance" in page.text


def changes_of(draft, certificate):
    found = differences.in_work(draft, certificate.snapshot.report, now(draft).report)
    return {change.what: (change.old, change.new) for change in found}


def test_an_amendment_keeps_checks_and_remarks_and_lists_what_changes(builder):
    session = meter_session(builder, display="fail")
    builder.remark(session, "display", "A segment is dead.")
    certificate = builder.issue(session)
    draft = amend(certificate, by=builder.manager, reason="Another meter's check")
    assert changes_of(draft, certificate) == {}

    builder.type_in(draft, display="pass", **{"dcv.reading": "1000.1 1000.2 1000.4 10.0003 10.0004 10.0003"})
    changes = changes_of(draft, certificate)
    assert changes["Display"] == ("Fail", "Pass")
    assert changes["Overall verdict"] == ("Fail. Not met: Display.", "Pass.")
    assert changes["DC voltage: Reading 3 at 1000 mV"] == ("1000.1 mV", "1000.4 mV")
    printed = builder.issue(draft).snapshot
    assert ("Display", "Fail", "Pass") in printed.replaces.changes
    assert printed.report.checks[0].remark == "A segment is dead."


def test_a_further_result_and_a_class_are_among_the_changes(builder):
    certificate = builder.issue(pipette_session(builder, STEADY))
    draft = amend(certificate, by=builder.manager, reason="Another pipette's readings")
    builder.type_in(draft, mass=SCATTERED)
    changes = changes_of(draft, certificate)
    assert changes["Random error, 1000 µL"] == ("0.44 µL", "5.4 µL")
    assert changes["Class met, 1000 µL"] == ("A", "B")
    assert changes["Class"][1].endswith("fail. The best class met is B.")


def test_another_class_or_answer_after_submission_is_another_figure(builder):
    session = pipette_session(builder, STEADY)
    submitted = now(session).report
    [section] = submitted.sections
    criteria = section.evaluations[0].criteria.model_copy(update={"claimed": "B"})
    evaluations = [section.evaluations[0].model_copy(update={"criteria": criteria})]
    sections = [section.model_copy(update={"evaluations": evaluations})]
    assert not has_same_figures(submitted, submitted.model_copy(update={"sections": sections}))
    checked = now(meter_session(builder)).report
    assert not has_same_figures(checked, checked.model_copy(update={"checks": []}))


def test_a_further_result_has_its_budget_on_the_points_page_and_in_the_annexes(builder, as_auditor):
    certificate = builder.issue(graded_session(builder))
    report, url = certificate.snapshot.report, reverse("certificate_point", args=[certificate.pk])
    page = as_auditor.get(url, {"run": "found", "point": 1})
    assert texts(page.context["results"])[1:] == [
        ["Relative", "(130 ± 88) ppm", "±500 ppm", "Pass"],
        ["Worst reading", "0.000197 V", "±0.0002 V", "Pass"],
        ["Class met", "B", "", ""],
    ]
    relative = as_auditor.get(url + page.context["results"].rows[1][0].url)
    assert relative.context["statement"] == "(130 ± 88) ppm"
    assert "result=r" in relative.context["pictures"]["contributions"].url
    [section] = annexes.budgets(report)
    assert [budget.summary.rpartition("; ")[2] for budget in section.budgets] == [
        *("e = (0.000130 ± 0.000088) V", "r = (130 ± 88) ppm")
    ]
    assert [(row[0], row[-2]) for row in texts(annexes.validation(report).table)] == [
        *(("1 V", "V"), ("1 V · Relative", "ppm"))
    ]


def test_results_in_several_units_are_never_under_one(builder, as_metrologist):
    alternating = {"unit": "mV", "range_to": "20000", "resolution": "0.1"}
    session = meter_session(builder, meter(builder, further_functions={"AC voltage": alternating}))
    builder.type_in(session, **{"acv.reading": "1000.3 1000.4 1000.3 999.1 999.0 999.1"})
    report = builder.issue(session).snapshot.report
    summary = method_context(report, 4)["summary"]
    assert ({head.unit for head in summary.heads}, [row[-2] for row in texts(summary)]) == (
        {""},
        ["V", "V", "mV", "mV"],
    )
    chosen = fill_in(as_metrologist, reverse("comparison_of", args=[session.pk]), unit="mV")
    form = as_metrologist.get(chosen.url).context["form"]
    assert (form["unit"].value(), [row["value"] for row in form["points"].value()]) == (
        "mV",
        ["0.31", "-0.92"],
    )
