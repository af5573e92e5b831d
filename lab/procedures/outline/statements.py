"""A procedure by the editor's labels and its parts' names, for the audit trail to compare."""

from collections.abc import Mapping
from typing import Any

from lab.procedures.outline.filled import OTHER, Filled, value_at
from lab.procedures.outline.parts import Data
from lab.procedures.outline.procedure import keys_not_shown, outlined
from lab.stored import sha256, to_text


def statements(data: Mapping[str, Any]) -> Data:
    """The digest makes every change show, also one of order alone."""
    return _of_item(outlined(data, "en")) | keys_not_shown(data) | {"SHA-256": sha256(to_text(data))[:16]}


def _of_item(item: Filled) -> Data:
    found: Data = {}
    for part in item.fields():
        if item.texts[part.key] not in ("", part.default):
            found[str(part.label)] = item.said(part)
        if part.is_for_people and isinstance(value_at(item.stored, part.key), dict):
            found[f"{part.label} (es)"] = item.texts[part.key + OTHER]
    for collection in item.collection.collections:
        named: Data = {}
        for inner in item.used(collection):
            name = inner.texts.get("name") or inner.heading
            named[f"{name} ({len(named) + 1})" if name in named else name] = _of_item(inner)
        if list(named) != [""]:
            found[str(collection.label)] = named
        else:
            found |= named[""] if collection.key == "sections" else {str(collection.label): named[""]}
    return found
