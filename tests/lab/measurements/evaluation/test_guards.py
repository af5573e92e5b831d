"""What would put a wrong number or verdict on a certificate without anyone being told."""

import pytest

from lab.equipment.models import Instrument
from lab.equipment.services import save_instrument
from lab.measurements import services
from lab.measurements.entry import readings
from lab.measurements.models import MeasurementSession
from lab.measurements.report import warnings
from lab.measurements.report.printed.report import PrintedReport
from lab.procedures import services as procedures
from lab.procedures.binding.cells import Slot
from lab.refusal import Refusal
from tests.laboratory import (
    PARALLELISM,
    approved,
    built_in,
    caliper,
    caliper_session,
    comparison,
    customer,
    fill_in,
    gauge_block,
    now,
    outputs,
)


def thermometer(builder, tag, correction=0, places=(0, 100)):
    limits = {"drift_limit": "0", "interpolation_limit": "0"}
    standard = builder.standard(kind="scale", description="Pt100", tag=tag, unit="°C", **limits)
    points = [{"nominal": t, "result": correction, "U": 0.02, "k": 2} for t in places]
    builder.certificate(standard, "I", tag, 50, meaning="correction", points=points)
    return standard


def compared(builder, reading, tolerance, definition=None, **details):
    """At 50 °C, with U = 2 × √(0.01² + 0.01²/12) = 0.0208 °C."""
    item = caliper(builder, unit="°C", tolerance=tolerance)
    version = builder.adopt(definition or comparison("error"))
    session = builder.open(item, version, {"master": [thermometer(builder, "T-1")]}, points=[50], **details)
    builder.type_in(session, reference="50", reading=reading)
    return session


def cells(session):
    evaluated = now(session)
    [section] = PrintedReport(evaluated.report).groups
    return [[f"{cell.text}{cell.mark}" for cell in row] for row in section.table.rows]


def fresh(session):
    return MeasurementSession.objects.get(pk=session.pk)


def test_a_tolerance_on_the_data_sheet_is_in_the_unit_of_its_row(builder):
    sheet = [{"name": "Tolerance", "up_to": "", "value": "30", "unit": "µm"}]
    session = caliper_session(builder, caliper(builder, data_sheet=sheet), decision_rule="simple")
    assert now(session).report.evaluations[0].limits == (-0.03, 0.03)
    assert outputs(session)[0].decision.verdict == "fail"  # e = −0.2 mm


@pytest.mark.parametrize(("reading", "verdict"), [("50.07", "pass"), ("50.09", "fail"), ("49.91", "fail")])
def test_the_total_error_is_what_is_judged(builder, reading, verdict):
    output = {"name": "y", "title": "Error", "meaning": "error", "total_error": True}
    session = compared(builder, reading, "0.1", comparison("error", output=output), decision_rule="simple")
    assert outputs(session)[0].decision.verdict == verdict
    assert "|e| + U" in PrintedReport(now(session).report).footnotes[0]


@pytest.mark.parametrize(
    ("reading", "row"),
    [
        ("50.0304", ["(0.030 ± 0.021) °C‡", "±0.03", "Fail"]),
        ("50.0296", ["(0.030 ± 0.021) °C", "±0.03", "Pass"]),
        ("50.0306", ["(0.031 ± 0.021) °C", "±0.03", "Fail"]),
    ],
)
def test_a_verdict_that_rounding_hides_has_a_footnote(builder, reading, row):
    session = compared(builder, reading, "0.03", decision_rule="simple")
    [printed] = cells(session)
    assert [printed[1], *printed[-2:]] == row
    assert [note[0] for note in PrintedReport(now(session).report).footnotes] == ["‡"] * row[0].count("‡")


def test_a_tolerance_is_printed_to_the_place_of_the_result(builder):
    # 0.5 % of 50.13 is 0.25065.
    assert cells(compared(builder, "50.13", "0.5 % rdg", decision_rule="simple"))[0][-2] == "±0.251"


def test_each_point_says_which_standard_it_uses_and_only_those_are_listed(builder, as_metrologist):
    chosen = [
        thermometer(builder, "A", 0.1, (0, 50)),
        thermometer(builder, "B", 0.2),
        thermometer(builder, "C"),
    ]
    points = [20, {"nominal": 30, "pieces": "b"}, 80]
    version = builder.adopt(comparison("error"))
    session = builder.open(caliper(builder, unit="°C"), version, {"master": chosen}, points=points)
    page = as_metrologist.get(session.get_absolute_url())
    assert [line.note for line in page.context["worksheet"].cards[0].points[0].lines] == ["A", "B", "B"]
    builder.type_in(session, reference="20 30 80", reading="20 30 80")
    assert [output.value for output in outputs(session)] == pytest.approx([-0.1, -0.2, -0.2])
    report = now(session).report
    assert [used.identifier for used in report.standards] == ["A", "B"]
    assert [row[1] for row in cells(session)] == ["A", "B", "B"]
    assert "No point uses Pt100 C" in warnings.cautions(report)[0]


@pytest.mark.parametrize("named", ["GB-2: 100", "gb-2:100", "GB-2"])
def test_a_piece_of_the_second_set_can_be_named(builder, named):
    second = builder.standard(kind="pieces", description="Set", tag="GB-2", unit="mm", drift_limit="30 nm")
    pieces = [{"nominal": size, "result": 0.001, "U": 0.0001, "k": 2} for size in (50, 100)]
    builder.certificate(second, "I", "2", 9, meaning="correction", points=pieces)
    points, chosen = [{"nominal": 100, "pieces": named}], {"blocks": [gauge_block(builder), second]}
    session = builder.open(caliper(builder), approved(builder, "caliper"), chosen, points=points)
    builder.type_in(session, reading="100 " * 10, parallelism=PARALLELISM, temperature="20 20", warmer_by=0)
    assert outputs(session)[0].value == pytest.approx(-0.001)
    report = now(session).report
    assert [used.identifier for used in report.standards] == ["GB-2"]
    assert report.evaluations[0].measured_with == "GB-2: 100"


def test_the_engines_warnings_reach_the_bench_once_for_all_points(builder, as_metrologist):
    version = builder.adopt(comparison("error"))  # its input d is not in the model
    session = builder.open(caliper(builder, unit="°C"), version, {"master": [thermometer(builder, "A")]})
    builder.type_in(session, reference="0 50 100", reading="0 50 100")
    cautions = as_metrologist.get(session.get_absolute_url()).context["cautions"]
    assert cautions == ["Every point: No output depends on 'd'. Put it in the model, or remove it."]


@pytest.mark.parametrize(
    ("point", "message"),
    [({"nominal": "200"}, "outside the range"), ({"nominal": "50", "range": "40"}, "above the range")],
)
def test_a_point_must_lie_within_the_range(builder, as_metrologist, point, message):
    chosen = {"blocks": [gauge_block(builder)]}
    session = builder.open(caliper(builder), approved(builder, "caliper"), chosen, points=[point])
    assert message in now(session).faults[0]
    page = fill_in(as_metrologist, f"/measurements/{session.pk}/points/")
    assert message in page.context["form"].errors["points"][0]


def test_readings_never_move_to_another_nominal_value(builder, session, as_metrologist):
    url = f"/measurements/{session.pk}/points/"
    page = fill_in(as_metrologist, url, points=[{"id": 1, "nominal": "50"}])
    assert "100 mm has readings" in page.content.decode()
    assert fill_in(as_metrologist, url, points=[{"id": 1, "nominal": "100.0"}]).status_code == 302

    def type_into(point):
        entry = readings.Entry(Slot("reading", "found", "", point, 0), "25.01")
        return readings.enter(session, [entry], by=builder.metrologist)[0].status

    first = {"id": 1, "nominal": "100"}
    fill_in(as_metrologist, url, points=[first, {"nominal": "25"}])
    fill_in(as_metrologist, url, points=[first, {"id": 2, "nominal": "50"}])
    assert type_into(2) == "refused"
    fill_in(as_metrologist, url, points=[first])
    fill_in(as_metrologist, url, points=[first, {"nominal": "75"}])
    assert [type_into(2), type_into(3), type_into(4)] == ["refused", "refused", "saved"]


def test_the_difference_in_expansion_comes_from_both_data_sheets(builder):
    def sheet(**figures):
        return [{"name": name, "up_to": "", "value": v, "unit": "1/K"} for name, v in figures.items()]

    item = caliper(builder, data_sheet=sheet(ALPHA="16e-6", alhpa="1"))
    session = caliper_session(builder, item, gauge_block(builder, data_sheet=sheet(Alpha="4.5e-6")))
    report = now(session).report
    inputs = report.evaluations[0].result.inputs
    assert (inputs["α"].value, inputs["δα"].value) == pytest.approx((4.5e-6, 11.5e-6))
    assert [note for note in warnings.cautions(report) if "data sheet" in note] == [
        "No procedure reads “alhpa” on the data sheet of Digital caliper 007. Check its spelling."
    ]


def test_the_unit_cannot_change_under_an_open_measurement(builder, session, as_metrologist):
    instrument = Instrument.objects.get(pk=session.instrument_id)
    instrument.unit = "g"
    with pytest.raises(Refusal, match="is open, in mm"):
        save_instrument(instrument, by=builder.metrologist)
    # As after the measurement has been cancelled.
    Instrument.objects.filter(pk=instrument.pk).update(unit="g")
    points = [{"id": 1, "nominal": "100", "tolerance": "0.1"}]
    page = fill_in(as_metrologist, f"/measurements/{session.pk}/points/", points=points)
    assert "points" in page.context["form"].errors


def test_a_new_owner_does_not_inherit_the_old_ones_terms(builder, as_metrologist):
    session = caliper_session(builder, decision_rule="simple", agreed_by="Pilar", order_reference="PO-1")
    instrument = Instrument.objects.get(pk=session.instrument_id)
    instrument.customer = customer(builder, name="Aguas")
    save_instrument(instrument, by=builder.metrologist)
    assert "another owner" in now(session).faults[0]
    assert fill_in(as_metrologist, f"/measurements/{session.pk}/details/").status_code == 302
    evaluated = now(session)
    report = evaluated.report
    assert (report.customer.name, report.agreed.by, report.order_reference) == ("Aguas", "", "")
    assert evaluated.obstacles == []


def test_a_retired_version_is_flagged_and_the_newer_brings_its_defaults(builder, session):
    builder.type_in(session, play="0.02")
    parameters = built_in("caliper").to_data()["parameters"]
    for name, default in {"jaw_height": "30", "play": "0.005"}.items():
        parameters[name]["default"] = default
    newer = builder.adopt(built_in("caliper", parameters=parameters))
    assert "Version 1 of the procedure caliper has been retired." in warnings.cautions(now(session).report)
    services.move_to_newer_version(fresh(session), by=builder.metrologist)
    typed = dict(session.readings.values_list("name", "typed"))
    assert (typed["jaw_height"], typed["play"]) == ("30", "0.02")
    assert not now(session).report.warnings.procedure_retired
    procedures.retire(newer, by=builder.manager, reason="Unsound")
    assert "Version 2" in warnings.cautions(now(session).report)[0]


@pytest.mark.parametrize(
    ("unit", "sizes", "lengths"),
    [("mm", (25, 50, 100), [0, 25, 50, 100, 150]), ("in", (1, 2, 4), [0, 25.4, 50.8, 101.6, 152.4])],
)
def test_an_inch_calipers_proposed_points_find_their_blocks(builder, unit, sizes, lengths):
    blocks = builder.standard(kind="pieces", description="Set", tag="GB", unit=unit, drift_limit="30 nm")
    pieces = [{"nominal": size, "result": 0, "U": 0.00001, "k": 2} for size in sizes]
    builder.certificate(blocks, "I", "2", 9, meaning="correction", points=pieces)
    item = caliper(builder, unit="in", resolution="0.0005", range_to="6")
    session = builder.open(item, approved(builder, "caliper"), {"blocks": [blocks]})
    shown = "".join(f"{length / 25.4:.4f} " * 10 for length in lengths)
    builder.type_in(session, reading=shown, parallelism="1 " * 9, temperature="20 20", warmer_by=0)
    found = [evaluation.result.inputs["L_b"].value for evaluation in now(session).report.evaluations]
    assert found == pytest.approx(lengths, abs=1e-12)


def test_a_balances_repeatability_and_eccentricity_are_reported(builder, as_metrologist):
    weights = builder.standard(kind="pieces", description="E2", tag="W", unit="g", drift_limit="0.6 ppm")
    points = [{"nominal": 100, "result": 0, "U": 0.00005, "k": 2, "mpe": 0.00016}]
    builder.certificate(weights, "I", "1", 9, meaning="correction", points=points)
    balance = caliper(builder, unit="mg", resolution="0.1", range_to="220000")
    session = builder.open(balance, approved(builder, "balance"), {"weights": [weights]}, points=[100000])
    assert PrintedReport(now(session).report).tests == []
    builder.type_in(
        session, reading="100000.5", test_load=100000, just_adjusted=1, temperature="21 21",
        repeatability="100000.6 100000.3 100000.5 100000.4 100000.5",
        eccentricity="100000.6 100000.4 100000.5 100000.7 100000.5",
    )  # fmt: skip
    repeatability, eccentricity = (
        [[cell.text for cell in row] for row in table.rows]
        for table in (test.table for test in PrintedReport(now(session).report).tests)
    )
    # s = √(0.052/4) = 0.114 mg
    assert repeatability == [
        ["Number of weighings", "5", ""],
        ["Mean indication", "100000.46", "mg"],
        ["Standard deviation", "0.11", "mg"],
    ]
    assert eccentricity[2] == ["Indication: Front left", "100000.4", "mg"]
    assert eccentricity[-1] == ["Largest difference from the centre", "0.2", "mg"]
    assert "Largest difference from" in as_metrologist.get(session.get_absolute_url()).content.decode()
