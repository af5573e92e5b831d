"""A reference function on readings: it is calculated for each, in the units of its arguments."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from lab.procedures.formulas.functions import on_scale
from lab.procedures.formulas.quantities import Quantity, Unusable, derived, paired
from lab.refusal import explain
from uncertainty import BudgetError
from uncertainty.language.arguments import Argument
from uncertainty.messages import Message
from uncertainty.reference.table import ReferenceFunction
from uncertainty.units import parse_unit, refuse_doubtful


def on_readings(
    function: ReferenceFunction, arguments: Sequence[Quantity], warn: Callable[[Message], None]
) -> Quantity:
    def one(numbers: Sequence[float]) -> float:
        if np.isnan(numbers).any():
            return np.nan
        value, warnings = function.calculate(numbers)
        for warning in warnings:
            warn(warning)
        return value

    try:
        converted = [_converted(function, *pair) for pair in zip(function.arguments, arguments, strict=True)]
        series = np.broadcast_arrays(*paired(*converted))
        values = [one(numbers) for numbers in zip(*(each.ravel().tolist() for each in series), strict=True)]
    except BudgetError as error:
        raise Unusable(explain(error)) from error
    return derived(np.reshape(values, series[0].shape), parse_unit(function.result.unit), arguments)


def _converted(function: ReferenceFunction, argument: Argument, given: Quantity) -> NDArray[np.float64]:
    if given.unit is None:
        return given.values
    factor = argument.factor_from(given.unit)
    if factor is None:
        refuse_doubtful(given.unit)
        raise function.wrong_kind(argument, str(given.unit))
    if argument.unit == "°C":
        return on_scale("°C", given).values
    return given.values * float(factor.numerator) / float(factor.denominator)
