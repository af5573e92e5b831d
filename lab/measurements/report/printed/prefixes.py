"""Printing a point's figures with its range's prefix, such as mV on a 600 mV range."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from lab.procedures.planning.plans import Point
from lab.typed_numbers import power_between
from uncertainty.rounding import last_place, to_place


@dataclass(frozen=True)
class Prefix:
    """Takes figures from `stored`, the unit that they are kept in, to the `unit` that they are printed in."""

    stored: str
    unit: str

    @classmethod
    def at(cls, point: Point, section_unit: str, unit: str) -> "Prefix":
        """Only figures in the section's unit follow the point."""
        return cls(unit, point.shown_in or unit if unit == section_unit else unit)

    @property
    def power(self) -> int:
        return 0 if self.stored == self.unit else power_between(self.stored, self.unit) or 0

    def rounded(self, text: str, place: int = 0) -> str:
        """The same digits. `place` is that of a whole number's last one: 130 Ω at 1 is 0.13 kΩ."""
        if not (text and self.power):
            return text
        number = Decimal(text)
        return to_place(number.scaleb(self.power), (last_place(number) or max(place, 0)) + self.power)

    def exact(self, text: str) -> str:
        """For a nominal value or a limit, whose trailing zeros say nothing."""
        return f"{Decimal(text).scaleb(self.power).normalize():f}" if text and self.power else text


def common_unit_of(points: Iterable[Point], section_unit: str, unit: str) -> str | None:
    """For a column's head. None if the points differ, so that each cell must state its own."""
    units = {Prefix.at(point, section_unit, unit).unit for point in points} or {unit}
    return units.pop() if len(units) == 1 else None
