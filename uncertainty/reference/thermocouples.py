"""The eight letter types of thermocouple, with the cold junction at 0 °C. t is in °C and E in mV."""

import tomllib
from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib.resources import files

from uncertainty.reference.steps import Polynomial, Value, split, value_at

# Type B's emf falls at first and is back at zero near 42 °C, so below that it has two temperatures.
_B_RISES_FROM = 50.0


class Thermocouple:
    def __init__(self, letter: str, ranges: Sequence[Polynomial]) -> None:
        self.letter, self.ranges = letter, ranges
        self.rising = [replace(ranges[0], low=_B_RISES_FROM), *ranges[1:]] if letter == "b" else ranges

    def emf(self, t: Value) -> Value:
        return _joined(t, self.ranges, lambda part: part.high, Polynomial.value)

    def temperature(self, E: Value) -> Value:
        return _joined(E, self.rising, lambda part: value_at(part.value, part.high), Polynomial.inverse)


def _joined(
    x: Value,
    ranges: Sequence[Polynomial],
    end_of: Callable[[Polynomial], float],
    within: Callable[[Polynomial, Value], Value],
) -> Value:
    """Each range has its upper end, so that 0 °C gives exactly 0 mV."""
    first, *others = ranges
    if not others:
        return within(first, x)
    limit = end_of(first) + 1e-12
    return split(x, limit, lambda: within(first, x), lambda: _joined(x, others, end_of, within))


_TABLES = tomllib.loads((files("uncertainty.reference") / "thermocouples.toml").read_text("utf-8"))
THERMOCOUPLES = [
    Thermocouple(letter, [Polynomial(**part) for part in ranges]) for letter, ranges in _TABLES.items()
]
