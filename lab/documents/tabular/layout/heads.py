"""The name and the unit of each column, from however many rows of head there are."""

import re

from lab.documents.tabular.layout import row_labels
from lab.documents.tabular.layout.blocks import Block
from lab.documents.tabular.layout.rows import Row, numeric_places
from lab.documents.tabular.values.cells import Kind
from lab.documents.tabular.values.units import as_unit, split_head

LONGEST = 200


class Heads:
    def __init__(self, table: Block) -> None:
        places = numeric_places(table.body)
        self.above = table.above[-100:]
        self.units = next((row for row in table.heads[1:] if _holds_units(row, places)), None)
        # A logger's row under the units says how it sampled, and is no part of the name.
        rows = table.heads[: table.heads.index(self.units)] if self.units else table.heads
        self.units = self.units or next(
            (r for r in self.above[::-1] if row_labels.says(row_labels.UNITS, r.label)), None
        )
        self.rows = [row for row in rows if row is not self.units] or table.heads
        self.last = [_clean(cell.text) for cell in self.rows[-1].cells] if self.rows else []
        self.only_units = len(self.rows) == 1 and all(as_unit(self.last[i]) for i in places if i)

    def of(self, place: int) -> tuple[str, str | None]:
        name, unit = split_head(self.last[place]) if self.last else ("", None)
        if group := self._group(place):
            group, shared = split_head(group)
            name, unit = f"{group} {name}".strip(), unit or shared
        if unit is None and self.only_units and len(name) > 1:
            unit = as_unit(name)
        if unit is None and self.units and self.units.cells[place].kind is Kind.TEXT:
            stated = _clean(self.units.cells[place].text).strip("()[] ")
            unit = None if row_labels.says(row_labels.UNITS, stated) else as_unit(stated) or stated or None
        return name, unit or self._stated_above(name)

    def _group(self, place: int) -> str:
        """The cell of the row above that spans this column, or that tells it from a namesake."""
        if len(self.rows) < 2:
            return ""
        upper = [_clean(cell.text) for cell in self.rows[-2].cells]
        if not self.last[place]:
            return upper[place]
        if upper[0].endswith(":"):
            return ""
        repeated = self.last.count(self.last[place]) > 1
        tiered = not self.last[0] or self.rows[-1].has_figures
        return next((text for text in upper[place::-1] if text), "") if repeated or tiered else ""

    def _stated_above(self, name: str) -> str | None:
        """A unit in the preamble, as in 'Temperature = °C' or 'Unit: mm'."""
        for row in reversed(self.above):
            parts = [part for part in re.split(r"\s*[=:|]\s*", row.text[:LONGEST]) if part]
            if len(parts) == 2 and (unit := as_unit(parts[1])) and row not in self.rows:
                general = row is not self.units or len(row.filled) == 1
                if parts[0].casefold() == name.casefold() or (
                    general and row_labels.says(row_labels.UNITS, parts[0])
                ):
                    return unit
        return None


def _clean(text: str) -> str:
    return " ".join(text[:LONGEST].split()).removeprefix("# ").strip("'\"")


def _holds_units(row: Row, places: list[int]) -> bool:
    texts = [row.cells[i].text for i in places if row.cells[i].kind is Kind.TEXT]
    if row_labels.says(row_labels.UNITS, row.label) and len(row.filled) > 1:
        return row.cells[0].text == row.label
    units = [text for text in texts if as_unit(text.strip("()[] ")) or re.fullmatch(r"\[.*\]", text)]
    # 'A, B, C' are names, though two of them are also units.
    letters = all(re.fullmatch("[A-Z]", text) for text in texts) and len(units) < len(texts)
    return bool(units) and 2 * len(units) >= len(texts) and not letters
