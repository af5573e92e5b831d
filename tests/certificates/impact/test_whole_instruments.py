"""An error in a standard, followed through sections, further results, classes and in-house calibrations."""

import pytest

from certificates.impact.tracing import affected_by
from certificates.issuing.amending import amend
from lab.equipment.models import Standard
from tests.certificates.cases import open_review
from tests.laboratory import now, outputs
from tests.whole_instruments import (
    graded_session,
    meter_session,
    reference_meter,
    source_session,
)

pytestmark = pytest.mark.usefixtures("blank_pdf")

AC, DC = "=AC voltage", "="


def row(function, result, band=""):
    return {"function": function, "nominal": "1", "band": band, "result": result, "U": "40 µV", "k": "2"}


def findings(builder, client, *rows):
    source = Standard.objects.get(tag="CAL")
    failure = open_review(client, source, builder.days_ago(50), "correction", rows)
    return [affected.finding for affected in affected_by(failure)]


def page_of(client, finding):
    return client.get(f"{finding.failure.get_absolute_url()}certificates/{finding.certificate_id}/")


def test_only_the_failed_function_and_frequency_move_and_the_move_names_them(builder, as_manager):
    builder.issue(meter_session(builder))
    [finding] = findings(builder, as_manager, row(AC, "1490 µV", "1 kHz"))
    # The correction was −10 µV, so the error of −0.92 mV falls by 1.50 mV, past the tolerance of 2 mV.
    [move] = finding.moves
    assert (move.section, move.nominal, move.settings) == ("AC voltage", "1", "1 kHz")
    assert (move.old, move.new, move.new_verdict) == ("-0.00092", "-0.00242", "fail")
    assert (finding.effect, move.overall) == ("flips", ("pass", "fail"))
    assert [cell.text for cell in page_of(as_manager, finding).context["overall"].rows[0]] == [
        *("Overall verdict", "Pass", "Fail")
    ]


def test_a_move_has_the_prefix_that_was_printed(builder, as_manager):
    builder.issue(meter_session(builder))
    [finding] = findings(builder, as_manager, row(DC, "33 µV"))
    low, high = finding.moves
    assert (low.nominal, low.range, low.nominal_unit) == ("1000", "2000", "mV")
    assert (low.old, low.new, low.shift, low.U, low.unit) == ("0.130", "0.100", "-0.0300", "0.088", "mV")
    assert (float(high.shift), high.unit) == (-0.000021, "V")
    rows = [[cell.text for cell in cells] for cells in page_of(as_manager, finding).context["table"].rows]
    assert [(cells[1], cells[7]) for cells in rows] == [("1000\xa0mV", "mV"), ("10\xa0V", "V")]


def test_a_further_result_that_flips_counts_although_the_main_one_moves_by_less_than_U(builder, as_manager):
    builder.issue(graded_session(builder))
    # The worst reading was 1.0002 − 1.000003 = 197 µV, and becomes 217 µV against a limit of 200 µV.
    [finding] = findings(builder, as_manager, row(DC, "-17 µV"))
    main, relative, worst = finding.moves
    assert (main.beyond_U, main.old_verdict, main.new_verdict) == (False, "pass", "pass")
    assert (relative.result, relative.old, relative.new, relative.unit) == ("Relative", "130", "150", "ppm")
    assert (worst.result, worst.old, worst.new) == ("Worst reading", "0.000197", "0.000217")
    assert (worst.new_verdict, finding.effect, worst.overall) == ("fail", "flips", ("pass", "fail"))


def test_another_best_class_is_a_flip(builder, as_manager):
    builder.issue(graded_session(builder))
    # The error falls from 130 µV to 90 µV, which is within class A's 100 µV.
    [finding] = findings(builder, as_manager, row(DC, "43 µV"))
    last = finding.moves[-1]
    assert (last.of_class, last.old, last.new, last.new_verdict) == (True, "B", "A", "pass")
    assert (finding.effect, last.overall) == ("flips", ("pass", "pass"))
    assert "Class met" in page_of(as_manager, finding).text


@pytest.mark.parametrize(
    ("found", "effect"), [(row(DC, "4 µV"), "unknown"), (row(AC, "9 µV", "50 Hz"), "none")]
)
def test_a_limit_that_was_worked_out_from_what_moves_is_not_kept(builder, as_manager, found, effect):
    highest = {"title": "Highest", "value": "max(reading)", "upper": "=V_ref * 1.0002"}
    builder.issue(graded_session(builder, results={"highest": highest}))
    assert [finding.effect for finding in findings(builder, as_manager, found)] == [effect]


def test_an_amendment_uses_the_error_of_each_function_and_keeps_the_checks(builder, as_manager):
    certificate = builder.issue(meter_session(builder))
    findings(builder, as_manager, row(AC, "1490 µV", "1 kHz"), row(DC, "33 µV"))
    draft = amend(certificate, by=builder.manager, reason="The calibrator was off")
    assert [output.value for output in outputs(draft)] == pytest.approx(
        [0.0001003, 0.0003003, 0.0003133, -0.0024233], abs=5e-8
    )
    report = now(draft).report
    assert [(e.standard[-12:], float(e.largest_change)) for e in report.errors_used] == [
        ("(DC voltage)", 0.00003),
        ("(AC voltage)", 0.0015),
    ]
    assert report.checks == certificate.snapshot.report.checks
    assert builder.issue(draft).verdict == "fail"


def test_a_shift_is_handed_down_in_its_function_and_frequency(builder, as_manager):
    meter = reference_meter(builder)
    builder.issue(meter_session(builder, meter, days_ago=20))
    builder.issue(source_session(builder, meter))
    first, second = findings(builder, as_manager, row(AC, "490 µV", "1 kHz"))
    # The calibrator gave 0.5 mV more than was thought, so the meter reads that much lower than was said.
    assert [(m.settings, float(m.shift)) for m in first.moves] == [("1 kHz", -0.0005)]
    assert [(m.section, m.settings, float(m.shift)) for m in second.moves] == [
        ("AC voltage", "1000 Hz", 0.0005)
    ]
