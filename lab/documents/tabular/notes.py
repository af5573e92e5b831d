"""Tells the user what was left out, and what to check."""

from collections.abc import Iterable, Sequence

from lab.documents.tabular.layout.rows import Row
from uncertainty.messages import Message, excerpt, gettext_noop, say

MOST_RANGES = 12

NOT_DATA = gettext_noop("Left out as a title, settings or remarks: row %(rows)s ('%(text)s').")
SUMMARY = gettext_noop("Left out as a summary or footer: row %(rows)s ('%(text)s').")
NO_READING = gettext_noop("Left out as an overload or a missing value: row %(rows)s ('%(text)s').")
NOT_A_NUMBER = gettext_noop("Left out as not a number: row %(rows)s ('%(text)s').")
BRACKETED = gettext_noop("Left out, as brackets may mean a minus or a doubt: row %(rows)s ('%(text)s').")
OTHER_UNIT = gettext_noop("Left out as not in the column's unit: row %(rows)s ('%(text)s').")
EMPTY = gettext_noop("There is no value in row %(rows)s.")
MAYBE_CODE = gettext_noop("Kept, but it may be a code for no reading: row %(rows)s ('%(text)s').")
MAYBE_NEGATIVE = gettext_noop("The dash before it was not read as a minus sign: row %(rows)s ('%(text)s').")
MAYBE_CUT = gettext_noop("Kept, but the file may have been cut off in it: row %(rows)s ('%(text)s').")
FLAGS = gettext_noop(
    "Its rows are flagged differently (%(flags)s). All are kept: check for unstable, gross or tare values."
)
MAYBE_SUMMARY = gettext_noop("Kept, but it equals the mean or sum of the rest: row %(rows)s ('%(text)s').")


def ranges(numbers: Iterable[int]) -> str:
    """'1–3, 7' for 1, 2, 3 and 7."""
    spans: list[list[int]] = []
    for number in sorted(numbers):
        if spans and spans[-1][1] == number - 1:
            spans[-1][1] = number
        else:
            spans.append([number, number])
    shown = [str(first) if first == last else f"{first}–{last}" for first, last in spans[:MOST_RANGES]]
    return ", ".join(shown) + (", …" if len(spans) > MOST_RANGES else "")


def about_cells(template: str, cells: Sequence[tuple[int, str]]) -> list[Message]:
    """One note for all the cells, which quotes the first."""
    return [say(template, rows=ranges(row for row, _ in cells), text=excerpt(cells[0][1]))] if cells else []


def about_rows(template: str, rows: Iterable[Row]) -> list[Message]:
    return about_cells(template, sorted((row.number, row.text) for row in rows))


def in_column(letter: str, note: Message) -> Message:
    return say(gettext_noop("Column %(letter)s: %(note)s"), letter=letter, note=note)


def in_sheet(name: str, note: Message) -> Message:
    return say(gettext_noop("Sheet '%(sheet)s': %(note)s"), sheet=excerpt(name), note=note)
