"""The functions that a procedure's formulas can apply to readings."""

from collections.abc import Callable
from dataclasses import replace
from statistics import fmean

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from lab.equipment.datasheet import NoData
from lab.procedures.formulas.quantities import Quantity, Unusable, common_unit, derived, power
from uncertainty.anova import Sample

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


# These take any number of readings, series or single numbers, and pool them.
POOLING: dict[str, Callable[..., Quantity]] = {
    "mean": _reducing(fmean),
    "min": _reducing(np.min),
    "max": _reducing(np.max),
    "first": _reducing(lambda kept: float(kept[0])),
    "last": _reducing(lambda kept: float(kept[-1])),
    "extreme": _reducing(lambda kept: float(kept[np.argmax(np.abs(kept))])),
    "count": lambda *parts: Quantity.of(_pooled(parts).kept.size),
    "sd": sd,
    "spread": spread,
}
UNARY: dict[str, Callable[[Quantity], Quantity]] = {
    "abs": lambda x: replace(x.as_difference(), values=np.abs(x.values)),
    "sqrt": lambda x: power(x, Quantity.of(0.5)),
    "means": means,
}
