"""Whether the mark in '69,557' is a decimal mark or groups thousands."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from lab.documents.tabular.values.cells import Cell

DECIMAL, THOUSANDS = "decimal", "thousands"


@dataclass(frozen=True)
class Marks:
    """How a column's lone marks are read. `ambiguous_example` is set if the file does not settle it."""

    grouping: frozenset[str] = frozenset()
    ambiguous_example: str | None = None

    def value(self, cell: Cell) -> str:
        if not cell.has_two_readings or _lone_mark(cell) not in self.grouping:
            return cell.value
        return _grouped(cell)


def _lone_mark(cell: Cell) -> str:
    return "," if cell.has_comma else "."


def _grouped(cell: Cell) -> str:
    return (cell.if_point if _lone_mark(cell) == "," else cell.if_comma) or cell.value


def decide(cells: Sequence[Cell], elsewhere: set[str], answer: str | None = None) -> Marks:
    """`elsewhere` holds the decimal marks that the rest of the sheet proves."""
    open_cells = [cell for cell in cells if cell.has_two_readings]
    proofs = [cell for cell in cells if cell.mark]
    proven = {cell.mark for cell in proofs}
    grouping, ambiguous = set(), []
    for mark in ".,":
        if not (these := [cell for cell in open_cells if _lone_mark(cell) == mark]):
            continue
        if (proven or elsewhere) == {mark}:
            continue
        if len(proven) == 1 and _groups_thousands(these, proofs):
            grouping.add(mark)
        elif mark not in proven or any(_has_groups(cell) for cell in proofs):
            ambiguous.append(these[0])
    if ambiguous and answer == THOUSANDS:
        # Both marks cannot group thousands in one column, so the answer is about the example shown.
        grouping.add(_lone_mark(ambiguous[-1]))
    return Marks(frozenset(grouping), ambiguous[-1].text if ambiguous else None)


def _has_groups(cell: Cell) -> bool:
    return len(re.findall("[.,'’]", cell.text)) > 1


def _groups_thousands(these: list[Cell], proofs: list[Cell]) -> bool:
    """True if the size of the other values shows a thousands mark: '1,002' beside 999.5."""
    if any(_has_groups(cell) for cell in proofs):
        return True
    usual = median(abs(float(cell.value)) for cell in proofs)
    return all(usual > abs(float(_grouped(cell))) / 30 for cell in these)
