"""A working standard calibrated here enters the next budget, with the right sign."""

from math import hypot, sqrt

import pytest

from lab.equipment.chain import chain_of
from lab.equipment.references import reference_on
from lab.measurements.results import cautions
from lab.refusal import Refusal
from tests.laboratory import (
    MODELS,
    approved,
    block_comparison,
    caliper,
    comparison,
    gauge_block,
    now,
    outputs,
)


@pytest.fixture
def thermometers(clerk):
    facts = {
        "kind": "scale",
        "unit": "°C",
        "resolution": "0.01",
        "drift_limit": "0.003",
        "interpolation_limit": "0.003",
    }
    master, working = (clerk.standard(description=name, tag=name, **facts) for name in ("master", "working"))
    points = [{"nominal": t, "result": 0, "U": 0.02, "k": 2} for t in (0, 100)]
    clerk.certificate(master, "Institute", "T-1", 50, meaning="correction", points=points)
    return master, working


def customers_error(clerk, working):
    """The working standard shows 50.30 °C, and the customer's thermometer 50.10 °C."""
    version = clerk.adopt(comparison("error", code="next"))
    session = clerk.open(caliper(clerk, unit="°C"), version, {"master": [working]}, points=[50])
    clerk.type_in(session, reference="50.30", reading="50.10")
    return outputs(session)[0]


@pytest.mark.parametrize("meaning", MODELS)
def test_a_working_standard_that_reads_high_is_corrected_down(clerk, thermometers, meaning):
    master, working = thermometers
    session = clerk.open(working, clerk.adopt(comparison(meaning)), {"master": [master]}, days_ago=10)
    clerk.type_in(session, reference="0.00 50.00 100.00", reading="0.10 50.30 100.50")
    certificate = clerk.issue(session)

    output = customers_error(clerk, working)
    # It reads 0.30 high, so the bath is at 50.00 °C and the customer's error is +0.10 °C, not −0.50 or −0.20.
    assert output.value == pytest.approx(0.10, abs=1e-9)
    # Its certificate prints U = 0.021 °C at k = 2.
    assert output.u == pytest.approx(hypot(0.0105, 0.003 / sqrt(3), 0.01 / sqrt(12)))
    working.refresh_from_db()
    link = chain_of(working.calibrations.get())
    assert (link.calibration.number, [above.calibration.number for above in link.above]) == (
        certificate.number,
        ["T-1"],
    )
    assert working.calibrated_on == clerk.days_ago(10)


def test_after_an_adjustment_the_as_left_results_count(clerk, thermometers):
    master, working = thermometers
    session = clerk.open(working, clerk.adopt(comparison("error")), {"master": [master]}, adjustment="Zeroed")
    clerk.type_in(session, reference="0 50 100", reading="3 53 103")
    clerk.type_in(session, run="left", reference="0 50 100", reading="0.10 50.30 100.50")
    clerk.issue(session)
    assert customers_error(clerk, working).value == pytest.approx(0.10, abs=1e-9)


def test_a_fitted_curve_becomes_the_standards_curve(clerk, thermometers):
    master, working = thermometers
    inputs = comparison("error").to_data()["inputs"] | {"t_ind": {"curve": True}}
    curve = {"x": "mean(reading)", "y": "t_true", "degree": 1}
    version = clerk.adopt(comparison("error", inputs=inputs, curve=curve, points=[0, 25, 75, 100]))
    session = clerk.open(working, version, {"master": [master]})
    # The line reading = 0.10 + 1.004 t, with residuals that cancel.
    clerk.type_in(session, reference="0.001 24.999 74.999 100.001", reading="0.10 25.20 75.40 100.50")
    clerk.issue(session)
    assert customers_error(clerk, working).value == pytest.approx(0.10, abs=1e-6)


def test_a_tolerance_on_the_error_is_turned_round_for_a_correction(clerk, thermometers):
    thermometer = caliper(clerk, unit="°C", tolerance="+0.5 / -0.1")
    version = clerk.adopt(comparison("correction"))
    session = clerk.open(
        thermometer, version, {"master": [thermometers[0]]}, points=[0, 100], decision_rule="simple"
    )
    clerk.type_in(session, reference="0 100", reading="0.3 99.7")
    assert [output.decision.verdict for output in outputs(session)] == ["pass", "fail"]


def test_a_standard_cannot_be_calibrated_against_itself_or_without_an_interval(clerk, thermometers):
    master, working = thermometers
    version = clerk.adopt(comparison("error"))
    with pytest.raises(Refusal, match="against itself"):
        clerk.open(master, version, {"master": [master]})
    type(working).objects.filter(pk=working.pk).update(interval_months=None)
    assert "needs a calibration interval" in now(clerk.open(working, version, {"master": [master]})).faults[0]


@pytest.mark.parametrize(
    ("model", "reference", "reading"),
    [
        # A source set to each point, whose output is read on the master.
        ("y = t_ind + C + d", "0 50 100", "-0.10 49.70 99.50"),
        # A thermometer, whose result is the true value for an indication of exactly the point.
        ("y = t_set + t_true - t_ind", "0 50 100", "0.10 50.30 100.50"),
    ],
)
def test_a_value_worked_out_from_the_readings_belongs_to_the_setting(
    clerk, thermometers, model, reference, reading
):
    master, working = thermometers
    inputs = comparison("value").to_data()["inputs"]
    inputs |= {"C": {"standard": "master", "take": "correction"}, "t_set": {"value": "=point"}}
    version = clerk.adopt(comparison("value", model=model, inputs=inputs))
    session = clerk.open(working, version, {"master": [master]})
    clerk.type_in(session, reference=reference, reading=reading)
    clerk.issue(session)
    # Its correction at 50.30 is −0.30 − 0.20 × 0.30/50.
    assert customers_error(clerk, working).value == pytest.approx(0.1012, abs=1e-9)


def test_a_working_standard_serves_at_its_own_end_points(clerk, thermometers):
    master, working = thermometers
    version = clerk.adopt(comparison("error"))
    session = clerk.open(working, version, {"master": [master]})
    clerk.type_in(session, reference="0 50 100", reading="0.10 50.30 100.50")
    clerk.issue(session)
    session = clerk.open(caliper(clerk, unit="°C"), version, {"master": [working]}, points=[0, 100])
    clerk.type_in(session, reference="-0.05 100.60", reading="0 100")
    assert [output.value for output in outputs(session)] == pytest.approx([0.15, -0.10])
    clerk.type_in(session, reference="-0.05 103.1")  # 5 % of 50.2 past 100.5 is 103.01
    assert "outside the range" in now(session).faults[0]


@pytest.fixture
def working_set(clerk):
    blocks = clerk.standard(
        kind="pieces", description="Set", tag="GB-2", unit="mm", drift_limit="30 nm", resolution="0.0001"
    )
    pieces = [{"nominal": 100, "label": label, "result": 0, "U": 0.0002, "k": 2} for label in ("", "100*")]
    clerk.certificate(blocks, "I", "2", 99, meaning="correction", points=pieces)
    return blocks


def test_pieces_are_not_calibrated_as_if_they_indicated(clerk, working_set):
    session = clerk.open(working_set, approved(clerk, "caliper"), {"blocks": [gauge_block(clerk)]})
    assert "the wrong sign" in now(session).faults[0]


@pytest.mark.parametrize(
    ("meaning", "model"),
    [("value", "y = L + d"), ("correction", "y = L + d - L_0"), ("error", "y = L_0 - L - d")],
)
def test_a_set_is_calibrated_by_comparison_piece_by_piece(clerk, working_set, meaning, model):
    version, chosen = clerk.adopt(block_comparison(meaning, model)), {"master": [gauge_block(clerk)]}
    whole = clerk.open(working_set, version, chosen)
    assert [(point.nominal, point.label) for point in whole.plan.points] == [("100", ""), ("100", "100*")]
    assert now(whole).report.doubts.pieces_left_out == []
    session = clerk.open(working_set, version, chosen, points=[100])
    clerk.type_in(session, reference="0.0001", reading="0.0004")
    assert cautions(now(session).report)[0].endswith("replaces the last: 100*.")
    clerk.issue(session)
    [piece] = reference_on(working_set, clerk.days_ago(0), "mm").corrections[0].points
    assert piece.correction == pytest.approx(0.0003)  # it read 0.3 µm longer than the master
