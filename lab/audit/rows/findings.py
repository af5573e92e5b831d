"""What `traza verify` says of sealed rows."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

from django.apps import apps
from django.db import models
from django.utils.text import capfirst

from lab.audit.rows.playback import Difference, played_back
from lab.audit.rows.sealed import Marks, is_hash, models_of, tables_of


def altered_rows() -> Iterator[str]:
    by_table = {model._meta.db_table: model for model in models_of(apps)}
    with played_back() as playback:
        if not playback.layout:
            if any(model._base_manager.exists() for model in by_table.values()):
                yield "The trail does not vouch for the laboratory's records: it was cut short or rewritten."
            return
        present = (found for table in playback.covered(tables_of()) for found in playback.differences(table))
        for difference in chain(playback.past_differences(), present):
            yield _in_words(difference, by_table.get(difference.table))


def _in_words(difference: Difference, model: type[models.Model] | None) -> str:
    """The difference as a sentence. `model` is None for a table that has since been renamed."""
    recorded, found = difference.recorded, difference.found
    name = _name(difference, model)
    titles = {f.column: str(f.verbose_name) for f in model._meta.local_concrete_fields} if model else {}
    if recorded is None or found is None:
        when = f" before event {difference.event}" if difference.event else ""
        held = _summary(recorded or found or {}, titles)
        return f"{name} was {'inserted' if recorded is None else 'removed'}{when}{held}."
    verb, when = ("was", f", before event {difference.event}") if difference.event else ("is", "")
    changes = (
        f"the field {titles.get(column, column)!r} {verb} {_against(found[column], recorded[column])}"
        for column in found
        if found[column] != recorded[column]
    )
    return f"{name}{when}: {'; '.join(changes)}."


def _against(found: str, recorded: str) -> str:
    if is_hash(found) or is_hash(recorded):
        return "not what the trail has"
    return f"{found!r}, and the trail has {recorded!r}"


def _name(difference: Difference, model: type[models.Model] | None) -> str:
    if model is None:
        return f"Row {difference.key} of {difference.table}"
    if model._meta.auto_created:
        return f"Link {difference.key} of {difference.table}"
    name = f"{capfirst(str(model._meta.verbose_name))} {difference.key}"
    with suppress(Exception):  # it may be gone, and a forged row can hold anything
        name += f" ({str(model._base_manager.get(pk=difference.key))!r})"
    return name


def _summary(marks: Marks, titles: dict[str | None, str]) -> str:
    """A few of a row's values, enough to recognise it."""
    legible = [f"{titles.get(c, c)} {mark!r}" for c, mark in marks.items() if mark and not is_hash(mark)]
    return f": {', '.join(legible[:4])}" if legible else ""
