"""Finds readings that were probably mistyped. They are pointed out, and never changed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from math import sqrt
from statistics import median

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from lab.equipment.datasheet import DataSheet, NoData
from lab.measurements.evaluation.cache import LeastRecentlyUsed
from lab.measurements.models import MeasurementSession
from lab.measurements.report.contents import RawReading
from lab.procedures.binding.cells import Slot
from lab.procedures.format.definition import Column, Condition, Test
from lab.procedures.planning.plans import Point
from lab.typesetting.figures import figure
from uncertainty import BudgetError
from uncertainty.anova import Sample
from uncertainty.numbers import parse_decimal
from uncertainty.quantiles import t_factor
from uncertainty.units import convert

# One honest reading in a thousand lies further from the others than this allows.
OUTLIER_PROBABILITY = 0.999
# How near ten times the expected value a reading must be to look like a shifted decimal mark.
NEAR = Decimal("0.05")

Series = dict[Slot, Decimal]
_JUDGED: LeastRecentlyUsed[dict[Slot, str]] = LeastRecentlyUsed(2000)


def series_of(readings: Sequence[RawReading]) -> dict[Slot, Series]:
    """The readings that count, grouped with their repeats under the first repeat's slot."""
    series: dict[Slot, Series] = defaultdict(dict)
    for reading in readings:
        if not reading.excluded_because:
            slot = reading.slot
            series[slot._replace(repeat=0)][slot] = Decimal(reading.value)
    return series


def suspect_readings(session: MeasurementSession, readings: Sequence[RawReading]) -> dict[Slot, str]:
    definition, points = session.definition, {point.id: point for point in session.plan.points}
    live = set(session.slots())
    reach = max((abs(Decimal(point.nominal)) for point in points.values()), default=Decimal(0))
    found: dict[Slot, str] = {}
    for first, series in series_of(readings).items():
        match definition.cell(first.name) if first in live else None:
            case Condition() as condition:
                found |= dict(_outside(series, condition.lower, condition.upper, condition.unit))
            case Column() as column:
                point = points[first.row]
                nominal = None if column.unit else Decimal(point.nominal)
                is_own = not (column.unit or column.shared)
                found |= _cached(series, nominal, _step(session, point) if is_own else None, reach)
            case Test() as test:
                found |= _cached(series, None, None if test.unit else _step(session, None), reach)
    return found


def _outside(series: Series, lower: str, upper: str, unit: str) -> Iterator[tuple[Slot, str]]:
    for slot, value in series.items():
        if lower and value < parse_decimal(lower):
            yield slot, _("Below the procedure's limit of %(limit)s.") % {"limit": f"{figure(lower)} {unit}"}
        elif upper and value > parse_decimal(upper):
            yield slot, _("Above the procedure's limit of %(limit)s.") % {"limit": f"{figure(upper)} {unit}"}


def _step(session: MeasurementSession, point: Point | None) -> Decimal | None:
    """The finest step that the instrument can be read to, in the session's unit."""
    instrument = session.instrument

    def own(text: str) -> float:
        return convert(float(text), session.unit, instrument.unit)

    try:
        sheet = DataSheet(
            instrument.function(),
            own(point.nominal) if point else 0,
            own(point.range) if point and point.range else None,
        )
        step = convert(
            sheet.division() / (instrument.scale_parts or 1), instrument.unit, session.unit, difference=True
        )
    except (NoData, BudgetError):
        return None
    return Decimal(f"{step:.6g}")


def _decimals(number: Decimal) -> int:
    return max(0, -int(number.normalize().as_tuple().exponent))


def _cached(series: Series, nominal: Decimal | None, step: Decimal | None, reach: Decimal) -> dict[Slot, str]:
    """The suspects of a series, cached for each keystroke. The key is text, so 1.0 differs from 1.00."""
    key = repr((get_language(), series, nominal, step, reach))
    if (found := _JUDGED.get(key)) is None:
        _JUDGED.put(key, found := dict(_of_series(series, nominal, step, reach)))
    return found


def _of_series(
    series: Series, nominal: Decimal | None, step: Decimal | None, reach: Decimal
) -> Iterator[tuple[Slot, str]]:
    # A gross error would hide a smaller one, so those are set aside first.
    sound = dict(series)
    for slot, value in series.items():
        others = [other for at, other in series.items() if at != slot]
        expected = nominal if nominal is not None else median(series.values()) if len(others) > 1 else None
        if expected is not None and (
            gross := _gross_error(value, expected, reach if nominal is not None else 0, step)
        ):
            del sound[slot]
            yield slot, gross
    for slot, value in sound.items():
        if step and _decimals(value) > _decimals(step):
            yield slot, _("More digits than the resolution, %(step)s.") % {"step": figure(f"{step:f}")}
        elif _is_outlier(value, [other for at, other in sound.items() if at != slot], step):
            yield slot, _("Far from the other readings of this series.")


def _gross_error(value: Decimal, expected: Decimal, reach: Decimal | int, step: Decimal | None) -> str:
    # Near zero an honest reading can be several times the expected one, or of the other sign.
    if expected and abs(value - expected) > 20 * (step or 0) and abs(expected) > 10 * (step or 0):
        shifted = (value.scaleb(places) for places in range(-6, 7) if places)
        if any(abs(candidate - expected) <= NEAR * abs(expected) for candidate in shifted):
            return _("About %(expected)s was expected. Is the decimal mark in the right place?") % {
                "expected": figure(f"{expected:f}")
            }
        if abs(value + expected) <= NEAR * abs(expected):
            return _("About %(expected)s was expected. Is the sign right?") % {
                "expected": figure(f"{expected:f}")
            }
    if reach and abs(value - expected) > max(Decimal(reach) / 5, 20 * (step or 0)):
        return _("About %(expected)s was expected. Is this the right point?") % {
            "expected": figure(f"{expected:f}")
        }
    return ""


def _is_outlier(value: Decimal, others: list[Decimal], step: Decimal | None) -> bool:
    """True outside the prediction interval of the other readings, with s at least half a digit."""
    if len(others) < 3:
        return False
    sample = Sample.of(others)
    digit = step or Decimal(1).scaleb(min(int(other.as_tuple().exponent) for other in others))
    scatter = max(sample.sd, float(digit) / 2) * sqrt(1 + 1 / sample.n)
    return abs(float(value - sample.mean)) > t_factor(OUTLIER_PROBABILITY, sample.n - 1) * scatter
