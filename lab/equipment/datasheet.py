"""Figures from an instrument's record, which may depend on the range in use."""

import re
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from lab.equipment.models import Instrument
from lab.refusal import Refusal
from uncertainty import BudgetError
from uncertainty.numbers import parse_decimal
from uncertainty.sizes import resolve_size

_DIGITS = re.compile(r"([\d.,]+)\s*(?:digits?|d[ií]gitos?|dgts?|counts?|cuentas?|d)\b", re.IGNORECASE)
_OF = r"(?<=[%m])\s*(?:of(?: the)?|del?(?: la)?)?\s*"
_FULL_SCALE = re.compile(rf"{_OF}(?:range|full[ -]scale|f\.?s\.?|rango|fondo de escala)(?!\w)", re.IGNORECASE)
_SPAN = re.compile(rf"{_OF}span\b", re.IGNORECASE)
_ONE_SIDE = re.compile(r"\s*/\s*(?=[+-])")


class NoData(Refusal):
    """A figure is needed and nobody has given it."""


@dataclass(frozen=True)
class DataSheet:
    """The instrument's figures at one `reading`, in its own unit. `selected_range` overrides autoranging."""

    instrument: Instrument
    reading: float
    selected_range: float | None = None

    def figure(self, name: str) -> tuple[float, str]:
        """A named figure and its unit."""
        built_in = {"resolution": self.resolution, "range": self.full_scale, "span": self.span}
        if name in built_in:
            return built_in[name](), self.instrument.unit
        row = self._row(name)
        if row is None:
            raise self._missing(name)
        unit = row["unit"] or self.instrument.unit
        try:
            return float(parse_decimal(row["value"])), unit
        except BudgetError:
            return self.size(row["value"], unit), unit

    def division(self) -> float:
        row = self._row("resolution")
        if row:
            return resolve_size(
                f"{row['value']} {row['unit']}", estimate=self.reading, unit=self.instrument.unit
            )
        if not self.instrument.resolution:
            raise self._missing(_("resolution"))
        return float(self.instrument.resolution)

    def resolution(self) -> float:
        """A whole digit step; for an analogue scale, the step that gives u = division/(parts·√3)."""
        parts = self.instrument.scale_parts
        return 2 * self.division() / parts if parts else self.division()

    def full_scale(self) -> float:
        if self.selected_range:
            return self.selected_range
        tops = [float(row["up_to"]) for row in self.instrument.data_sheet if row["up_to"]]
        return min((top for top in tops if top >= abs(self.reading)), default=0) or max(
            map(abs, self._ends())
        )

    def span(self) -> float:
        low, high = self._ends()
        return high - low

    def size(self, text: str, unit: str = "", *, of: float | None = None) -> float:
        """A size as data sheets write it: "0.5 % of reading + 2 digits", "0.25 % FS", "30 nm"."""
        own = self.instrument.unit
        text = _DIGITS.sub(
            lambda m: f"{parse_decimal(m[1]) * parse_decimal(repr(self.division()))} {own}", text
        )
        text = _FULL_SCALE.sub(lambda m: f" of {self.full_scale()!r} {own} ", text)
        text = _SPAN.sub(lambda m: f" of {self.span()!r} {own} ", text)
        # On a data sheet a bare share is of the reading, also where that is zero.
        text = re.sub(r"(%|ppm)\s*(?=\+|\)|$)", r"\1 of reading ", text) if own not in _SHARES else text
        return resolve_size(text, estimate=self.reading if of is None else of, unit=unit or own)

    def tolerance_text(self) -> str:
        row = self._row("tolerance")
        return row["value"] if row else self.instrument.tolerance

    def limits(self, tolerance: str, *, indication: float | None = None) -> tuple[float | None, float | None]:
        """The least and greatest error allowed by "±0.02", "+0.03 / -0.01", or one side alone such as
        "+0.03".
        """
        text = re.sub(r"^\+\s*/?\s*-", "±", tolerance.strip().replace("−", "-").replace("–", "-"))
        if text[0] not in "+-":
            size = self.size(text, of=indication)
            if size == 0 and not re.search("[1-9]", text):
                raise Refusal(_("A tolerance of zero accepts nothing. Leave it empty if there is none."))
            return -size, size
        sides = _ONE_SIDE.split(text)
        signed = sorted(self.size(side[1:], of=indication) * (1 if side[0] == "+" else -1) for side in sides)
        if len(signed) == 1:
            return (None, signed[0]) if text[0] == "+" else (signed[0], None)
        if len(signed) > 2:
            raise Refusal(_("A tolerance has two limits at most, as in +0.03 / -0.01."))
        return signed[0], signed[1]

    def _row(self, name: str) -> dict[str, Any] | None:
        needed = self.selected_range or abs(self.reading)
        rows = [row for row in self.instrument.data_sheet if row["name"] == name]
        covering = [row for row in rows if not row["up_to"] or float(row["up_to"]) >= needed]
        return min(covering, key=lambda row: float(row["up_to"] or "inf"), default=None)

    def _ends(self) -> tuple[float, float]:
        if not self.instrument.range_to:
            raise self._missing(_("range"))
        return float(self.instrument.range_from or 0), float(self.instrument.range_to)

    def _missing(self, name: str) -> NoData:
        return NoData(
            _("%(instrument)s has no “%(name)s” for this point. Add it to the instrument's record.")
            % {"instrument": self.instrument, "name": name}
        )


# Where the unit is itself a share, "2 %" is ambiguous and the engine asks which is meant.
_SHARES = {"%", "ppm", "%RH", "%HR", "% RH", "% HR"}
