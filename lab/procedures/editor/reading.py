"""From what was typed in the editor to a procedure's data, with each fault at its field."""

import re
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Literal

from django.core.exceptions import ValidationError
from django.utils.text import slugify
from django.utils.translation import gettext as _

from lab.procedures.dry_run.places import Place
from lab.procedures.editor.posted import keys_of
from lab.procedures.editor.values import value_of
from lab.procedures.outline.filled import Filled, texts_of
from lab.procedures.outline.parts import Choice, Collection, Data, Field
from lab.procedures.outline.section import IN_SECTIONS, SECTIONS
from lab.refusal import Refusal, explain
from lab.validation import REQUIRED
from uncertainty import BudgetError

# A draft can be saved with what is missing or wrong. It cannot where what was typed would be lost.
Severity = Literal["missing", "wrong", "unsavable"]
_SECTION_KEY = re.compile(r"[a-z][a-z0-9_]{0,19}")


@dataclass(frozen=True)
class Mark:
    """A fault at a field or a collection of an item or, with no `key`, at the item."""

    item: Filled
    key: str
    text: str
    severity: Severity = "wrong"


class Reading:
    """`data` has its single quantity as the section "", and is there however much is missing or wrong."""

    def __init__(self, whole: Filled) -> None:
        self.marks: list[Mark] = []
        self.format = 1
        self._spots: dict[Place, tuple[Filled, str]] = {}
        self._names: dict[Filled, str] = {}
        self.data = self._item(whole, [()])

    def mark(self, place: Place, text: str) -> None:
        """At the field of this place, or at the nearest thing around it. One fault a field is enough."""
        item, key = next(
            self._spots[place[:n]] for n in range(len(place), -1, -1) if place[:n] in self._spots
        )
        if not any(
            (mark.item, mark.key) == (item, key) and (key or mark.text == text) for mark in self.marks
        ):
            self.marks.append(Mark(item, key, text))

    def _item(self, item: Filled, places: list[Place]) -> Data:
        """A row of several points has several places."""
        data = self._fields(item) | self._cells(item, places)
        for place in places:
            self._spots[place] = (item, "")
            for position, part in enumerate(filter(item.applies, item.collection.fields)):
                self._spots[*place, *_key(part, item).split(".")] = (item, part.key)
                self._spots[*place, position] = (item, part.key)
        for collection in filter(item.applies, item.collection.collections):
            self._spots[*places[0], collection.key] = (item, collection.key)
            if found := self._collection(collection, item, (*places[0], collection.key)):
                data[collection.key] = found
        return data

    def _fields(self, item: Filled) -> Data:
        """Only what was retyped is written, so that the rest stays exactly as it was stored."""
        data, shown = deepcopy(item.stored), texts_of(item, item.stored)
        in_sight = [key for part in filter(item.applies, item.collection.fields) for key in keys_of(part)]
        retyped = {key for key in in_sight if item.texts[key] != shown[key]}
        for part in item.collection.fields:
            if not item.applies(part):
                # What only a section has goes when the sections do, even if nothing else was retyped.
                if retyped or part.only == IN_SECTIONS:
                    _remove(data, part, item)
                continue
            value = self._value(part, item)
            if part.kind == "section" or retyped.intersection([*keys_of(part), *part.depends_on]):
                _remove(data, part, item)
                for key, written in _written(part, item, value).items():
                    _put(data, key, written)
                    self.format = max(self.format, part.since)
        return data

    def _value(self, part: Field, item: Filled) -> Any:
        text = item.texts[part.key]
        if not any(item.texts[key] for key in keys_of(part)):
            if part.required:
                self.marks.append(Mark(item, part.key, str(REQUIRED), "missing"))
            return ""
        if part.kind == "section":
            return next(
                (self._names[other] for other in item.nearest("sections") if other.token == text), text
            )
        try:
            return value_of(part, item)
        except ValidationError as error:
            self.marks.append(Mark(item, part.key, " ".join(error.messages)))
        except (BudgetError, Refusal) as error:
            self.marks.append(Mark(item, part.key, explain(error)))
        return text

    def _cells(self, item: Filled, places: list[Place]) -> Data:
        if (across := item.collection.across) is None:
            return {}
        values: dict[Any, Any] = {}
        for index, (cell, head) in enumerate(item.cells()):
            step = head.texts["name"] if across.by_name else index
            values[step] = self._value(cell, item)
            self._spots |= {(*place, across.key, step): (item, cell.key) for place in places}
        return {across.key: values if across.by_name else list(values.values())}

    def _collection(self, collection: Collection, outer: Filled, place: Place) -> Any:
        items = outer.used(collection)
        if collection.required and not items:
            why = _("Add at least one.") if collection.add else _("Fill in at least one row.")
            self.marks.append(Mark(outer, collection.key, why, "missing"))
        if collection.shape == "single":
            return (self._item(items[0], [place]) or {collection.fields[0].key: ""}) if items else None
        if collection.shape == "named":
            self._name(collection, items)
            named = {self._names[item]: self._item(item, [(*place, self._names[item])]) for item in items}
            return {name: collection.pack(_without_name(data))[0] for name, data in named.items()}
        found: list[Any] = []
        for item in items:
            count = len(collection.pack(item.texts))
            found += collection.pack(self._item(item, [(*place, len(found) + n) for n in range(count)]))
        return found

    def _name(self, collection: Collection, items: list[Filled]) -> None:
        field = next(part for part in collection.fields if part.key == "name")
        taken: list[str] = []
        for item in items:
            name = item.texts["name"] if item.applies(field) else ""
            if item.applies(field) and not name and not field.required:
                name = _made_name(item, [*taken, *(other.texts["name"] for other in items)])
            elif item.applies(field) and not name:
                name = " " * len(taken)  # an unfinished draft keeps each nameless item apart
            if name.strip() and (why := _against_name(name, taken, collection)):
                self.marks.append(Mark(item, "name", why, "unsavable"))
            self._names[item] = name
            taken.append(name)


def _against_name(name: str, taken: list[str], collection: Collection) -> str:
    if name in taken:
        return _("“%(name)s” names two things. Rename one of them.") % {"name": name}
    if collection is SECTIONS and not _SECTION_KEY.fullmatch(name):
        return _("Use up to 20 small letters, digits and underscores, starting with a letter.")
    return ""


def _made_name(item: Filled, taken: list[str]) -> str:
    """From its title. A check's is kept clear of the names in formulas."""
    stem = slugify(item.texts["title"]).replace("-", "_")
    if item.collection is not SECTIONS:
        stem = f"{stem[:40]}_check" if stem[:1].isalpha() else "check"
    else:
        stem = stem[:17].rstrip("_") if stem[:1].isalpha() else "section"
    return next(name for n in range(1, len(taken) + 2) if (name := stem + f"_{n}" * (n > 1)) not in taken)


def _without_name(data: Data) -> Data:
    return {key: value for key, value in data.items() if key != "name"}


def _key(part: Field, item: Filled) -> str:
    return item.texts[part.keyed_by] if part.keyed_by else part.key


def _written(part: Field, item: Filled, value: Any) -> Data:
    """A required field is stored even while empty, so that an unfinished draft reopens with it."""
    if isinstance(part, Choice):
        if not part.is_stored:
            return dict(part.stores.get(value, {}))
        if part.follows and value == part.implied.get(item.texts[part.follows]):
            return {}
    return {_key(part, item): value} if value != "" or part.required else {}


def _remove(data: Data, part: Field, item: Filled) -> None:
    keys = [part.key]
    if isinstance(part, Choice) and not part.is_stored:
        keys = [key for written in part.stores.values() for key in written]
    elif part.keyed_by:
        chooser = next(other for other in item.collection.fields if other.key == part.keyed_by)
        keys = list(chooser.choices) if isinstance(chooser, Choice) else []
    for key in keys:
        table, _dot, last = key.rpartition(".")
        if isinstance(inner := data.get(table) if table else data, dict):
            inner.pop(last, None)


def _put(data: Data, key: str, value: Any) -> None:
    table, _dot, last = key.rpartition(".")
    if table and not isinstance(data.get(table), dict):
        data[table] = {}
    (data[table] if table else data)[last] = value
