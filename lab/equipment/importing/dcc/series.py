"""A DCC's columns in the units of a standard."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import log10

from lab.documents.dcc.contents import Column, Figure, Role
from lab.documents.dcc.units import from_dsi
from uncertainty import BudgetError
from uncertainty.rounding import last_place, to_place
from uncertainty.units import convert, parse_unit, ratio


def _comparable(unit: str) -> str:
    """The unit as D-SI would give it. D-SI has no %RH, and uses a plain ratio."""
    return "%" if parse_unit(unit).has(["%RH"]) and len(parse_unit(unit).powers) == 1 else unit


def size_in(dsi: str, unit: str) -> float | None:
    """How many of `unit` the D-SI unit is. None if it is unknown or of another kind."""
    source = from_dsi(dsi)
    try:
        return None if source is None else float(ratio(*(parse_unit(_comparable(u)) for u in (source, unit))))
    except BudgetError:
        return None


def restated(number: str, dsi: str, unit: str, *, difference: bool) -> Decimal:
    """Exact where the units differ by a prefix or a zero, and otherwise with two digits to spare."""
    source, size = from_dsi(dsi), size_in(dsi, unit)
    assert source is not None
    assert size is not None
    stated, shift = Decimal(number), log10(size)
    zero = convert(0, _comparable(source), _comparable(unit), difference=difference)
    if abs(shift - round(shift)) < 1e-12:
        return stated.scaleb(round(shift)) + Decimal(repr(zero)) if zero else stated.scaleb(round(shift))
    exact = convert(stated, _comparable(source), _comparable(unit), difference=difference)
    return Decimal(to_place(exact, min(last_place(stated), stated.adjusted() - 5) + round(shift) - 2))


@dataclass(frozen=True)
class Series:
    """A column that can be given in the standard's unit. `uncertain` is the form of it that has U and k."""

    title: str
    role: Role
    figures: Sequence[Figure]
    uncertain: Sequence[Figure] = ()
    description: str = ""
    # What the preview says of these figures, if they are used.
    note: str = ""
    is_derived: bool = False

    @classmethod
    def of(cls, column: Column, unit: str) -> "Series | None":
        def distance(form: Sequence[Figure]) -> tuple[bool, float]:
            same_scale = parse_unit(from_dsi(form[0].unit) or "").scale == parse_unit(unit).scale
            return not same_scale, abs(log10(size_in(form[0].unit, unit) or 1))

        forms = [form for form in column.forms if all(size_in(figure.unit, unit) for figure in form)]
        if not forms:
            return None
        forms.sort(key=distance)
        uncertain = next((form for form in forms if any(figure.U for figure in form)), [])
        return cls(column.title, column.role, forms[0], uncertain, column.description)

    def values(self, unit: str, *, difference: bool = False) -> list[Decimal | None]:
        return [
            restated(f.value, f.unit, unit, difference=difference) if f.value else None for f in self.figures
        ]

    def uncertainties(self, unit: str) -> list[Decimal | None]:
        return [restated(f.U, f.unit, unit, difference=True) if f.U else None for f in self.uncertain]


def unit_for(figures: Sequence[Figure], unit: str) -> str:
    """The file's own where it is finer than the standard's, as µm for gauge blocks in mm."""
    own = from_dsi(figures[0].unit)
    is_finer = (size_in(figures[0].unit, unit) or 1) < 1 and _comparable(unit) == unit
    return own if own and is_finer and len(parse_unit(own).powers) == 1 and own not in ("K", "°C") else unit
