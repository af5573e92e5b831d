"""Balances and meters may put a reading's sign, or its unit, in a cell of its own."""

from lab.documents.reading import labels, notes
from lab.documents.reading.cells import Cell, Kind, read_cell
from lab.documents.reading.units import as_unit
from uncertainty.messages import Message

Cells = dict[int, Cell]


def with_signs(cells: Cells, before: dict[int, str], *, spaced: bool) -> tuple[Cells, list[Message]]:
    """In a column with no plus, a dash may mean anything, so it is only pointed out."""
    dashed = [row for row, sign in before.items() if sign in ("-", "−") and cells[row].value[:1].isdigit()]
    only_signs = set(before.values()) <= {"+", "-", "−", ""}
    if only_signs and "+" in before.values():
        return cells | {row: read_cell("-" + cells[row].text.lstrip("+")) for row in dashed}, []
    doubts = [(row, cells[row].text) for row in dashed if only_signs or spaced]
    return cells, notes.about_cells(notes.MAYBE_NEGATIVE, doubts)


def with_units(cells: Cells, after: dict[int, str], head: list[str]) -> Cells:
    """A meter that changes range changes its unit, and 950 mV must not pass for 950 V."""
    if any(text and not labels.UNITS.search(labels.words_of(text)) for text in head):
        return cells
    texts = set(after.values()) - {""}
    if not texts or not all(map(as_unit, texts)):
        return cells
    return cells | {
        row: cell._replace(unit=as_unit(after[row]), text=f"{cell.text} {after[row]}")
        for row, cell in cells.items()
        if cell.kind is Kind.NUMBER and after[row] and not cell.unit
    }
