"""Turns the cells of one column into what would be typed in a form, and asks where they are ambiguous."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from lab.documents.tabular.notes import ranges
from lab.documents.tabular.sheets import StoredNumber
from lab.documents.tabular.values import decimal_marks
from lab.documents.tabular.values.cells import Cell, Kind, read_cell
from lab.documents.tabular.values.units import split_head
from lab.documents.tabular.writing import as_text
from lab.equipment.importing import dates
from lab.equipment.importing.targets import FREQUENCY, Holds, Target, plain
from lab.equipment.point_settings import read_band, same_band, states
from lab.refusal import Refusal
from uncertainty.messages import excerpt

_RANGE = re.compile(r"(.*?\d[^\d]*?)\s*(?:\bto\b|\ba\b|\bhasta\b|\.{2,}|…|÷|~|[-–—])\s*([-+−]?\s*\d.*)", re.I)
_FIGURE = re.compile(r"\d+(?:[.,]\d+)+")
_ROUNDED_CODE = re.compile(r"\d([.,]\d+)?E\+\d\d")
_MONTHS_IN = {"month": 1, "mes": 1, "year": 12, "ano": 12}
# Not "biannual", which is twice a year to some and every two years to others.
_EVERY = {"monthly": 1, "mensual": 1, "quarterly": 3, "trimestral": 3, "semestral": 6, "annual": 12}
_EVERY |= {"yearly": 12, "anual": 12, "biennial": 24, "bienal": 24, "trienal": 36}
_PERIOD = re.compile(r"\b(month|mes|year|ano|day|dia|week|semana)(?:e?s)?\b")
_ENDLESS = ("∞", "inf", "infinity", "infinite", "infinito")
_NO_SETTING = re.compile(r"[-–—−]+|DC|CC|n/?a", re.IGNORECASE)
SPREADSHEET_DIGITS = 15


class Value(NamedTuple):
    """`unit` is the one that the cell or its head states."""

    text: str
    unit: str | None = None


class Question(NamedTuple):
    text: str
    choices: list[tuple[str, str]]


def unguarded(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking text for a formula or a number."""
    guarded = text.startswith("'") and (as_text(text[1:]) == text or text[1:].isdigit())
    if forced := re.fullmatch(r'="([^"]*)"', text):
        return forced[1]
    return text[1:] if guarded else text


@dataclass
class Column:
    letter: str
    head: str
    target: Target
    cells: dict[int, str]  # by row, without the empty ones
    proven: set[str]  # the decimal marks that the sheet's figures prove
    units: dict[int, str] = field(default_factory=dict)  # by row, where a column of units stands beside it

    def figures(self) -> list[Cell]:
        cells = (read_cell(part) for text in self.cells.values() for part in self._parts(text))
        return [cell for cell in cells if cell.kind is Kind.NUMBER]

    def _parts(self, text: str) -> list[str]:
        if isinstance(text, StoredNumber):
            return [text]
        if self.target.holds in (Holds.SIZE, Holds.BAND):
            return _FIGURE.findall(text[:200])
        if self.target.holds is Holds.RANGE:
            ends = _RANGE.fullmatch(text[:200].replace("(", "").replace(")", ""))
            return list(ends.groups()) if ends else []
        if self.target.holds is not Holds.NUMBER:
            return []
        return [re.sub(r"^(±|\+/-)", "", text) if self.target.key in ("U", "mpe") else text]

    def unit_in(self, row: int) -> str:
        """That of a number: its own, the one beside it, or the head's."""
        own = read_cell(self._parts(self.cells[row])[0]).unit
        return own or self.units.get(row) or split_head(self.head)[1] or ""

    def question(self) -> Question | None:
        if self.target.holds is Holds.DATE:
            texts = list(self.cells.values())
            orders = dates.possible_orders(texts)
            if not (example := dates.doubtful(texts, orders)):
                return None
            names = {"dmy": _("Day, month, year"), "mdy": _("Month, day, year"), "ymd": _("Year, month, day")}
            days = {order: dates.read_date(example, order) for order in orders}
            choices = [(o, names[o] + (f": {date_format(d, 'j F Y')}" if d else "")) for o, d in days.items()]
        elif example := decimal_marks.decide(self.figures(), self.proven).ambiguous_example:
            choices = [
                (decimal_marks.DECIMAL, _("A decimal mark")),
                (decimal_marks.THOUSANDS, _("A mark between thousands")),
            ]
        else:
            return None
        text = _("How is “%(example)s” in column %(letter)s written?")
        return Question(text % {"example": example, "letter": self.letter}, choices)

    def read(self, answer: str | None) -> dict[int, Value | Refusal]:
        decided = decimal_marks.decide(self.figures(), self.proven, answer)
        is_date = self.target.holds is Holds.DATE
        order = (answer or dates.possible_orders(list(self.cells.values()))[0]) if is_date else ""
        values: dict[int, Value | Refusal] = {}
        for row, text in self.cells.items():
            try:
                if self.target.holds is Holds.BAND:
                    values[row] = self._band(text, decided, self.units.get(row, ""))
                    continue
                value = self._value(text, decided, order)
                own = row not in self.units or read_cell(self._parts(text)[0]).unit
                values[row] = value if own else value._replace(unit=self.units[row])
            except Refusal as refusal:
                values[row] = refusal
        return values

    def _value(self, text: str, decided: decimal_marks.Marks, order: str) -> Value:
        _refuse_error(text)
        match self.target.holds:
            case Holds.NUMBER if self.target.key == "dof" and text.lower() in _ENDLESS:
                return Value("")
            case Holds.NUMBER:
                return self._number(self._parts(text)[0], decided)
            case Holds.RANGE:
                return self._range(text, decided)
            case Holds.SIZE:
                return self._size(text, decided)
            case Holds.MONTHS:
                return self._months(text)
            case Holds.DATE:
                if day := dates.read_date(text, order):
                    return Value(day.isoformat())
                raise _refusal(_("“%(text)s” is not a date. Write it like 2026-02-28."), text)
            case Holds.CHOICE:
                if (choice := self.target.choose(text)) is not None:
                    return Value(choice)
                known = "; ".join(str(label) for label, _words in self.target.choices.values())
                raise _refusal(_("“%(text)s” is not one of: %(known)s."), text, known=known)
            case Holds.CODE if _is_rounded(text):
                raise _refusal(
                    _("The spreadsheet has rounded this to “%(text)s”. Type it again in a text cell."),
                    text,
                )
        return Value(str(text))

    def _number(self, text: str, decided: decimal_marks.Marks) -> Value:
        cell = read_cell(text)
        if cell.kind is not Kind.NUMBER:
            raise _refusal(_("“%(text)s” is not a number."), text)
        return Value(decided.value(cell), cell.unit or split_head(self.head)[1])

    def _range(self, text: str, decided: decimal_marks.Marks) -> Value:
        """Both ends, with a space between them."""
        ends = [self._number(part, decided) for part in self._parts(text)]
        units = {end.unit for end in ends} - {None}
        if len(ends) != 2 or len(units) > 1:
            raise _refusal(_("“%(text)s” is not a range. Write it like 0 to 150, in one unit."), text)
        return Value(f"{ends[0].text} {ends[1].text}", units.pop() if units else None)

    def _band(self, text: str, decided: decimal_marks.Marks, beside: str) -> Value:
        if _NO_SETTING.fullmatch(text):
            return Value("")
        _refuse_error(text)
        unit = beside or split_head(self.head)[1] or ("Hz" if FREQUENCY.is_named(self.head) else "")
        band = read_band(_settled(text, decided), unit)
        if FREQUENCY.is_named(self.head) and not states(band, "1 Hz"):
            raise _refusal(_("“%(text)s” is not a frequency."), text)
        return Value("" if same_band(band, "0 Hz") else band)

    def _size(self, text: str, decided: decimal_marks.Marks) -> Value:
        size = _settled(text, decided)
        if (unit := split_head(self.head)[1]) and not re.search(r"[^\W\d]|%", size):
            size = " / ".join(f"{side.strip()} {unit}" for side in re.split(r"(?<=\d)\s*/", size))
        return Value(size)

    def _months(self, text: str) -> Value:
        if months := _EVERY.get(plain(text)):
            return Value(str(months))
        count = re.fullmatch(r"(\d{1,4})(?:[.,]0{1,2})?\s*([^\W\d]*)", text)
        period = _PERIOD.search(plain(count[2] or self.head)) if count else None
        if not count or (period[1] not in _MONTHS_IN if period else count[2]):
            raise _refusal(_("“%(text)s” is not a whole number of months or years."), text)
        return Value(str(int(count[1]) * (_MONTHS_IN[period[1]] if period else 1)))

    def warning(self) -> str | None:
        """A warning that the spreadsheet may have dropped digits of a code, as when 007 becomes 7."""
        stored = [
            row for row, text in self.cells.items() if isinstance(text, StoredNumber) and text[0] != "0"
        ]
        if self.target.holds is not Holds.CODE or not stored:
            return None
        return _(
            "Column %(letter)s holds numbers and not text in row %(rows)s, so the spreadsheet may have "
            "dropped leading zeros. If it has, format the column as text and type them again."
        ) % {"letter": self.letter, "rows": ranges(stored)}


def _settled(text: str, decided: decimal_marks.Marks) -> str:
    """Words with numbers in them, whose marks no longer read two ways."""

    def settled(figure: re.Match[str]) -> str:
        cell = read_cell(figure[0])
        return decided.value(cell) if cell.has_two_readings else figure[0]

    return str(text) if isinstance(text, StoredNumber) else _FIGURE.sub(settled, text)


def _refuse_error(text: str) -> None:
    if re.fullmatch(r"#[A-Z/0¡¿]+[!?]|#N/[AD]", text):
        raise _refusal(_("“%(text)s” is an error of the spreadsheet. Correct the cell."), text)


def _is_rounded(code: str) -> bool:
    too_long = isinstance(code, StoredNumber) and len(code.lstrip("0")) > SPREADSHEET_DIGITS
    return too_long or bool(_ROUNDED_CODE.fullmatch(code))


def _refusal(template: str, text: str, **params: str) -> Refusal:
    return Refusal(template % {"text": excerpt(text), **params})
