"""What differs between two procedures, matched by name and said in the words of the editor."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import get_language_info
from django.utils.translation import gettext as _

from lab.audit.changes import Change, between
from lab.procedures.format.definition import Definition
from lab.procedures.outline.filled import OTHER, Filled, other_language
from lab.procedures.outline.parts import Choice, Collection, Field
from lab.procedures.outline.procedure import keys_not_shown, outlined
from lab.procedures.outline.section import SECTIONS
from lab.typesetting.texts import in_both, translated
from uncertainty import BudgetError
from uncertainty.numbers import parse_decimal

Path = tuple[str, ...]


def differences(old: Definition, new: Definition) -> list[Change]:
    """In the reader's language. `templates/pages/changes.html` shows them."""
    return differences_in_data(old.to_data(), new.to_data())


def differences_in_data(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[Change]:
    """The same, for procedures that may be unfinished."""
    return [*_of_items(outlined(old), outlined(new), ()), *_of_other_keys(old, new)]


def _change(path: Path, old: str, new: str) -> Change:
    return Change(" › ".join(filter(None, path)), old, new)


def _of_items(old: Filled, new: Filled, path: Path) -> Iterator[Change]:
    before, after = _fields(old, _heads_now(old, new)), _fields(new, {})
    for key, part in (after | before).items():
        was = old.said(before[key]) if key in before else ""
        now = new.said(after[key]) if key in after else ""
        if _meaning(part, was) != _meaning(part, now):
            yield _change((*path, str(part.label)), was, now)
        elif part.is_for_people:
            was, now = (item.texts[part.key + OTHER] for item in (old, new))
            if _meaning(part, was) != _meaning(part, now):
                language = get_language_info(other_language(new.text("language")))["name_translated"]
                yield _change((*path, f"{part.label} ({language})"), was, now)
    for change in between(_without_a_field(old), _without_a_field(new)):
        yield _change((*path, change.what), change.old, change.new)
    for collection in new.collection.collections:
        yield from _of_collection(collection, old, new, path)


def _heads_now(old: Filled, new: Filled) -> dict[Filled, Filled]:
    """For each setting or class that heads a cell of the old row, the one that it has become."""
    before, after = ([head for _cell, head in row.cells()] for row in (old, new))
    return {was: now for now, was in _paired(before, after).items()}


def _fields(item: Filled, heads: Mapping[Filled, Filled]) -> dict[str, Field]:
    """By what they stand for. A choice that only says which other fields apply would say it all twice."""
    own = {
        part.key: part
        for part in item.collection.fields
        if not isinstance(part, Choice) or part.is_stored or part.stores or part.key == "given_as"
    }
    return own | {f"[{heads.get(head, head).texts['name']}]": cell for cell, head in item.cells()}


def _meaning(part: Field, text: str) -> object:
    """Equal for 0.10 and 0,1, and for formulas that differ by spaces."""
    if part.is_for_people:
        return text.split()
    with suppress(BudgetError):
        return parse_decimal(text)
    return ["".join(line.split()) for line in text.splitlines() if line.strip()]


def _without_a_field(item: Filled) -> dict[str, Any]:
    known: set[str] = set()
    for part in item.collection.fields:
        known.add(part.key)
        if isinstance(part, Choice):
            known.update(*part.signs.values(), *part.stores.values())
    found: dict[str, Any] = {}
    for key, value in item.stored.items():
        inner = value.items() if isinstance(value, dict) and key not in known else [("", value)]
        found |= {name: one for step, one in inner if (name := f"{key}.{step}".rstrip(".")) not in known}
    return found


def _of_collection(collection: Collection, old: Filled, new: Filled, path: Path) -> Iterator[Change]:
    before, after = old.used(collection), new.used(collection)
    pairs = _paired(before, after)
    label = str(collection.label)
    for item in after:
        if item not in pairs:
            yield _change((*path, label, _title(item)), "", _summary(item))
        elif collection is SECTIONS:
            yield from _of_items(pairs[item], item, (*path, item.texts["title"]))
        else:
            yield from _of_items(pairs[item], item, (*path, label, _title(item)))
    for item in before:
        if item not in pairs.values():
            yield _change((*path, label, _title(item)), _summary(item), "")
    kept = [item for item in before if item in pairs.values()]
    if kept != [pairs[item] for item in after if item in pairs]:
        orders = ("; ".join(item.heading or _summary(item) for item in items) for items in (before, after))
        yield _change((*path, label, _("Their order")), *orders)


def _title(item: Filled) -> str:
    return "" if item.collection.shape == "single" else item.heading


def _paired(before: list[Filled], after: list[Filled]) -> dict[Filled, Filled]:
    """For each new item, the old one of the same name, or else one that was only renamed."""
    pairs: dict[Filled, Filled] = {}
    left = list(before)
    # Rows of points can share a range and settings, so those that have not changed are paired first.
    for key_of in (_all_typed, _identity, lambda item: item.texts.get("title") or item):
        keys = {other: key_of(other) for other in left}
        for item in (item for item in after if item not in pairs):
            key = key_of(item)
            if same := next((other for other in left if keys[other] == key), None):
                pairs[item] = same
                left.remove(same)
    for item in (item for item in after if item not in pairs):
        likeness = {other: _likeness(other, item) for other in left}
        if likeness and likeness[best := max(likeness, key=likeness.__getitem__)] > 0.5:
            pairs[item] = best
            left.remove(best)
    return pairs


def _all_typed(item: Filled) -> object:
    return [item.texts[part.key] for part in item.fields()]


def _identity(item: Filled) -> object:
    told = [part for part in item.collection.fields if part.key in item.collection.told_by]
    told += [cell for cell, _head in item.cells() if item.collection.told_by_cells]
    return [_meaning(part, item.texts[part.key]) for part in told]


def _likeness(old: Filled, new: Filled) -> float:
    """The share of their typed fields, besides the name, that are the same."""
    typed = [part for part in new.fields() if not isinstance(part, Choice)]
    texts = [
        (old.texts.get(part.key), new.texts[part.key])
        for part in typed
        if part.key not in new.collection.told_by
    ]
    same = [was == now for was, now in texts if was or now]
    share = sum(same) / len(same) if same else 0
    # A procedure that gains or loses sections still has its one quantity among them.
    is_the_only_one = new.collection is SECTIONS and not (old.texts["name"] and new.texts["name"])
    return share + (is_the_only_one and old.texts["unit"] == new.texts["unit"])


def _summary(item: Filled) -> str:
    """An item that came or went, in a few lines."""
    if item.collection is SECTIONS:
        return "\n".join([f"{item.texts['quantity']} / {item.texts['unit']}", item.texts["model"]])
    given = [part for part in _fields(item, {}).values() if item.said(part)]
    # A size means nothing without its kind, even the usual one.
    given = [
        part for part in given if item.texts[part.key] not in ("", part.default) or part.key == "given_as"
    ]
    lines = ["; ".join(f"{part.label}: {item.said(part)}" for part in given)]
    for collection in item.collection.collections:
        inner = item.used(collection)
        if inner and len(inner[0].fields()) == 1:
            lines.append(f"{collection.label}: {'; '.join(one.heading for one in inner)}")
        else:
            lines += map(_summary, inner)
    return "\n".join(lines)


def _of_other_keys(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[Change]:
    """Keys that have pages of their own, or none. Their entries are named, and not spelt out."""
    before, after = keys_not_shown(old), keys_not_shown(new)
    for key in (key for key in after | before if key != "format"):
        label = translated(capfirst(key.replace("_", " ")))
        was, now = _entries(before.get(key)), _entries(after.get(key))
        if key == "edition":
            label = _("Edition of the built-in procedure")
            was, now = ({"": " ".join(map(str, entries.values()))} for entries in (was, now))
        for title in (title for title in now | was if was.get(title) != now.get(title)):
            if not isinstance(now.get(title, was.get(title)), dict | list):
                yield _change((label, title), str(was.get(title, "")), str(now.get(title, "")))
            elif title in was and title in now:
                yield _change((label,), title, _("%(title)s, changed") % {"title": title})
            else:
                yield _change((label,), title * (title in was), title * (title in now))


def _entries(value: Any) -> dict[str, Any]:
    """By title. A plain value has none."""
    if not isinstance(value, list | dict):
        return {} if value is None else {"": value}
    entries = {}
    for key, entry in value.items() if isinstance(value, dict) else enumerate(value, 1):
        title = entry.get("title", key) if isinstance(entry, dict) else key
        entries[translated(in_both(*title.values()) if isinstance(title, dict) else title)] = entry
    return entries
