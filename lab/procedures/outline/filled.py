"""The outline with a text in each field, as a form shows it or as it was typed."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from typing import Any

from django.utils import translation

from lab.procedures.outline.parts import Choice, Collection, Data, Field, Part, leaves
from lab.typesetting.texts import LANGUAGES, translated

# After a field's key, for its text in the language that is not the reader's.
OTHER = "_other"
ABSENT = object()


@dataclass(eq=False)
class Filled:
    """One item of a collection. `token` tells a card from its neighbours, however it is renamed or moved."""

    collection: Collection
    outer: "Filled | None" = None
    token: str = ""
    texts: dict[str, str] = field(default_factory=dict)
    lists: dict[str, list["Filled"]] = field(default_factory=dict)
    # The data that the texts were made from. What is not retyped, or has no field, is saved from here.
    stored: Data = field(default_factory=dict)

    def text(self, key: str) -> str:
        """Its own, or else that of an item around it."""
        return self.texts.get(key, "") if key in self.texts or not self.outer else self.outer.text(key)

    def nearest(self, key: str) -> list["Filled"]:
        """The items of its own collection with this key, or else of one around it."""
        return self.lists.get(key, []) if key in self.lists or not self.outer else self.outer.nearest(key)

    def applies(self, part: Field | Collection) -> bool:
        return not part.only or self.text(part.only[0]) in part.only[1:]

    def cells(self) -> list[tuple[Field, "Filled"]]:
        """A row's fields for the items of another collection, each with its item."""
        if (across := self.collection.across) is None:
            return []
        return [
            (Field(f"cell{head.token}", head.heading, across.kind, required=across.required), head)
            for head in self.nearest(across.over)
        ]

    def fields(self) -> list[Field]:
        return self.collection.fields + [cell for cell, _head in self.cells()]

    @property
    def heading(self) -> str:
        """What the item is called."""
        told = [self.texts.get(key, "") for key in self.collection.told_by]
        if self.collection.told_by_cells:
            told += [self.texts.get(cell.key, "") for cell, _head in self.cells()]
        return self.texts.get("title") or ", ".join(filter(None, told))

    @property
    def is_blank(self) -> bool:
        """Of a row. Its drop-downs have a value even while it is unused."""
        typed = [part.key for part in self.fields() if not isinstance(part, Choice)]
        return not any(self.texts.get(key) or self.texts.get(key + OTHER) for key in typed)

    def used(self, collection: Collection) -> list["Filled"]:
        return [item for item in self.lists[collection.key] if collection.add or not item.is_blank]

    def has_any(self, parts: list[Part]) -> bool:
        """Whether anything in these parts is other than the format takes unasked."""
        return any(
            self.used(part)
            if isinstance(part, Collection)
            else self.texts[part.key] not in ("", part.default)
            for part in filter(self.applies, leaves(parts))
        )

    def said(self, part: Field) -> str:
        """A field's value for reading."""
        text = (self.texts.get(part.key) or part.default) if self.applies(part) else None
        if part.is_for_people and text == "":
            return self.texts[part.key + OTHER]
        if isinstance(part, Choice) and text is not None:
            return str(part.choices.get(text, text))
        if part.kind == "section":
            return next(
                (other.heading for other in self.nearest("sections") if other.token == text), text or ""
            )
        return text or ""

    def walk(self) -> Iterator["Filled"]:
        yield self
        for items in self.lists.values():
            for item in items:
                yield from item.walk()


def reader_language() -> str:
    return "es" if (translation.get_language() or "").startswith("es") else "en"


def other_language(language: str) -> str:
    return next(other for other in LANGUAGES if other != language)


def value_at(data: Any, key: str) -> Any:
    for step in key.split("."):
        if not isinstance(data, Mapping) or step not in data:
            return ABSENT
        data = data[step]
    return data


def fill(item: Filled, data: Data) -> Filled:
    inner = {collection.key for collection in item.collection.collections}
    across = item.collection.across
    item.texts |= texts_of(item, data)
    item.stored = {key: value for key, value in data.items() if key not in inner}
    if across:
        given = item.stored.pop(across.key, {})
        given = given if isinstance(given, dict) else dict(enumerate(given))
        for index, (cell, head) in enumerate(item.cells()):
            item.texts[cell.key] = str(given.get(head.texts["name"] if across.by_name else index, ""))
    # A table with columns for another collection's items needs those first.
    for collection in sorted(item.collection.collections, key=lambda one: one.across is not None):
        item.lists[collection.key] = items_of(collection, data.get(collection.key), item)
    return item


def items_of(collection: Collection, stored: Any, outer: Filled) -> list[Filled]:
    if not stored:
        return []
    if collection.shape == "named":
        unpacked = collection.unpack(list(stored.values()))
        items = [data | {"name": name} for name, data in zip(stored, unpacked, strict=True)]
    else:
        items = collection.unpack([stored] if collection.shape == "single" else stored)
    # Sections refer to each other by their keys.
    is_keyed = collection.key == "sections"
    return [
        fill(Filled(collection, outer, (is_keyed and data["name"]) or str(index)), data)
        for index, data in enumerate(items)
    ]


def texts_of(item: Filled, data: Data) -> dict[str, str]:
    """What the item's fields show for this data."""
    texts: dict[str, str] = {}
    for part in item.collection.fields:
        value = value_at(data, texts[part.keyed_by] if part.keyed_by else part.key)
        if isinstance(part, Choice):
            texts[part.key] = _chosen(part, data, texts)
        elif part.is_for_people:
            texts[part.key], texts[part.key + OTHER] = _in_languages(value, item.text("language"))
        elif words := part.words.get(str(value)):
            texts[part.key] = in_spanish(words) if item.text("language") == "es" else words
        else:
            texts[part.key] = "" if value is ABSENT else _as_text(part, value)
    return {key: text.replace("\r\n", "\n").strip() for key, text in texts.items()}


def _chosen(choice: Choice, data: Data, texts: Mapping[str, str]) -> str:
    if choice.is_stored:
        value = value_at(data, choice.key)
        usual = choice.implied.get(texts[choice.follows], "") if choice.follows else choice.default
        return usual if value is ABSENT else str(value)
    for value, keys in choice.signs.items():
        if any(value_at(data, key) is not ABSENT for key in keys):
            return value
    for value, written in choice.stores.items():
        if all(value_at(data, key) == wanted for key, wanted in written.items()):
            return value
    return choice.default


def _in_languages(value: Any, language: str) -> tuple[str, str]:
    """In this language, and in the other. A built-in procedure's Spanish is in the catalogue."""
    if not isinstance(value, Mapping):
        text = "" if value is ABSENT else str(value)
        if (spanish := in_spanish(text)) == text:
            return text, ""
        value = {"en": text, "es": spanish}
    return str(value.get(language, "")), str(value.get(other_language(language), ""))


def in_spanish(text: str) -> str:
    if not text:
        return text
    with translation.override("es"):
        return translated(text)


def _as_text(part: Field, value: Any) -> str:
    with suppress(InvalidOperation, TypeError):
        if part.kind == "groups":
            return "; ".join(", ".join(group) for group in value)
        if part.kind == "percent" and isinstance(value, float):
            return f"{(Decimal(repr(value)) * 100).normalize():f}"
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
