"""Lines such as 'T=20.1 C RH=45.2 %', in which every reading carries its name."""

import re
from collections import Counter
from collections.abc import Sequence

from lab.documents.tabular.values.cells import Kind, read_cell

LONGEST = 1000

_NAME = re.compile(r"(?:^|(?<=[\s,;|]))([^\W\d]\w{0,19}(?: ?[(\[][^\s()\[\]]{1,10}[)\]])?) ?[=:](?!\d\d:)")
_MOMENT = re.compile(r"\d\d?:\d\d[\d:]*(?:[.,]\d{1,6})?|\d{1,4}\.\d\d?\.\d{1,4}")
_FIGURE = re.compile(r"\d[.,]\d")


def _cells(line: str) -> list[str]:
    """Whatever stands before the first name, then each name and its value."""
    before, *rest = _NAME.split(line) if len(line) <= LONGEST else [line]
    cells = [before.strip(" \t,;|->")]
    for name, value in zip(rest[::2], rest[1::2], strict=True):
        cells += [f"{name}=", value.strip(" \t,;|")]
    return cells


def are_pairs(lines: Sequence[str]) -> bool:
    """Whether most lines have the same names, with a number after one of them."""
    split = [_cells(line) for line in lines]
    # A figure before the first name is a table's cell, and the pairs are then its settings or remarks.
    if any(
        _FIGURE.search(_MOMENT.sub("", cells[0]))
        for cells in split
        if not cells[0][:1].isalpha() or cells[1:]
    ):
        return False
    names = Counter(
        tuple(cells[1::2])
        for cells in split
        if any(read_cell(value).kind is Kind.NUMBER for value in cells[2::2])
    )
    return max(names.values(), default=0) > max(1, len(lines) / 2)


def split_pairs(lines: Sequence[str]) -> list[list[str]]:
    """A column for each name, so that a line which lacks one does not shift the rest."""
    places: dict[tuple[str, int], int] = {}
    split = [_cells(line) for line in lines]
    usual = Counter(tuple(cells[1::2]) for cells in split if len(cells) > 1).most_common(1)[0][0]
    for i, name in enumerate(usual):
        places[name, usual[:i].count(name)] = 1 + 2 * i
    rows = []
    for line, cells in zip(lines, split, strict=True):
        names = cells[1::2]
        keys = [(name, names[:i].count(name)) for i, name in enumerate(names)]
        if not keys or not all(key in places for key in keys):
            rows.append([f"# {line.strip()}" if line.strip() else ""])
            continue
        row = [cells[0], *[""] * (2 * len(usual))]
        for key, value in zip(keys, cells[2::2], strict=True):
            row[places[key] : places[key] + 2] = key[0], value
        rows.append(row)
    return rows
