"""Balances and meters may put a reading's name, sign, unit or flag in a cell of its own."""

import re

from lab.documents.tabular import notes
from lab.documents.tabular.layout import row_labels
from lab.documents.tabular.values.cells import Cell, Kind, read_cell
from lab.documents.tabular.values.units import as_unit
from uncertainty.messages import Message, say

Cells = dict[int, Cell]


def with_signs(cells: Cells, before: dict[int, str], *, spaced: bool) -> tuple[Cells, list[Message]]:
    """Join signs to their numbers. If the column has no plus sign, a dash only gets a warning."""
    dashed = [row for row, sign in before.items() if sign in ("-", "−") and cells[row].value[:1].isdigit()]
    only_signs = set(before.values()) <= {"+", "-", "−", ""}
    if only_signs and "+" in before.values():
        return cells | {row: read_cell("-" + cells[row].text.lstrip("+")) for row in dashed}, []
    warnings = [(row, cells[row].text) for row in dashed if only_signs or spaced]
    return cells, notes.about_cells(notes.MAYBE_NEGATIVE, warnings)


def name_before(before: dict[int, str]) -> str:
    """The name that every row puts before its reading, as in 'T= 20.1'."""
    names = set(before.values()) - {""}
    return name[:-1].strip() if len(names) == 1 and (name := names.pop()).endswith(("=", ":")) else ""


def about_flags(texts: dict[int, str]) -> list[Message]:
    """A warning if the lines have different flags, such as a balance's stable, gross, tare or net."""
    flags = sorted(set(texts.values()))
    if not 1 < len(flags) < min(len(texts), 5):
        return []
    if not all(re.fullmatch(r"[?*]? ?[A-Z]{0,2}#?", flag) for flag in flags):
        return []
    return [say(notes.FLAGS, flags=", ".join(f"'{flag}'" for flag in flags))]


def with_units(cells: Cells, after: dict[int, str], head: list[str]) -> Cells:
    """Join each reading to the unit in the next cell, so that 950 mV is not taken for 950 V."""
    if any(text and not row_labels.UNITS.search(row_labels.words_of(text)) for text in head):
        return cells
    texts = set(after.values()) - {""}
    if not texts or not all(map(as_unit, texts)):
        return cells
    return cells | {
        row: cell._replace(unit=as_unit(after[row]), text=f"{cell.text} {after[row]}")
        for row, cell in cells.items()
        if cell.kind is Kind.NUMBER and after[row] and not cell.unit
    }
