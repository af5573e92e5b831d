"""An argument of a function: its name, its unit, and the values that the function is defined for."""

import math
from dataclasses import dataclass
from fractions import Fraction

from uncertainty.messages import Message, gettext_noop, say
from uncertainty.rounding import brief
from uncertainty.units import Unit, parse_unit, ratio


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    # Outside it the function still gives a value, with a warning.
    only_warns: bool = False
    # How far beyond its ends a value may lie, because published tables round them.
    slack: float = 0.0

    def excludes(self, value: float) -> bool:
        slack = self.slack + 1e-12 * (self.high - self.low)
        return math.isfinite(value) and not self.low - slack <= value <= self.high + slack


@dataclass(frozen=True)
class Argument:
    """A function's result is described in the same way. With no `unit`, any will do; "1" is a pure number."""

    name: str
    unit: str = ""
    range: Range | None = None
    # Certificates print a thermometer's coefficients without their units.
    may_lack_unit: bool = False

    def __str__(self) -> str:
        return self.name if self.unit in ("", "1") else f"{self.name} [{self.unit}]"

    @property
    def only_warns(self) -> bool:
        return bool(self.range and self.range.only_warns)

    def factor_from(self, given: Unit) -> Fraction | None:
        """What brings a value to this argument's unit, or None if it is of another kind."""
        wanted = parse_unit(self.unit)
        if (self.may_lack_unit and not given.powers) or (self.unit == "%RH" and str(given) == "%"):
            return Fraction(1)
        return ratio(given, wanted) if given.dimension == wanted.dimension else None

    def outside(self, function: str, value: float) -> Message | None:
        """What to say if the value is outside the range."""
        if not (self.range and self.range.excludes(value)):
            return None
        if self.range.only_warns:
            template = gettext_noop(
                "%(function)s() is meant for %(name)s from %(low)s to %(high)s, and here it is %(value)s. "
                "Check the values and their units, or allow for the formula's error."
            )
        else:
            template = gettext_noop(
                "%(function)s() is defined for %(name)s from %(low)s to %(high)s, and here it is %(value)s. "
                "Check the values and their units."
            )
        unit = "" if self.unit == "1" else f" {self.unit}"
        low, high, shown = (brief(x, 7) + unit for x in (self.range.low, self.range.high, value))
        return say(template, function=function, name=self.name, low=low, high=high, value=shown)
