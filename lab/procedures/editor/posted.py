"""The names of the editor's controls, and the filled outline that a browser's post gives back.

A card's controls are named after its token, as in `sections-acv-unit`. The rows of a table share their names.
"""

import json
import re
from contextlib import suppress

from django.http import QueryDict

from lab.control_characters import without_controls
from lab.procedures.outline.filled import OTHER, Filled
from lab.procedures.outline.parts import Choice, Collection, Data, Field
from lab.procedures.outline.procedure import PROCEDURE

STORED = "stored"


def prefix_of(item: Filled) -> str:
    if item.outer is None:
        return ""
    own = name_of(item.outer, item.collection.key)
    return f"{own}-{item.token}-" if item.collection.add else f"{own}-"


def name_of(item: Filled, key: str) -> str:
    return prefix_of(item) + key.replace(".", "_")


def keys_of(part: Field) -> list[str]:
    return [part.key, part.key + OTHER] if part.is_for_people else [part.key]


def from_post(post: QueryDict) -> Filled:
    whole = Filled(PROCEDURE)
    whole.texts = {
        "language": "es" if post.get("language") == "es" else "en",
        "sectioned": "yes" if post.get("sectioned") == "yes" else "no",
    }
    return _read(whole, dict(post.lists()), 0)


def _read(item: Filled, post: dict[str, list[str]], row: int) -> Filled:
    def typed(key: str) -> str:
        values = post.get(name_of(item, key), [])
        return values[row] if row < len(values) else ""

    for part in item.fields():
        for key in keys_of(part):
            item.texts[key] = without_controls(typed(key), lines=True).replace("\r\n", "\n").strip()
    settle(item)
    inner = [collection.key for collection in item.collection.collections]
    item.stored = {key: value for key, value in _stored(typed(STORED)).items() if key not in inner}
    for collection in sorted(item.collection.collections, key=lambda one: one.across is not None):
        item.lists[collection.key] = _items(collection, item, post)
    return item


def _items(collection: Collection, outer: Filled, post: dict[str, list[str]]) -> list[Filled]:
    if collection.add:
        tokens = dict.fromkeys(post.get(name_of(outer, collection.key), []))
        sound = [token for token in tokens if re.fullmatch(r"\w{1,20}", token)]
        return [_read(Filled(collection, outer, token), post, 0) for token in sound[: collection.most]]
    count = len(post.get(name_of(Filled(collection, outer), collection.fields[0].key), []))
    # Blank rows stay, so that a fault's row is the one on the page.
    return [_read(Filled(collection, outer), post, row) for row in range(count)]


def _stored(text: str) -> Data:
    with suppress(ValueError, RecursionError):
        if isinstance(data := json.loads(text, parse_constant=str), dict):
            return data
    return {}


def settle(item: Filled) -> Filled:
    """Gives each drop-down a choice that goes with the others, as the page does."""
    for part in item.collection.fields:
        if not isinstance(part, Choice):
            continue
        chosen, choices = item.texts[part.key], list(part.choices)
        if part.follows:
            choices = list(part.allowed[item.texts[part.follows]])
        # A file may hold a number that the form does not offer. That is for the trial to refuse.
        is_kept = chosen.isdecimal() and part.default.isdecimal()
        if chosen not in choices and not is_kept:
            item.texts[part.key] = "" if part.required else part.default or choices[0]
    return item
