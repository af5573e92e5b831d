"""The editor's page: the filled outline as groups, tables and cards, for the templates to set."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from lab.procedures.editor import class_tables
from lab.procedures.editor.controls import Control, condition_of
from lab.procedures.editor.posted import STORED, name_of, prefix_of, settle
from lab.procedures.editor.reading import Mark
from lab.procedures.outline.filled import Filled, fill
from lab.procedures.outline.parts import Collection, Field, Group, Part, leaves
from lab.procedures.outline.section import SECTIONS
from lab.stored import to_text


class Page:
    """`focus` is the card that a button has just made or moved."""

    def __init__(
        self, whole: Filled, marks: Sequence[Mark] = (), *, is_new: bool, focus: Filled | None = None
    ) -> None:
        self.whole, self.is_new, self.focus = whole, is_new, focus
        self.faults: dict[tuple[Filled, str], list[str]] = defaultdict(list)
        for mark in marks:
            self.faults[mark.item, mark.key].append(mark.text)
        self._marked = [(mark.item, mark.key) for mark in marks] + ([(focus, "")] if focus else [])

    @cached_property
    def root(self) -> "Card":
        return Card(self, self.whole)

    @cached_property
    def class_tables(self) -> dict[str, class_tables.Offer]:
        return class_tables.offered()

    def blocks(self, item: Filled, parts: Sequence[Part]) -> Iterator[Any]:
        for part in parts:
            if isinstance(part, Group):
                yield Fold(self, item, part)
            elif isinstance(part, Collection):
                yield (Cards if part.add else Sheet)(self, item, part)
            else:
                yield self.control(item, part)

    def control(self, item: Filled, part: Field) -> Control:
        is_fixed = item is self.whole and part.key == "code" and not self.is_new
        return Control(item, part, self.faults.get((item, part.key), []), is_fixed)

    def needs_a_look(self, item: Filled, keys: Sequence[str] | None = None) -> bool:
        """Whether a fault or the focus lies in the item, or in these of its parts."""
        for marked, key in self._marked:
            while marked is not item and marked.outer:
                marked, key = marked.outer, marked.collection.key
            if marked is item and (keys is None or key in keys):
                return True
        return False


@dataclass
class Fold:
    page: Page
    item: Filled
    group: Group
    template = "procedures/editor/group.html"

    @property
    def keys(self) -> list[str]:
        return [part.key for part in leaves(self.group.parts)]

    @property
    def name(self) -> str:
        return name_of(self.item, f"group-{self.keys[0]}")

    @property
    def applies(self) -> bool:
        return any(map(self.item.applies, leaves(self.group.parts)))

    @property
    def is_given(self) -> bool:
        return self.item.has_any(list(self.group.parts))

    @property
    def needs_a_look(self) -> bool:
        return self.page.needs_a_look(self.item, self.keys)

    @property
    def names_its_collection(self) -> bool:
        return [getattr(part, "label", None) for part in self.group.parts] == [self.group.title]

    def blocks(self) -> Iterator[Any]:
        return self.page.blocks(self.item, self.group.parts)


@dataclass
class Card:
    page: Page
    item: Filled

    @property
    def prefix(self) -> str:
        return prefix_of(self.item)

    @property
    def stored_name(self) -> str:
        return name_of(self.item, STORED)

    @property
    def stored(self) -> str:
        return to_text(self.item.stored) if self.item.stored else ""

    @property
    def faults(self) -> list[str]:
        return self.page.faults.get((self.item, ""), [])

    @property
    def needs_a_look(self) -> bool:
        return self.page.needs_a_look(self.item)

    @property
    def has_focus(self) -> bool:
        return self.page.focus is self.item

    @property
    def holds_much(self) -> bool:
        """Whether removing it deserves a question."""
        return self.item.collection.key in ("settings", "names") or any(
            self.item.used(collection) for collection in self.item.collection.collections
        )

    def blocks(self) -> Iterator[Any]:
        return self.page.blocks(self.item, self.item.collection.parts)

    def controls(self) -> list[Control]:
        """Of a row. A fault of the whole row goes to its first cell."""
        first, *others = [self.page.control(self.item, part) for part in self.item.fields()]
        return [Control(self.item, first.part, [*first.faults, *self.faults]), *others]


@dataclass
class _Listing:
    page: Page
    outer: Filled
    collection: Collection

    @property
    def name(self) -> str:
        return name_of(self.outer, self.collection.key)

    @property
    def applies(self) -> bool:
        return self.outer.applies(self.collection)

    @property
    def condition(self) -> SafeString:
        return condition_of(self.outer, self.collection)

    @property
    def faults(self) -> list[str]:
        return self.page.faults.get((self.outer, self.collection.key), [])


class Cards(_Listing):
    @property
    def template(self) -> str:
        return f"procedures/editor/{'sections' if self.collection is SECTIONS else 'cards'}.html"

    @cached_property
    def cards(self) -> list[Card]:
        return [Card(self.page, item) for item in self.outer.lists[self.collection.key]]

    @property
    def has_room(self) -> bool:
        return len(self.cards) < self.collection.most


class Head(NamedTuple):
    part: Field
    # The prefix of the card whose title it shows, if any.
    mirrors: str


class Sheet(_Listing):
    template = "procedures/editor/table.html"

    @cached_property
    def _blank(self) -> Filled:
        return settle(fill(Filled(self.collection, self.outer), {}))

    def heads(self) -> list[Head]:
        own = [Head(part, "") for part in self.collection.fields]
        return own + [Head(cell, prefix_of(head)) for cell, head in self._blank.cells()]

    def rows(self) -> list[Card]:
        return [Card(self.page, row) for row in (*self.outer.used(self.collection), self._blank)]


class Pointer(NamedTuple):
    """A fault for the list beside the form: where it is in words, and how the page finds its field."""

    where: str
    text: str
    name: str
    row: int
    is_missing: bool


def pointer_to(mark: Mark, *, counts_blank_rows: bool) -> Pointer:
    """A page that is set anew has no blank rows between the others."""
    item, outer = mark.item, mark.item.outer
    is_row = outer is not None and not item.collection.add
    key = mark.key or (item.collection.fields[0].key if is_row else "")
    labels = {part.key: part.label for part in item.fields()}
    labels |= {part.key: part.label for part in item.collection.collections}
    row = 0
    if outer is not None and is_row:
        row = (outer.lists[item.collection.key] if counts_blank_rows else outer.used(item.collection)).index(
            item
        )
    where = " › ".join(filter(None, [*_way_to(item), str(labels.get(key, ""))]))
    is_empty = mark.severity == "missing" or (mark.severity == "unsavable" and not item.texts.get(key))
    return Pointer(where, mark.text, name_of(item, key), row, is_empty)


def _way_to(item: Filled) -> list[str]:
    if item.outer is None:
        return []
    if item.collection is SECTIONS:
        number = item.outer.lists[SECTIONS.key].index(item) + 1
        return [item.texts["title"] or f"{_('Section')} {number}"] if item.text("sectioned") == "yes" else []
    return [*_way_to(item.outer), item.heading or str(item.collection.label)]
