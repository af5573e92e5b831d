"""The pieces that budget tables and fit tables share."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from rich import box
from rich.table import Table
from rich.text import Text

from uncertainty.results import ResultWarning
from uncertainty.rounding import last_place, round_uncertainty, significant, to_place


def figure(number: float | None, digits: int = 3) -> str:
    if number is None:
        return "–"
    text = significant(number, digits)
    return text if number == 0 or 1e-4 <= abs(number) < 1e7 else f"{Decimal(text):.{digits - 1}e}"


def beside(value: float | None, u: float) -> str:
    """A value to the third digit of its uncertainty, or in full if it has none."""
    if value is None or not u:
        return "–" if value is None else f"{value:.15g}"
    text = to_place(value, min(0, last_place(round_uncertainty(u, 3))))
    return f"{Decimal(text):e}" if 0 < abs(float(text)) < 1e-4 else text


def table(words: Sequence[str], figures: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    """Columns of words and then of figures. A cell that does not fit wraps, and is never cut short."""
    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for heading in words:
        grid.add_column(heading, overflow="fold")
    for heading in figures:
        grid.add_column(heading, justify="right", overflow="fold")
    for row in rows:
        grid.add_row(*map(Text, row))
    return grid


def warnings(given: Iterable[ResultWarning]) -> Iterator[Text]:
    for warning in given:
        yield Text.assemble((f"Warning ({warning.code}): ", "bold yellow"), warning.message)


def printable(text: str) -> str:
    """A file's control characters must not reach the terminal."""
    return "".join(c if c.isprintable() else " " for c in text)
