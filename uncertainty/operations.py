"""Every operation a model can hold: its value on floats and on arrays, and its derivatives to third order."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from uncertainty import limits
from uncertainty.messages import gettext_noop, refusal
from uncertainty.rounding import brief

BINARY_OPERATORS = {"+": "add", "-": "sub", "*": "mul", "/": "div"}
LINEAR = frozenset({"add", "sub", "neg"})
KINKED = frozenset({"abs", "min", "max", "heaviside"})

Partial = Callable[[float, float, int, int], float]


@dataclass(frozen=True)
class Operation:
    value: Callable[[float, float], float]
    on_arrays: np.ufunc
    # partial(a, b, m, n) is the m-th derivative in a and the n-th in b.
    partial: Partial


def _unary(
    value: Callable[[float], float], on_arrays: np.ufunc, *derivatives: Callable[[float], float]
) -> Operation:
    def partial(a: float, b: float, m: int, n: int) -> float:
        return derivatives[m - 1](a) if m <= len(derivatives) else 0.0

    return Operation(lambda a, b: value(a), on_arrays, partial)


def _slopes(slopes: Callable[[float, float], tuple[float, float]]) -> Partial:
    return lambda a, b, m, n: slopes(a, b)[n] if m + n == 1 else 0.0


def _product(a: float, b: float, m: int, n: int) -> float:
    return 0.0 if m > 1 or n > 1 else (1.0 if m else a) * (1.0 if n else b)


def _quotient(a: float, b: float, m: int, n: int) -> float:
    result = (a, 1.0, 0.0, 0.0)[m] / b
    for order in range(1, n + 1):
        result *= -order / b
    return result


def _power(a: float, b: float, m: int, n: int) -> float:
    falling = math.prod(b - i for i in range(m))
    if n == 0:
        if falling == 0:
            return 0.0
        return math.inf if a == 0 and b < m else falling * math.pow(a, b - m)
    if a == 0 and b > m:
        return 0.0
    log = math.log(a)
    falling_slope = (0.0, 1.0, 2 * b - 1)[m]
    return math.pow(a, b - m) * (falling * log**n + n * falling_slope * log ** (n - 1))


def _angle(a: float, b: float, m: int, n: int) -> float:
    """atan2(a, b) is the imaginary part of log(b + ia)."""
    if a == b == 0:
        return math.nan
    return (-(1j**m) * math.factorial(m + n - 1) * (-1 / complex(b, a)) ** (m + n)).imag


def _logarithm(value: Callable[[float], float], on_arrays: np.ufunc, base: float) -> Operation:
    c = 1 / math.log(base)
    return _unary(value, on_arrays, lambda a: c / a, lambda a: -c / a / a, lambda a: 2 * c / a / a / a)


def _arc(value: Callable[[float], float], on_arrays: np.ufunc, sign: float) -> Operation:
    return _unary(
        value,
        on_arrays,
        lambda a: sign / math.sqrt(1 - a * a),
        lambda a: sign * a / math.pow(1 - a * a, 1.5),
        lambda a: sign * (1 + 2 * a * a) / math.pow(1 - a * a, 2.5),
    )


def _tangent(value: Callable[[float], float], on_arrays: np.ufunc, sign: float) -> Operation:
    """tan and tanh both obey f' = 1 ± f²."""

    def slope(a: float) -> float:
        return 1 + sign * value(a) ** 2

    return _unary(
        value,
        on_arrays,
        slope,
        lambda a: 2 * sign * value(a) * slope(a),
        lambda a: 2 * sign * slope(a) * (3 * slope(a) - 2),
    )


OPERATIONS: dict[str, Operation] = {
    "add": Operation(operator.add, np.add, _slopes(lambda a, b: (1.0, 1.0))),
    "sub": Operation(operator.sub, np.subtract, _slopes(lambda a, b: (1.0, -1.0))),
    "mul": Operation(operator.mul, np.multiply, _product),
    "div": Operation(operator.truediv, np.divide, _quotient),
    "pow": Operation(math.pow, np.power, _power),
    "atan2": Operation(math.atan2, np.arctan2, _angle),
    # At a corner the slope of one side is taken: a slope of zero would hide the uncertainty.
    "min": Operation(min, np.minimum, _slopes(lambda a, b: (float(a <= b), float(a > b)))),
    "max": Operation(max, np.maximum, _slopes(lambda a, b: (float(a >= b), float(a < b)))),
    "abs": _unary(abs, np.absolute, lambda a: 1.0 if a >= 0 else -1.0),
    # 1 above zero, 0 below, and b at zero. Unlike a comparison, it keeps a draw that has no value as such.
    "heaviside": Operation(lambda a, b: float(a > 0) if a else b, np.heaviside, lambda a, b, m, n: 0.0),
    # It chooses among the ranges of a reference function. They join smoothly, so it is no corner.
    "below": Operation(lambda a, b: float(a < b), np.less, lambda a, b, m, n: 0.0),
    "neg": _unary(operator.neg, np.negative, lambda a: -1.0),
    "sqrt": Operation(lambda a, b: math.sqrt(a), np.sqrt, lambda a, b, m, n: _power(a, 0.5, m, 0)),
    "exp": _unary(math.exp, np.exp, math.exp, math.exp, math.exp),
    "log": _logarithm(math.log, np.log, math.e),
    "log10": _logarithm(math.log10, np.log10, 10),
    "sin": _unary(math.sin, np.sin, math.cos, lambda a: -math.sin(a), lambda a: -math.cos(a)),
    "cos": _unary(math.cos, np.cos, lambda a: -math.sin(a), lambda a: -math.cos(a), math.sin),
    "tan": _tangent(math.tan, np.tan, 1.0),
    "tanh": _tangent(math.tanh, np.tanh, -1.0),
    "sinh": _unary(math.sinh, np.sinh, math.cosh, math.sinh, math.cosh),
    "cosh": _unary(math.cosh, np.cosh, math.sinh, math.cosh, math.sinh),
    "asin": _arc(math.asin, np.arcsin, 1.0),
    "acos": _arc(math.acos, np.arccos, -1.0),
    "atan": Operation(lambda a, b: math.atan(a), np.arctan, lambda a, b, m, n: _angle(a, 1.0, m, 0)),
}


def partial(operation: str, a: float, b: float, m: int, n: int) -> float:
    """A derivative, infinite where the slope is vertical and NaN where there is none."""
    try:
        return OPERATIONS[operation].partial(a, b, m, n)
    except (ZeroDivisionError, OverflowError):
        return math.inf
    except ValueError:
        return math.nan


def calculate(operation: str, a: float, b: float) -> float:
    """The value of an operation, or a refusal that says why it has none."""
    if operation == "pow" and abs(b) > limits.EXPONENT:
        raise refusal(
            gettext_noop("The exponent %(exponent)s is beyond the limit of ±%(limit)s. Check the formula."),
            exponent=b,
            limit=limits.EXPONENT,
        )
    try:
        value = OPERATIONS[operation].value(a, b)
    except ZeroDivisionError:
        raise refusal(gettext_noop("It divides by zero. Check the values in the divisor.")) from None
    except ValueError:
        raise refusal(
            gettext_noop("%(operation)s has no real value. Check the values that enter it."),
            operation=f"({brief(a)})^{brief(b)}" if operation == "pow" else f"{operation}({brief(a)})",
        ) from None
    except OverflowError:
        value = math.inf
    if not math.isfinite(value):
        raise refusal(gettext_noop("A value grows too large to compute. Check the exponents and the units."))
    return value
