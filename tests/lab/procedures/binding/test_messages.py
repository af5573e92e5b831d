"""A message at the bench names the cell or the record, and the cure."""

import numpy as np
import pytest

from lab.measurements.entry import readings
from lab.measurements.report.printed import statements
from lab.procedures.binding.cells import Slot
from tests.lab.procedures.cases import released, weighing
from tests.laboratory import approved, caliper, caliper_session, now
from traza.demonstration.builder import characteristics


def exclude(builder, session, *slots):
    for slot in slots:
        readings.exclude(session, slot, by=builder.metrologist, reason="Loose lead")


@pytest.mark.parametrize(
    ("load", "cause"),
    [(0, "this gives zero, and the procedure divides by it"), (-100, "this makes an uncertainty negative")],
)
def test_an_impossible_eccentricity_load_is_named_also_where_any_number_is_taken(builder, load, cause):
    session = weighing(builder, builder.adopt(released("balance")))
    builder.type_in(session, test_load=load, just_adjusted=1)
    assert now(session).faults == [f"Load of the eccentricity test: {cause}. Correct it."]


def test_too_few_readings_are_named_by_their_cells(builder):
    session = caliper_session(builder)
    exclude(builder, session, *(Slot("reading", "found", "", 1, repeat) for repeat in range(9)))
    [fault] = now(session).faults
    assert fault.startswith("Reading at 100 mm: too few readings count (1, of at least 2). Count an excluded")


def test_a_test_with_too_few_readings_is_named_once(builder):
    session = weighing(builder)
    builder.type_in(session, test_load=100, just_adjusted=1)
    exclude(builder, session, *(Slot("repeatability", "found", "", 0, repeat) for repeat in range(4)))
    [fault] = now(session).faults
    assert fault.startswith("Repeatability: too few readings count")


def test_a_sensors_excluded_reading_costs_that_point_alone(builder, as_metrologist):
    reference = builder.standard(
        kind="scale", description="Pt100", tag="R", unit="°C", resolution="0.001", drift_limit="0.01",
        interpolation_limit="0.01",
    )  # fmt: skip
    points = [{"nominal": t, "result": 0, "U": 0.02, "k": 2} for t in (0, 120)]
    builder.certificate(reference, "I", "1", 9, meaning="correction", points=points)
    block = builder.standard(
        kind="characterised", description="Dry block", tag="DB", unit="°C", interpolation_limit="0.01"
    )
    spans = dict.fromkeys(("axial", "radial", "stability", "loading"), "0.1 0.1")
    builder.certificate(
        block, "Us", "1", 9, meaning="value", characteristics=characteristics([20, 120], **spans)
    )
    scanner = caliper(builder, unit="°C", resolution="0.25", range_to="120", channels=["A", "B"])
    session = builder.open(
        scanner, approved(builder, "sensors"), {"thermometer": [reference], "block": [block]}
    )
    true, shown = list(range(30, 111, 10)), [31, 41.5, 77, 61.75, 71.75, 82.25, 92.25, 102.75, 112.75]
    builder.type_in(session, reference=" ".join(map(str, true)), temperature="22 23")
    for channel in "AB":
        builder.type_in(session, channel=channel, reading=" ".join(map(str, shown)))
    exclude(builder, session, Slot("reading", "found", "A", 3, 0))

    evaluated = now(session)
    report = evaluated.report
    assert (evaluated.obstacles, [len(group) for group in report.sections[0].groups().values()]) == (
        [],
        [8, 9],
    )
    del true[2], shown[2]
    coefficients = [float(b) for b in reversed(report.sections[0].curve_of("found", "A").coefficients)]
    expected = np.polyfit(shown, true, len(coefficients) - 1)
    assert np.polyval(coefficients, shown) == pytest.approx(np.polyval(expected, shown), abs=0.01)
    [departure] = statements.shortfalls(report)
    assert all(words in departure for words in ("50 °C", "A", "is not in the curve"))
    assert departure in as_metrologist.get(session.get_absolute_url()).text

    exclude(builder, session, *(Slot("reading", "found", "A", row, 0) for row in range(4, 10)))
    [fault] = now(session).faults
    assert fault.startswith("Reading at 50 °C, A: too few readings count")
