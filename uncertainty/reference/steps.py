"""Arithmetic that writes steps into a program, so that a reference function reads like its publication."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from uncertainty.program import ProgramWriter


@dataclass(frozen=True)
class Value:
    """A step of the program that is being written."""

    writer: ProgramWriter
    step: int

    def apply(self, operation: str, *operands: "Value | float") -> "Value":
        steps = (x.step if isinstance(x, Value) else self.writer.constant(float(x)) for x in operands)
        return Value(self.writer, self.writer.apply(operation, *steps))

    def __add__(self, other: "Value | float") -> "Value":
        return self.apply("add", self, other)

    def __sub__(self, other: "Value | float") -> "Value":
        return self.apply("sub", self, other)

    def __mul__(self, other: "Value | float") -> "Value":
        return self.apply("mul", self, other)

    def __truediv__(self, other: "Value | float") -> "Value":
        return self.apply("div", self, other)

    def __rsub__(self, other: float) -> "Value":
        return self.apply("sub", other, self)

    def __rtruediv__(self, other: float) -> "Value":
        return self.apply("div", other, self)

    __radd__ = __add__
    __rmul__ = __mul__


def exp(x: Value) -> Value:
    return x.apply("exp", x)


def log(x: Value) -> Value:
    return x.apply("log", x)


def sqrt(x: Value) -> Value:
    return x.apply("sqrt", x)


def polynomial(coefficients: Sequence[float], x: Value) -> Value:
    """By Horner's rule. The coefficients go from the constant term up, and there are two or more."""
    result = x * coefficients[-1]
    for coefficient in reversed(coefficients[1:-1]):
        result = (result + coefficient) * x
    return result + coefficients[0]


def split(x: Value, limit: float, below: Callable[[], Value], otherwise: Callable[[], Value]) -> Value:
    """Joins two ranges of a function. A constant needs only its own, and may have no value in the other."""
    condition = x.apply("below", x, limit)
    known = x.writer.value_of(condition.step)
    if known is not None:
        return below() if known else otherwise()
    return x.apply("when", condition, below(), otherwise())


def value_at(function: Callable[[Value], Value], number: float) -> float:
    writer = ProgramWriter()
    return writer.steps[function(Value(writer, writer.constant(number))).step].constant


def newton(
    function: Callable[[Value], Value], slope: Callable[[Value], Value], y: Value, x: Value, steps: int
) -> Value:
    """Solves function(x) = y from a start `x`. The derivatives of the steps converge as their value does."""
    for _ in range(steps):
        x = x - (function(x) - y) / slope(x)
    return x


@dataclass(frozen=True)
class Polynomial:
    """One range of a rising function, from `low` to `high`. A `bump` adds a₀·exp(a₁(x − a₂)²)."""

    low: float
    high: float
    coefficients: Sequence[float]
    bump: Sequence[float] = ()

    def value(self, x: Value) -> Value:
        result = polynomial(self.coefficients, x)
        return result + self._bump(x) if self.bump else result

    def slope(self, x: Value) -> Value:
        result = polynomial([power * c for power, c in enumerate(self.coefficients)][1:], x)
        return result + 2 * self.bump[1] * (x - self.bump[2]) * self._bump(x) if self.bump else result

    def _bump(self, x: Value) -> Value:
        height, width, centre = self.bump
        return height * exp(width * (x - centre) * (x - centre))

    def inverse(self, y: Value) -> Value:
        floor, roots, differences = self._start
        root = sqrt(y - floor)
        start = (root - roots[-2]) * differences[-1] + differences[-2]
        for node, difference in zip(roots[-3::-1], differences[-3::-1], strict=True):
            start = start * (root - node) + difference
        return newton(self.value, self.slope, y, start, steps=3)

    @cached_property
    def _start(self) -> tuple[float, list[float], list[float]]:
        """x as a polynomial in √(y − floor), by divided differences through six points.

        A thermocouple's curve flattens like a parabola at its cold end, and the root straightens that.
        The floor is that parabola's vertex, or else far enough below the range for any draw.
        """
        span, slope = self.high - self.low, value_at(self.slope, self.low)
        bend = (value_at(self.slope, self.low + span / 100) - slope) / (span / 100)
        floor = value_at(self.value, self.low) - slope * slope / 2 / max(bend, slope / span / 10)
        xs = [self.low + span * (1 - math.cos(math.pi * i / 5)) / 2 for i in range(6)]
        roots = [math.sqrt(value_at(self.value, x) - floor) for x in xs]
        for order in range(1, 6):
            for i in range(5, order - 1, -1):
                xs[i] = (xs[i] - xs[i - 1]) / (roots[i] - roots[i - order])
        return floor, roots, xs
