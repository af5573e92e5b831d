"""The trial finds a unit of the wrong kind where it is used. This also marks it where it was typed."""

import re
from collections.abc import Iterator, Sequence

from lab.procedures.editor.reading import Mark
from lab.procedures.outline.filled import Filled
from lab.procedures.outline.section import SECTIONS
from uncertainty.tokens import NAME


def at_the_units(whole: Filled, marks: Sequence[Mark]) -> list[Mark]:
    marked = {mark.item for mark in marks if mark.key == "unit"}
    found = []
    for item in whole.walk():
        unit = item.texts.get("unit", "")
        if unit and unit != item.stored.get("unit") and item not in marked:
            named = re.compile(rf"(?<!\w){re.escape(unit)}(?!\w)")
            about = (mark for mark in marks if named.search(mark.text) and _concerns(mark, item))
            if mark := next(about, None):
                found.append(Mark(item, "unit", mark.text))
    return found


def _concerns(mark: Mark, item: Filled) -> bool:
    """Whether the fault lies in the item's card, or names it. A model's field names every input."""
    around = list(_with_those_around(mark.item))
    if item.collection is SECTIONS or item.outer not in around:
        return False
    formula = "" if mark.key == "model" else mark.item.texts.get(mark.key, "")
    return item in around or item.texts.get("name") in NAME.findall(f"{formula} {mark.text}")


def _with_those_around(item: Filled | None) -> Iterator[Filled]:
    while item:
        yield item
        item = item.outer
