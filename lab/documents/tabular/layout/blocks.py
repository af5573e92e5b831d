"""Finds the tables of a sheet among its titles, settings and remarks."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from lab.documents.tabular.layout import row_labels
from lab.documents.tabular.layout.rows import SAMPLE, Row, numeric_places, usual_kinds
from lab.documents.tabular.values.cells import Cell, Kind
from lab.documents.tabular.values.units import as_unit, split_head

MOST_HEAD_ROWS = 12

# Such as '99.8O', '(0.5)' or 'about 20.1': a reading that cannot be used, and no head.
_SPOILT_NUMBER = re.compile(r"(?:[a-z]{2,7}\.? )?[(<>~≈?*]? ?[-+−]?\d+[.,]\d\S{0,12}")


@dataclass(eq=False)
class Block:
    above: list[Row]  # everything between the table before and this one's first row of data
    body: list[Row]
    heads: list[Row] = field(default_factory=list)
    remarks: list[Row] = field(default_factory=list)  # rows of words among the data

    @property
    def size(self) -> int:
        return sum(len(row.places(Kind.NUMBER)) for row in self.body)


def find_blocks(rows: list[Row]) -> list[Block]:
    tables: list[Block] = []
    for words, run in _runs(rows):
        last = tables[-1] if tables else None
        if last and (not run or _continues(last, words, run)):
            last.remarks += words
            last.body += run
        elif run:
            tables.append(_table(words, run))
    largest = max(tables, key=lambda table: table.size, default=None)
    kept: list[Block] = []
    passed: list[Row] = []
    for table in tables:
        if largest and table is not largest and _is_settings(table, largest):
            passed += sorted([*table.above, *table.body, *table.remarks], key=lambda row: row.number)
        else:
            table.above, passed = passed + table.above, []
            kept.append(table)
    return kept


def _runs(rows: list[Row]) -> Iterator[tuple[list[Row], list[Row]]]:
    """Each stretch of rows with figures, and the rows of words before it."""
    words: list[Row] = []
    run: list[Row] = []
    for row in rows:
        is_data = _is_data(row)
        if run and (not is_data or _is_numbered_head(row, run)):
            yield words, run
            words, run = [], []
        (run if is_data else words).append(row)
    yield words, run


def _is_data(row: Row) -> bool:
    """A row with figures, or a logged line that has an event or an overload in their place."""
    if row.has_figures:
        return True
    first = row.filled[0]
    if first.kind is Kind.MOMENT:
        return len(row.filled) > 1
    if all(_SPOILT_NUMBER.fullmatch(cell.text) for cell in row.filled):
        return True
    return all(
        cell.kind is Kind.NO_READING and not re.fullmatch(r"[-*#]{4,}", cell.text) for cell in row.filled
    )


def _counts(row: Row) -> bool:
    """Whether the row's numbers run 1, 2, 3 or 101, 102, as repeats and channels do."""
    cells = [row.cells[i] for i in row.places(Kind.NUMBER)]
    if len(cells) < 2 or not all(cell.is_whole for cell in cells) or row.places(Kind.MOMENT):
        return False
    numbers = [int(cell.value.partition("E")[0].partition(".")[0]) for cell in cells]
    return numbers[0] % 100 == 1 and all(b in (a + 1, numbers[0]) and a != b for a, b in pairwise(numbers))


def _is_numbered_head(row: Row, run: list[Row]) -> bool:
    return bool(row.label) and _counts(row) and (row.after_blank or row.text == run[0].text)


def _covers(row: Row, places: list[int]) -> bool:
    """Whether the row has words over at least half of these columns."""
    over = sum(row.cells[i].kind is Kind.TEXT for i in places)
    return over > 0 and 2 * over >= len(places) and (len(row.filled) > 1 or len(places) == 1)


def _continues(table: Block, words: list[Row], run: list[Row]) -> bool:
    """Whether the run is more of the table, after a remark or a repeat of its head."""
    places = numeric_places(run)
    if _is_numbered_head(run[0], table.heads or run[-1:]) or (words and _names_statistics(words[-1])):
        return False
    known = {row.text for row in table.heads}
    if any(row.text in known for row in words):
        return all(row.text in known or re.search(r"(?i)\bp[aá]g(e|ina)\b", row.text) for row in words)
    if not table.heads and all(row.label for row in table.body[:SAMPLE]) and not run[0].label:
        return False
    heads = [
        row for row in words if _covers(row, places) and not row_labels.says(row_labels.SUMMARY, row.label)
    ]
    if not heads:
        return True
    if places != numeric_places(table.body):
        return False
    # Under a head of its own, words in place of one row's readings do not begin another table.
    names = {cell.text for cell in heads[-1].filled}
    over = {heads[-1].cells[i].text for i in places}
    lone = len(words) == 1 and not words[0].after_blank and not any(split_head(name)[1] for name in names)
    return lone and len(over) == 1 and (bool(table.heads) or len(names) == 1)


def _names_statistics(row: Row) -> bool:
    return all(row_labels.says(row_labels.SUMMARY, cell.text) for cell in row.filled)


def _table(words: list[Row], run: list[Row]) -> Block:
    above, start = list(words), 0
    numbered = []
    while start < min(len(run) - 1, SAMPLE):
        row, rest = run[start], run[start + 1 : start + 1 + SAMPLE]
        if not _stands_above(row, rest, above):
            break
        spans = all(row.cells[i].kind is not Kind.EMPTY for i in usual_kinds(rest))
        if _counts(row) or (spans and not rest[0].after_blank):
            numbered.append(row)
        elif spans:
            numbered.clear()
        above.append(row)
        start += 1
    body = run[start:]
    heads = _heads(above, numeric_places(body))
    if numbered and (not heads or _counts(numbered[-1]) or not _has_full_head(heads, numeric_places(body))):
        heads.append(numbered[-1])
    return Block(above, body, heads)


def _has_full_head(above: list[Row], places: list[int]) -> bool:
    return any(all(row.cells[i].kind is Kind.TEXT for i in places) for row in above[-MOST_HEAD_ROWS:])


def _stands_above(row: Row, rest: list[Row], above: list[Row]) -> bool:
    """Whether a row with figures is a setting or a head, and not the first row of data."""
    kinds = usual_kinds(rest)
    places = [i for i, kind in kinds.items() if kind is Kind.NUMBER]
    if not places or not row.has_figures:
        return False
    headed = _has_full_head(above, places)
    start = row.cells.index(row.filled[0])
    if not headed and _names_points(row, rest):
        return True
    if _counts(row) and not any(_counts(other) for other in rest):
        decimals = any(not other.cells[i].is_whole for other in rest for i in row.places(Kind.NUMBER))
        if decimals and not headed and (len(row.filled) > 2 or start > min(kinds) or row.label):
            return True
    if any(kinds.get(i) is Kind.MOMENT for i in row.places(Kind.TEXT) if not row.cells[i].text[0].isdigit()):
        return True
    if not row.label or row_labels.says(row_labels.SUMMARY, row.label):
        return False
    if row_labels.says(row_labels.SETTING, row.label):
        return not any(other.label == row.label for other in rest)
    if kinds.get(start) is Kind.TEXT:
        return not headed and _is_numbered_head(rest[0], [row])
    return not headed or row.label.endswith((":", "="))


def _names_points(row: Row, rest: list[Row]) -> bool:
    """True if the row is a head such as '10 mm, 20 mm', above readings that have no unit."""
    places = row.places(Kind.NUMBER)
    stated = len(places) > 1 and all(row.cells[i].unit for i in places)
    return stated and not any(cell.unit for other in rest for cell in other.cells)


def _heads(above: list[Row], places: list[int]) -> list[Row]:
    """The last row that names the columns, and the rows that touch it from above."""
    words = [row for row in above[-MOST_HEAD_ROWS:] if not row.has_figures]
    named = [row for row in words if _covers(row, places) or _is_short_head(row, places)]
    fullest = [row for row in named if len(row.filled) > 1] or named
    if not fullest:
        return []
    heads = [fullest[-1]]
    for row in reversed(words[: words.index(heads[0])]):
        if heads[0].number - row.number > 1 and not all(
            map(_is_unit, heads[0].filled[1:] or heads[0].filled)
        ):
            break
        heads.insert(0, row)
    # In a single column, only a unit makes the line before it part of the head.
    return [row for row in heads if len(row.filled) > 1] or heads[
        -2 if _is_unit(heads[-1].filled[0]) else -1 :
    ]


def _is_unit(cell: Cell) -> bool:
    return as_unit(cell.text.strip("()[]")) is not None


def _is_short_head(row: Row, places: list[int]) -> bool:
    """True for 'Point, Readings' over several columns, or a row of units with some left empty."""
    return len(row.filled) > 1 and any(row.cells[i].kind is Kind.TEXT for i in places)


def _is_settings(table: Block, main: Block) -> bool:
    """True for lines such as 'Samples, 10', above or below the data."""
    if len(table.body) == 1 and (not table.heads or _names_statistics(table.heads[-1])):
        return True
    if not all(row.label for row in table.body):
        return False
    if not table.heads:
        return True
    places, head = numeric_places(table.body), table.heads[-1]
    names = {head.cells[i].text for i in places} - {""}
    alike = len({re.sub(r"\d+|\b\w\b", "", row.label) for row in table.body}) == 1 < len(table.body)
    shared = bool(main.heads) and names <= {cell.text for cell in main.heads[-1].filled}
    return not (
        alike or shared or any(split_head(name)[1] for name in names) or min(len(names), len(table.body)) > 1
    )
