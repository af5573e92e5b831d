"""What one cell holds, judged without its neighbours."""

import re
from decimal import Decimal
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from lab.documents.tabular.sheets import StoredNumber
from lab.documents.tabular.values.units import as_unit


class Kind(Enum):
    EMPTY = auto()
    NUMBER = auto()
    MOMENT = auto()  # a date or a time of day
    NO_READING = auto()  # an overload, or a placeholder such as NaN
    TEXT = auto()


class Cell(NamedTuple):
    """A number has its decimal text for each decimal mark under which it makes sense."""

    kind: Kind
    text: str = ""
    if_point: str | None = None
    if_comma: str | None = None
    unit: str | None = None

    @property
    def is_whole(self) -> bool:
        return self.kind is Kind.NUMBER and self.text.isdigit()

    @property
    def has_comma(self) -> bool:
        """True if it has a comma. In Spain a raised one, as in 99'80, is a decimal mark too."""
        return "," in self.text or "，" in self.text or bool(_RAISED_COMMA.search(self.text))

    @property
    def has_two_readings(self) -> bool:
        return bool(self.if_point and self.if_comma) and self.if_point != self.if_comma

    @property
    def mark(self) -> str:
        """The decimal mark that this cell proves, if any."""
        return "" if bool(self.if_point) == bool(self.if_comma) else "." if self.if_point else ","

    @property
    def value(self) -> str:
        """The number, with a lone mark taken for the decimal mark."""
        first, second = (self.if_comma, self.if_point) if self.has_comma else (self.if_point, self.if_comma)
        return first or second or ""


# SCPI instruments send ±9.9E+37 for an overload and 9.91E+37 for no value; others the largest float,
# or a display full of nines with a huge exponent.
OVERLOAD = Decimal("9e37")
LONGEST = 80

_PLAIN = {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)} | {
    **dict.fromkeys(map(ord, "−–—‐‑‒﹣"), "-"),
    **dict.fromkeys(map(ord, "\xa0\u202f\u2009\u2007\u3000"), " "),
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"), ""),
    ord("’"): "'",
}
_RAISED = str.maketrans("⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "+-0123456789")
_RAISED_COMMA = re.compile(r"(?<=\d)['’´](?=\d)")
# A verified balance brackets the digit that is finer than its verification interval.
_AUXILIARY_DIGIT = re.compile(r"(?<=\d)([.,]\d*)\[(\d{1,2})\]")
_FORCED_TEXT = re.compile(r"""^'([^']*)'?$|^="([^"]*)"$""")
# Most cells are like this, and need no closer look.
_SIMPLE = re.compile(r"(?:-?[1-9][0-9]{0,14}|0)(\.(?:[0-9]{1,2}|[0-9]{4,15}))?")
_NUMBER = re.compile(
    r"(?P<sign>[+-]?) *(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?[.,]?)"
    r"(?: ?(?:[eE]|[×x·*] ?10\^)(?P<power>[+-]?[0-9]{1,3})| ?[×x·*] ?10(?P<raised>[⁺⁻]?[⁰¹²³⁴-⁹]{1,3}))?"
    r"(?P<minus>-?) *(?P<unit>.*)"
)
_DIGITS = {
    mark: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<group>[ '{other}])[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*)"
        rf"(?:[{mark}](?P<fraction>[0-9]*|(?:[0-9]{{3}} )+[0-9]{{1,4}}))?"
    )
    for mark, other in (".,", ",.")
}
_MONTH = r"(?:jan|ene|feb|mar|apr|abr|may|jun|jul|aug|ago|sep|oct|nov|dec|dic)[a-z]*\.?"
_DATE = (
    r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)"
    rf"|\d\d?[-/ ](?:de )?{_MONTH}[-/ ](?:de )?\d{{2,4}}|{_MONTH} \d\d?,? \d{{4}})"
)
_TIME = r"\d{1,4}:\d\d(?::\d\d)?(?:[.,:]\d+)?(?: ?[ap]\.? ?m\.?)?(?: ?(?:z|utc|gmt)? ?(?:[+-]\d\d:?\d\d)?)"
_MOMENT = re.compile(rf"{_DATE}(?:(?:t|,? +){_TIME})?|{_TIME}(?: {_DATE})?", re.I)
_NO_READING = re.compile(
    r"[+-]?(?:nan|inf(?:inity)?|∞|o\.?l\.?|ovld|ovl|ovf|ovr|over(?: ?(?:load|range|flow))?|open"
    r"|under(?: ?(?:load|range|flow))?|burn ?out|sobrecarga)|n/?a|n\.a\.|n/?d|s/d|null|err\.? ?\d*"
    r"|-+|\+{2,}|fault|fallo|\*+|\?+|#{2,}|#[^ ]+[!?]|#n/[ad]",
    re.I,
)

EMPTY = Cell(Kind.EMPTY)


def read_cell(text: str) -> Cell:
    if not text:
        return EMPTY
    if len(text) > LONGEST:
        return Cell(Kind.TEXT, text)
    if simple := _SIMPLE.fullmatch(text):
        plain = str(text)
        return Cell(
            Kind.NUMBER, plain, plain, None if simple[1] and not isinstance(text, StoredNumber) else plain
        )
    cell = _read(str(text))
    if isinstance(text, StoredNumber) and cell.kind is Kind.NUMBER:
        return cell._replace(if_comma=cell.if_point)
    return cell


@lru_cache(maxsize=20_000)
def _read(text: str) -> Cell:
    plain = _FORCED_TEXT.sub(r"\1\2", text.translate(_PLAIN).strip()).strip()
    if not plain:
        return EMPTY
    if number := _number(text, plain):
        return number
    if _MOMENT.fullmatch(plain):
        return Cell(Kind.MOMENT, text)
    return Cell(Kind.NO_READING if _NO_READING.fullmatch(plain) else Kind.TEXT, text)


def _number(text: str, plain: str) -> Cell | None:
    plain = _AUXILIARY_DIGIT.sub(r"\1\2", plain)
    if len(_RAISED_COMMA.findall(plain)) == 1 and not re.search(r"\d[.,]|[.,]\d", plain):
        plain = _RAISED_COMMA.sub(",", plain)
    parts = _NUMBER.fullmatch(plain)
    if not parts or (parts["sign"] and parts["minus"]):
        return None
    unit = as_unit(parts["unit"]) if parts["unit"] else None
    if parts["unit"] and (unit is None or parts["minus"]):
        return None
    power = parts["power"] or (parts["raised"] or "").translate(_RAISED)
    readings: list[str | None] = []
    for pattern in _DIGITS.values():
        digits = pattern.fullmatch(parts["digits"])
        if not digits or (power and digits["group"]):
            readings.append(None)
            continue
        whole, fraction = re.sub(r"\D", "", digits["whole"]), (digits["fraction"] or "").replace(" ", "")
        number = Decimal(f"{parts['sign']}{parts['minus']}{whole}.{fraction}e{power or 0}")
        if number.copy_abs() >= OVERLOAD or (number.adjusted() >= 20 and set(whole + fraction) == {"9"}):
            return Cell(Kind.NO_READING, text)
        readings.append(decimal_text(number))
    return Cell(Kind.NUMBER, text, readings[0], readings[1], unit) if any(readings) else None


def decimal_text(number: Decimal) -> str:
    return f"{number if number else number.copy_abs():f}" if abs(number.adjusted()) < 30 else str(number)
