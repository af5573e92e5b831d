"""What the operators and functions of the language do to readings."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from statistics import fmean

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from lab.equipment.datasheet import NoData
from lab.procedures.formulas import quantities
from lab.procedures.formulas.quantities import Quantity, Unusable, alike, common_unit, derived, paired, power
from uncertainty.anova import Sample
from uncertainty.language.functions import OF_A_NUMBER, TO_AN_ANGLE
from uncertainty.operations import calculate
from uncertainty.tokens import COMPARISONS
from uncertainty.units import CONVERTERS, TEMPERATURE, Unit, convert, parse_unit

Reduction = Callable[[NDArray[np.float64]], float]


class TooFew(NoData, Unusable):
    def __init__(self, least: int, count: int) -> None:
        message = _("This needs at least %(least)d readings, and has %(count)d.")
        super().__init__(message % {"least": least, "count": count})
        self.least, self.count = least, count


def _kept(readings: Quantity, least: int) -> NDArray[np.float64]:
    kept = readings.kept
    if kept.size < least:
        raise TooFew(least, kept.size)
    return kept


def _pooled(parts: tuple[Quantity, ...]) -> Quantity:
    unit = common_unit(parts)
    return derived(np.concatenate([part.values_in(unit).ravel() for part in parts]), unit, parts)


def _reducing(reduction: Reduction, least: int = 1) -> Callable[..., Quantity]:
    def function(*parts: Quantity) -> Quantity:
        pooled = _pooled(parts)
        return replace(pooled, values=np.asarray(reduction(_kept(pooled, least))))

    return function


def sd(*parts: Quantity) -> Quantity:
    pooled = _pooled(parts).as_difference()
    kept = _kept(pooled, 2)
    return replace(pooled, values=np.asarray(Sample.of(kept.tolist()).sd), dof=kept.size - 1)


def spread(*parts: Quantity) -> Quantity:
    return _reducing(np.ptp, least=2)(*parts).as_difference()


def means(test: Quantity) -> Quantity:
    rows = np.atleast_2d(test.values)
    return replace(test, values=np.array([fmean(_kept(Quantity(row), 1)) for row in rows]))


def _each(function: Callable[[float], float], values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Reading by reading, so that one with no result is refused and does not pass for an excluded one."""
    return np.reshape([x if np.isnan(x) else function(x) for x in values.ravel().tolist()], values.shape)


def _of_a_number(name: str, x: Quantity) -> Quantity:
    values = _each(lambda number: calculate(name, number, 0.0), x.values_in(Unit()))
    # An angle is in radians, and must not take the unit of what it is added to.
    return derived(values, Unit() if x.unit or name in TO_AN_ANGLE else None, [x])


def on_scale(scale: str, x: Quantity) -> Quantity:
    unit = x.unit or Unit()
    if unit.dimension != TEMPERATURE or not (unit.scale or x.may_be_absolute):
        message = _(
            "This needs a temperature in °C, °F or K, and is given a difference or another quantity "
            "(%(unit)s). Use mean() for the middle of two temperatures, and give corrections the unit Δ°C."
        )
        raise Unusable(message % {"unit": unit})
    values = _each(lambda number: convert(number, str(unit), scale), x.values)
    return derived(values, Unit(parse_unit(scale).powers, scale), [x])


def _compare(symbol: str, a: Quantity, b: Quantity) -> Quantity:
    """An excluded reading gives 0, or 1 for !=. Stored procedures rest on that."""
    return Quantity(alike(COMPARISONS[symbol], a, b).values)


def _compare_kept(symbol: str, a: Quantity, b: Quantity) -> Quantity:
    return Quantity(_compare(symbol, a, b).values + 0 * alike(np.subtract, a, b).values)


def when_each(condition: Quantity, if_so: Quantity, otherwise: Quantity) -> Quantity:
    unit = common_unit((if_so, otherwise))
    holds, a, b = paired(condition.values, if_so.values_in(unit), otherwise.values_in(unit))
    return derived(np.where(holds, a, b) + 0 * holds, unit, (if_so, otherwise))


Functions = dict[str, Callable[..., Quantity]]
# All but the lookups, the reference functions, and the two that calculate only the argument they choose.
ON_READINGS: Functions = {
    "+": partial(alike, np.add),
    "-": quantities.subtract,
    "*": quantities.multiply,
    "/": quantities.divide,
    "pow": power,
    "neg": lambda x: replace(x.as_difference(), values=-x.values),
    **{symbol: partial(_compare, symbol) for symbol in COMPARISONS},
    "mean": _reducing(fmean),
    "min": _reducing(np.min),
    "max": _reducing(np.max),
    "first": _reducing(lambda kept: float(kept[0])),
    "last": _reducing(lambda kept: float(kept[-1])),
    "extreme": _reducing(lambda kept: float(kept[np.argmax(np.abs(kept))])),
    "count": lambda *parts: Quantity.of(_pooled(parts).kept.size),
    "sd": sd,
    "spread": spread,
    "abs": lambda x: replace(x.as_difference(), values=np.abs(x.values)),
    "sqrt": lambda x: power(x, Quantity.of(0.5)),
    "means": means,
    "hypot": lambda *sides: reduce(partial(alike, np.hypot), sides).as_difference(),
    "atan2": lambda y, x: replace(alike(np.arctan2, y, x), unit=Unit()),
    **{name: partial(_of_a_number, name) for name in (*OF_A_NUMBER, *TO_AN_ANGLE)},
    **{name: partial(on_scale, scale) for scale, name in CONVERTERS.items()},
}
# In the condition of a when() on a series, so that an excluded reading takes neither branch.
KEEPING_EXCLUSIONS: Functions = ON_READINGS | {s: partial(_compare_kept, s) for s in COMPARISONS}
