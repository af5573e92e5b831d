"""What points and repeats must satisfy, however they are entered."""

from collections.abc import Mapping, Sequence

from django.core.validators import MaxValueValidator, MinValueValidator

from lab.equipment.models import Instrument
from lab.procedures.format.definition import MOST_POINTS, MOST_REPEATS
from lab.procedures.planning.plans import Point
from lab.validation import CellRule, Faults, number


def point_rules(unit: str) -> dict[str, CellRule]:
    return {
        "nominal": CellRule(40, number(unit), required=True),
        "label": CellRule(40),
        "tolerance": CellRule(120),
        "range": CellRule(40, number(unit, positive=True)),
        "pieces": CellRule(200),
    }


def validate_plan(
    points: Sequence[Point], repeats: Mapping[str, int], instrument: Instrument, unit: str
) -> list[Point]:
    """Returns the points as they are to be stored, or raises `Faults`."""
    faults = Faults()
    points = faults.read_table("points", points, point_rules(unit), MOST_POINTS, required=True)
    for column, count in repeats.items():
        with faults.at(f"repeats.{column}"):
            MinValueValidator(1)(count)
            MaxValueValidator(MOST_REPEATS)(count)
    for point in points if faults.none_in("points") else ():
        with faults.at("points"):
            sheet = point.data_sheet(instrument, unit)
            sheet.require_in_range()
            if point.tolerance:
                with faults.at("points", f"{point.nominal} {unit}: "):
                    sheet.limits(point.tolerance)
    faults.raise_any()
    return points
