"""Filling a class table from a spreadsheet, or from another procedure."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import count, zip_longest
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from lab.procedures.editor.actions import add
from lab.procedures.format.definition import Definition
from lab.procedures.format.files import library
from lab.procedures.format.sections import WrittenSection
from lab.procedures.formulas.calculation import plain_name
from lab.procedures.models import Version
from lab.procedures.outline.filled import Filled
from lab.procedures.outline.results import CLASS_LIMITS, CLASS_NAMES, CLASSES
from lab.refusal import Refusal
from lab.searching import fold
from lab.typed_numbers import split_unit
from lab.typesetting.texts import translated
from lab.validation import read_unit
from uncertainty import BudgetError
from uncertainty.tokens import NAME


class Offer(NamedTuple):
    title: str
    section: WrittenSection


def offered() -> dict[str, Offer]:
    """The class tables of the laboratory's procedures, and of the built-in ones."""
    found: dict[str, Offer] = {}
    for version in Version.objects.exclude(state=Version.State.RETIRED).order_by("search_text", "number"):
        found |= _tables_of(version.definition, f"version {version.pk}", f"{version.code} v{version.number}")
    for code, definition in library().items():
        found |= _tables_of(definition, f"library {code}", _("built in: %(code)s") % {"code": code})
    return found


def _tables_of(definition: Definition, origin: str, called: str) -> Iterator[tuple[str, Offer]]:
    for key, section in definition.sections.items():
        if section.classes:
            where = f"{called}, {translated(section.title)}" if key else called
            yield f"{origin} {key}".strip(), Offer(f"{translated(section.classes.title)} ({where})", section)


def copy_into(section: Filled, chosen: str) -> Filled:
    offer = offered().get(chosen)
    if offer is None or (classes := offer.section.classes) is None:
        raise Refusal(_("Choose the table to copy."))
    data, unit = classes.model_dump(mode="json", exclude_defaults=True), offer.section.unit
    # Its plain numbers were in the other procedure's unit.
    for limit in data["limits"].values() if section.texts["unit"] != unit else ():
        limit.setdefault("unit", unit)
        for row in limit["rows"]:
            if classes.by == "point" and row.get("at") and not split_unit(row["at"])[1]:
                row["at"] += f" {unit}"
    return add(section, CLASSES, data)


def paste_into(table: Filled, text: str, *, classes_are_rows: bool) -> Filled:
    """New limits from a block with its heads. Classes are matched by name."""
    names, rows = _read_block(text, classes_are_rows)
    before = {key: list(items) for key, items in table.lists.items()}
    try:
        return _add_limits(table, names, rows, classes_are_rows)
    except Refusal:  # more classes or limits than a table takes
        table.lists = before
        raise


def _read_block(text: str, classes_are_rows: bool) -> tuple[list[str], list[list[str]]]:
    """The classes, and lines of a head followed by a value for each class."""
    read = csv.reader(text.replace("\0", "").splitlines(), delimiter="\t" if "\t" in text else ";")
    lines = [[cell.strip() for cell in line] for line in read if "".join(line).strip()]
    if classes_are_rows:
        lines = [list(column) for column in zip_longest(*lines, fillvalue="") if any(column)]
    heads, *rows = lines or [[]]
    while heads and not heads[-1]:
        heads.pop()
    names = heads[1:]
    if not rows or not all(names) or not names or any("".join(row[len(heads) :]) for row in rows):
        raise Refusal(_("Copy the block with its heads, in both the first line and the first column."))
    if len(set(map(fold, names))) < len(names):
        raise Refusal(_("Two classes have the same name."))
    return names, rows


def _add_limits(table: Filled, names: list[str], rows: list[list[str]], one_for_each_row: bool) -> Filled:
    _drop_what_is_blank(table)
    known = [fold(head.texts["name"]) for head in table.lists["names"]]
    for name in (name for name in names if fold(name) not in known):
        add(table, CLASS_NAMES, {"name": name})
    order = [fold(head.texts["name"]) for head in table.lists["names"]]
    by_class = [dict(zip(map(fold, names), row[1:], strict=False)) for row in rows]
    lines = [
        (row[0], [values.get(name, "") for name in order]) for row, values in zip(rows, by_class, strict=True)
    ]
    if not one_for_each_row:
        return add(table, CLASS_LIMITS, {"rows": [{"at": at, "values": values} for at, values in lines]})
    added = [_add_limit_headed(table, head, values) for head, values in lines]
    return added[0]


def _add_limit_headed(table: Filled, head: str, values: list[str]) -> Filled:
    """A head such as "q / %" or "Zero (%)" gives its name, title and unit."""
    title, unit = head, ""
    if parts := re.fullmatch(r"(.+?)(?:\s+/\s*(.+)|\s*[(\[](.+)[)\]])", head):
        with suppress(ValidationError, BudgetError):  # the brackets hold a remark
            title, unit = parts[1], read_unit(parts[2] or parts[3])
    stem = "_".join(NAME.findall(plain_name(title)))
    taken = [limit.texts["name"] for limit in table.lists["limits"]]
    name = next(name for n in count(1) if (name := stem + f"_{n}" * (n > 1)) not in taken)
    limit = add(table, CLASS_LIMITS, {"rows": [{"values": values}]})
    limit.texts |= {"name": name, "title": title, "unit": unit}
    return limit


def _drop_what_is_blank(table: Filled) -> None:
    limits = [one for one in table.lists["limits"] if one.has_any(list(CLASS_LIMITS.parts))]
    table.lists["limits"] = limits
    if not any(not row.is_blank for limit in limits for row in limit.lists["rows"]):
        table.lists["names"] = [head for head in table.lists["names"] if head.texts["name"]]
