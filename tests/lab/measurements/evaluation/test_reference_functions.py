import pytest

from lab.measurements.report.warnings import cautions
from tests.laboratory import caliper, comparison, now

COLUMNS = {"R": {"title": "Resistance", "unit": "Ω", "repeats": 2}, "reading": {"title": "Reading"}}
READING = {"value": "=mean(reading)", "sources": [{"name": "resolution", "resolution": 0.01}]}


def measured(builder, model, inputs, R="100.0000 100.0000 138.5055 138.5055", **changes):
    definition = comparison(
        "error",
        **{"model": model, "inputs": {"t_ind": READING, **inputs}, "points": [0, 100]},
        **{"standards": {}, "columns": COLUMNS, "examples": {"R": "138.5"}, **changes},
    )
    session = builder.open(caliper(builder, unit="°C"), builder.adopt(definition), {})
    builder.type_in(session, R=R, reading="0.10 100.30")
    return now(session)


IN_THE_MODEL = ("y = t_ind - iec60751_temperature(R_m, 100)", {"R_m": {"readings": "R", "unit": "Ω"}})
IN_A_FORMULA = ("y = t_ind - t_ref", {"t_ref": {"readings": "iec60751_temperature(R, 100)"}})


@pytest.mark.parametrize(("model", "inputs"), [IN_THE_MODEL, IN_A_FORMULA])
def test_a_thermometer_is_compared_with_a_pt100(builder, model, inputs):
    evaluations = measured(builder, model, inputs).report.evaluations
    assert [e.output.value for e in evaluations] == pytest.approx([0.10, 0.30])


@pytest.mark.parametrize(("model", "inputs"), [IN_THE_MODEL, IN_A_FORMULA])
def test_a_reading_out_of_range_is_named_at_the_bench(builder, model, inputs):
    [fault] = measured(builder, model, inputs, R="100.0000 100.0000 1385.055 1385.055").faults
    assert all(words in fault for words in ("Resistance at 100 °C", "to 850 °C"))


def test_the_reviewer_is_told_of_a_formula_outside_its_usual_range(builder):
    air = {"value": "=air_density_cipm2007(point, 1013, 50)", "unit": "kg/m3"}
    report = measured(builder, "y = t_ind - t_ref*rho/rho", IN_A_FORMULA[1] | {"rho": air}).report
    assert any("is meant for t from 15 °C to 27 °C" in note for note in cautions(report))
