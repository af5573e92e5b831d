"""The settings of a point, such as its frequency, and the bands of them for which a record holds.

A setting is a number with its unit, or a word: "1 kHz", "4-wire". A band is such a value, an interval such as
"45 Hz … 1 kHz" or "> 1 kHz", or several joined by ";". It names no setting: each of its parts is held against
the point's setting of the same kind of unit.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from math import inf, isclose

from django.utils.translation import gettext as _

from lab.control_characters import without_controls
from lab.equipment.names import same_name
from lab.refusal import Refusal, explain
from lab.typed_numbers import converts, decimal_text, split_unit, with_symbols
from lab.typesetting.figures import figure
from lab.unclear_units import question_about
from uncertainty import BudgetError
from uncertainty.units import convert, parse_unit

Settings = Mapping[str, str]

LONGEST_BAND = 80
_BETWEEN = re.compile(r"…|\.{2,3}|(?<![\d.,][eE])[-–—−~÷]|(?<![^\W\d])(?:to|a|hasta)(?![^\W\d])")
_FROM = re.compile(r"^(?:from|desde|de)\s+", re.IGNORECASE)
_SIGNS = {"<=": "≤", ">=": "≥", "up to": "≤", "hasta": "≤", "above": ">", "below": "<"}
_SIGN = re.compile(rf"({'|'.join(_SIGNS)}|[<>≤≥])?\s*(.*)", re.IGNORECASE | re.DOTALL)


@dataclass(frozen=True)
class _End:
    number: str
    unit: str
    sign: str = ""

    def __str__(self) -> str:
        return f"{self.sign} {self.number} {self.unit}".strip()

    def in_unit(self, unit: str) -> float:
        return convert(Decimal(self.number), self.unit, unit)

    def admits(self, value: "_End", *, above: bool) -> bool:
        own, other = float(self.number), value.in_unit(self.unit)
        if isclose(own, other, rel_tol=1e-12):
            return self.sign not in ("<", ">")
        return (other > own) == above


@dataclass(frozen=True)
class _Part:
    """A word, or an interval with one end or both. A single value is both its ends."""

    word: str = ""
    low: _End | None = None
    high: _End | None = None

    def __str__(self) -> str:
        return self.word or " … ".join(str(end) for end in dict.fromkeys((self.low, self.high)) if end)

    @property
    def unit(self) -> str:
        end = self.low or self.high
        return end.unit if end else ""

    @property
    def width(self) -> float:
        """In coherent SI units."""
        if not (self.low and self.high):
            return 0 if self.word else inf
        size = self.high.in_unit(self.unit) - float(self.low.number)
        return size * float(parse_unit(self.unit).factor)

    def is_kind_of(self, other: "_Part") -> bool:
        if self.word or other.word:
            return bool(self.word and other.word)
        return converts(self.unit, other.unit)

    def contains(self, other: "_Part") -> bool:
        if self.word or not self.is_kind_of(other):
            return same_name(self.word, other.word)
        ends = ((self.low, other.low, True), (self.high, other.high, False))
        return all(
            own is None or own == theirs or (theirs is not None and own.admits(theirs, above=above))
            for own, theirs, above in ends
        )


def _end(typed: str, unit: str) -> _End | None:
    """None for text that is not a number, with or without its unit."""
    parts = _SIGN.fullmatch(typed.strip())
    assert parts is not None
    sign, (number, own) = (parts[1] or "").lower(), split_unit(parts[2])
    with suppress(BudgetError):
        return _End(decimal_text(number), with_symbols(own) or unit, _SIGNS.get(sign, sign))
    return None


@lru_cache(maxsize=2000)
def _part(text: str, unit: str = "") -> _Part:
    """`unit` is that of numbers which have none."""
    for mark in _BETWEEN.finditer(text):
        high = _end(text[mark.end() :], unit)
        low = high and _end(_FROM.sub("", text[: mark.start()]), high.unit)
        if low and high:
            return _Part(low=low, high=high)
    if end := _end(text, unit):
        return _Part(
            low=None if end.sign in ("<", "≤") else end, high=None if end.sign in (">", "≥") else end
        )
    return _Part(word=text)


def _texts(band: str) -> list[str]:
    return list(filter(None, (" ".join(text.split()) for text in band.split(";"))))


def _parts(band: str) -> list[_Part]:
    """Stored text always has its units, so a number alone is a word."""
    return [_part(text) if _part(text).unit else _Part(word=text) for text in _texts(band)]


def _check(part: _Part, typed: str) -> None:
    ends, names = [end for end in (part.low, part.high) if end], {"setting": typed}
    if not all(end.unit for end in ends):
        raise Refusal(_("Give “%(setting)s” its unit, as in 50 Hz or 45 Hz … 1 kHz.") % names)
    for end in ends:
        if question := question_about(end.unit):
            raise Refusal(question)
    if part.low and part.high and part.low != part.high:
        if not converts(part.low.unit, part.high.unit):
            raise Refusal(_("The two ends of “%(setting)s” are not of the same kind.") % names)
        if part.width <= 0 or part.low.sign in ("<", "≤") or part.high.sign in (">", "≥"):
            raise Refusal(
                _("Write “%(setting)s” with its low end first, and each end with its unit.") % names
            )


def read_band(typed: str, unit: str = "") -> str:
    """Tidy text. Numbers with no unit of their own are in `unit`, such as that of a file's column."""
    parts: list[_Part] = []
    for text in _texts(without_controls(typed)):
        part = _part(text, unit)
        _check(part, text)
        # Else it would pass for a word, and hold nowhere.
        if part.word and re.search(r"\d\s*[kMG]?Hz|°[CF]", text, re.IGNORECASE):
            raise Refusal(
                _("“%(setting)s” cannot be read. Write it like 50 Hz, 45 Hz … 1 kHz or 1 kHz; 23 °C.")
                % {"setting": text}
            )
        if not part.word and any(map(part.is_kind_of, parts)):
            raise Refusal(
                _("“%(setting)s” has two settings of one kind. Give each a row, or write an interval with ….")
                % {"setting": typed.strip()}
            )
        parts.append(part)
    return "; ".join(map(str, parts))


def read_setting(typed: str, unit: str) -> str:
    """One value as tidy text, in its own unit or else in `unit`. Where that is empty, it is a word."""
    text = " ".join(without_controls(typed).split())
    if ";" in text:
        raise Refusal(_("“%(setting)s” is not a single value.") % {"setting": text})
    if not (unit and text):
        return text
    part = _part(text, unit)
    if part.low is None or part.low != part.high:
        raise Refusal(_("“%(setting)s” is not a number in %(unit)s.") % {"setting": text, "unit": unit})
    _check(part, text)
    try:
        part.low.in_unit(unit)
    except BudgetError as error:
        raise Refusal(explain(error)) from error
    return str(part)


def ends_of(typed: str) -> tuple[str, str]:
    """The ends of an interval, each with its unit. Any other text is a high end alone."""
    part = _part(typed)
    is_interval = part.low and part.high and part.low != part.high
    return (str(part.low), str(part.high)) if is_interval else ("", typed)


def as_band(settings: Settings) -> str:
    """The band that holds at these settings alone."""
    return "; ".join(filter(None, settings.values()))


def as_settings(band: str) -> Settings:
    """For looking a band up as if it were a point's settings: it is then held by bands that contain it."""
    return {str(number): text for number, text in enumerate(_texts(band), 1)}


def holds(band: str, settings: Settings) -> bool:
    """An empty band holds everywhere. A part with no setting of its kind does not hold."""
    given = _parts(as_band(settings)) if band else []
    return all(any(map(part.contains, given)) for part in _parts(band))


def states(band: str, setting: str) -> bool:
    """Whether the band says anything about this kind of setting."""
    return any(part.is_kind_of(other) for part in _parts(band) for other in _parts(setting))


def is_word(setting: str) -> bool:
    return any(part.word for part in _parts(setting))


def same_band(one: str, other: str) -> bool:
    return holds(one, as_settings(other)) and holds(other, as_settings(one))


def same_settings(one: Settings, other: Settings) -> bool:
    """1 kHz is 1000 Hz. What the settings are called does not count."""
    return same_band(as_band(one), as_band(other))


def breadth(band: str) -> tuple[int, list[float]]:
    """Sorts bands from the narrowest: that which states more settings, then that of shorter intervals."""
    parts = sorted(_parts(band), key=lambda part: str(parse_unit(part.unit).dimension))
    return -len(parts), [part.width for part in parts]


def in_words(settings: Settings | str) -> str:
    """Settings or a band, with the reader's decimal mark."""
    parts = _parts(settings if isinstance(settings, str) else as_band(settings))
    return "; ".join(
        part.word or re.sub(r"(?<!\S)-?[\d.]+", lambda n: figure(n[0]), str(part)) for part in parts
    )
