"""Rows of a table that sum up its readings, or follow them as a footer."""

from collections import Counter
from decimal import Decimal
from itertools import pairwise

from lab.documents.tabular.layout import row_labels
from lab.documents.tabular.layout.rows import Row, usual_kinds
from lab.documents.tabular.values.cells import Kind


def summary_rows(body: list[Row]) -> set[Row]:
    kinds = usual_kinds(body)
    labelled = {row: label for row in body if (label := row.label)}
    # A word on most rows is a mode of the instrument, such as 'Average'.
    times = Counter(labelled.values())
    rare = {row: label for row, label in labelled.items() if 2 * times[label] <= len(body)}
    strong = {row for row, label in rare.items() if row_labels.says(row_labels.STATISTIC, label)}
    weak = {row for row, label in rare.items() if row_labels.says(row_labels.SUMMARY, label)} - strong
    found = strong | _named_inside(body, kinds)
    # A balance ends its printout with n, x and s, each once; positions may be N, S, E and W.
    symbols = {
        row: word for row, word in rare.items() if word.islower() and row_labels.says(row_labels.SYMBOL, word)
    }
    if len(set(symbols.values())) == len(symbols) > 1:
        found |= weak | symbols.keys()
    elif strong or kinds.get(min(kinds, default=0)) is not Kind.TEXT:
        found |= weak
    else:
        found |= {row for row in weak if _repeats_readings(row, body[: body.index(row)])}
    found |= _footer(body, found, kinds)
    return found if len(found) < len(body) else set()


def _named_inside(body: list[Row], kinds: dict[int, Kind]) -> set[Row]:
    """Rows such as '10 mm, Mean, 10.015', with a statistic's name in place of the repeat's number."""
    found = set()
    for place, kind in kinds.items():
        named = {
            row
            for row in body
            if row.cells[place].kind is Kind.TEXT
            and row_labels.says(row_labels.STATISTIC, row.cells[place].text)
            and any(cell.kind is Kind.NUMBER for cell in row.cells[place + 1 :])
        }
        others = (row.cells[place].text for row in body if row not in named)
        if named and (kind is not Kind.TEXT or all(not text or text[-1].isdigit() for text in others)):
            found |= named
    return found


def _repeats_readings(row: Row, before: list[Row]) -> bool:
    """True if the row's figures all occur above it, as a maximum does and a load called Max need not."""
    places = row.places(Kind.NUMBER)
    return len(before) > 1 and all(
        any(r.cells[i].value == row.cells[i].value for r in before) for i in places
    )


def _footer(body: list[Row], summaries: set[Row], kinds: dict[int, Kind]) -> set[Row]:
    """Closing rows that have words where the others have a time or a running number, in any language."""
    end = len(body)
    while end and (body[end - 1].label or _named_on_the_right(body[end - 1])):
        end -= 1
    data, tail = body[:end], body[end:]
    if not data or not tail:
        return {row for row in body[1:] if row.label.endswith(":") and not body[0].label.endswith(":")}
    first = min(usual_kinds(data), default=0)
    if sum(bool(row.label) for row in data) > len(data) / 4:
        return set()
    keys = [row.cells[first] for row in data[-20:]]
    running = len(keys) > 1 and all(key.is_whole for key in keys)
    running = running and all(Decimal(b.value) - Decimal(a.value) == 1 for a, b in pairwise(keys))
    if running or kinds.get(first) is Kind.MOMENT:
        return set(tail)
    for i, row in enumerate(tail):
        if row in summaries or row.after_blank or not row.label or row.label.endswith((":", "=")):
            return set(tail[i:])
    return set()


def _named_on_the_right(row: Row) -> bool:
    filled = row.filled
    return len(filled) == 2 and row_labels.says(row_labels.STATISTIC, filled[1].text)


def is_cut_short(last: str, others: list[str]) -> bool:
    """Whether the last value has fewer decimals than the rest, which all have the same number of them."""
    decimals = {len(text.partition(".")[2]) for text in others}
    return len(others) > 2 and len(decimals) == 1 and len(last.partition(".")[2]) < decimals.pop()


def is_mean_or_sum(last: str, others: list[str]) -> bool:
    """Whether the last value is, to its own digits, the mean or the sum of the others, and none of them."""
    number, numbers = Decimal(last), [Decimal(text) for text in others]
    if len(numbers) < 3 or number in numbers or -int(number.as_tuple().exponent) < 1:
        return False
    half_step = Decimal(5).scaleb(int(number.as_tuple().exponent) - 1)
    total = sum(numbers, Decimal(0))
    return min(abs(total - number), abs(total / len(numbers) - number)) <= half_step
