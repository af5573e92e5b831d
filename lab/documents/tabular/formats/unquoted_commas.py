"""Commas that separate the cells and also stand, unquoted, inside numbers."""

import re
from itertools import pairwise

from lab.documents.tabular.layout.rows import Row
from lab.documents.tabular.values.cells import Kind
from uncertainty.messages import excerpt, gettext_noop, refusal


def refuse_cut_numbers(heads: list[Row], data: list[Row]) -> None:
    """Refuse a row such as '1,99,80' under 'n,reading', which would be read as 99."""
    width = max(_width(row) for row in heads)
    longer = [row for row in data if _width(row) > width]
    fitting = next((row for row in data if _width(row) == width), None)
    for row in longer:
        if _may_be_cut(row, fitting):
            raise refusal(
                gettext_noop(
                    "Row %(row)s, '%(text)s', has more cells than the head, so a comma may have cut a "
                    "number in two. Save the file with semicolons, or give every column a head."
                ),
                row=row.number,
                text=excerpt(",".join(cell.text for cell in row.cells).rstrip(",")),
            )


def _width(row: Row) -> int:
    return max(i for i, cell in enumerate(row.cells) if cell.kind is not Kind.EMPTY) + 1


def _may_be_cut(row: Row, fitting: Row | None) -> bool:
    """`fitting` is a row as long as the head, if there is one."""
    if fitting and len(row.places(Kind.NUMBER)) <= len(fitting.places(Kind.NUMBER)):
        return False
    has_points = any("." in cell.value for cell in row.cells)
    for place, (left, right) in enumerate(pairwise(row.cells)):
        if not re.fullmatch(r"[-+−]?\d+", left.text) or right.kind is not Kind.NUMBER:
            continue
        if not has_points and right.text[0].isdigit():
            return True
        # A whole number where other rows have decimals, and then what could be the rest of it.
        stands_out = fitting and place < _width(fitting) and "." in fitting.cells[place].value
        if stands_out and re.fullmatch(r"\d{3}\.\d+|\d+", right.text):
            return True
    return False
