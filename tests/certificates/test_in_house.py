"""A working standard calibrated here enters the next budget, with the right sign."""

from math import hypot, sqrt

import pytest

from lab.equipment.chain import chain_of
from lab.procedures.definition import Definition
from lab.refusal import Refusal
from tests.laboratory import caliper, now, outputs

MODELS = {"error": "y = t_ind - t_true", "correction": "y = t_true - t_ind", "value": "y = t_true + d"}


def comparison(meaning, **changes):
    inputs = {
        "t_ind": {
            "value": "=mean(reading)",
            "sources": [{"name": "resolution", "resolution": "=instrument.resolution"}],
        },
        "t_true": {"standard": "master", "take": "value", "at": "mean(reference)"},
        "d": {"value": 0, "sources": [{"name": "resolution", "resolution": "=instrument.resolution"}]},
    }
    data = {
        **{
            "code": meaning,
            "title": "Comparison",
            "quantity": "temperature",
            "unit": "°C",
            "points": [0, 50, 100],
        },
        **{"model": MODELS[meaning], "inputs": inputs, "indication": "mean(reading)", "coverage": {"k": 2}},
        "output": {"name": "y", "title": meaning, "meaning": meaning},
        "monte_carlo": {"trials": 100_000},
        "standards": {"master": {"title": "Master", "kind": "scale"}},
        "columns": {"reference": {"title": "Reference"}, "reading": {"title": "Reading"}},
    }
    return Definition.from_data(data | changes)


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
