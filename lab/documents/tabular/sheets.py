"""A grid of text, whatever kind of file it came from."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from lab.documents.tabular import limits
from uncertainty.messages import Message


class StoredNumber(str):
    """A cell that a workbook holds as a number: its point is certainly a decimal mark."""

    __slots__ = ()


@dataclass(frozen=True)
class Sheet:
    """`rows[0]` is row 1 of the file, and all rows have the same length. A text file has no name."""

    name: str
    rows: list[list[str]]
    separator: str = ""
    hidden: bool = False
    notes: list[Message] = field(default_factory=list)
    # A text file whose last line has no end, as when a logger loses power.
    open_ended: bool = False


def rectangle(rows: Iterable[list[str]]) -> list[list[str]]:
    """The rows at one length, without the empty ones at the foot or the empty columns on the right."""
    grid = list(rows)
    for row in grid:
        while row and not row[-1]:
            row.pop()
    while grid and not grid[-1]:
        grid.pop()
    width = max(map(len, grid), default=0)
    limits.check_extent(rows=len(grid), columns=width, cells=len(grid) * width)
    return [row + [""] * (width - len(row)) for row in grid]


def column_letter(index: int) -> str:
    """A for 0 and AA for 26, as in a spreadsheet."""
    before, last = divmod(index, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)
