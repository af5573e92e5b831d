"""A row whose cells have each been classified as a number, a date, text and so on."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from lab.documents.tabular.values.cells import Cell, Kind, read_cell

# Enough rows to tell what a column holds.
SAMPLE = 500


@dataclass(slots=True, eq=False)
class Row:
    number: int
    cells: list[Cell]
    after_blank: bool

    def places(self, *kinds: Kind) -> list[int]:
        return [i for i, cell in enumerate(self.cells) if cell.kind in kinds]

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell.kind is not Kind.EMPTY]

    @property
    def label(self) -> str:
        """The words with which the row starts, if it starts with words."""
        first = next(cell for cell in self.cells if cell.kind is not Kind.EMPTY)
        return first.text if first.kind is Kind.TEXT and not first.text[0].isdigit() else ""

    @property
    def text(self) -> str:
        return " | ".join(cell.text for cell in self.filled)

    @property
    def has_figures(self) -> bool:
        numbers = any(cell.kind is Kind.NUMBER for cell in self.cells)
        return numbers and not self.label.startswith(("# ", "//"))


def filled_rows(grid: Sequence[Sequence[str]]) -> list[Row]:
    rows: list[Row] = []
    for number, texts in enumerate(grid, 1):
        cells = [read_cell(text) for text in texts]
        if any(cell.kind is not Kind.EMPTY for cell in cells):
            rows.append(Row(number, cells, after_blank=not rows or rows[-1].number < number - 1))
    return rows


def usual_kinds(rows: Sequence[Row]) -> dict[int, Kind]:
    """What most cells are, in each column that holds anything, from left to right."""
    kinds = {}
    for i, cells in enumerate(zip(*(row.cells for row in rows[:SAMPLE]), strict=True)):
        counts = Counter(cell.kind for cell in cells if cell.kind not in (Kind.EMPTY, Kind.NO_READING))
        if counts:
            kinds[i] = max((Kind.NUMBER, Kind.MOMENT, Kind.TEXT), key=counts.__getitem__)
    return kinds


def numeric_places(rows: Sequence[Row]) -> list[int]:
    return [i for i, kind in usual_kinds(rows).items() if kind is Kind.NUMBER]
