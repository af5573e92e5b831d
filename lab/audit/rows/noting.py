"""Noting which sealed rows a transaction writes, for its next event to tell.

Django's signals see save(), create(), delete() and a link's add(), remove() and set(), in whichever service.
They do not see update(), bulk_update() or bulk_create(), and a write that no event follows is never told.
`traza verify` would take those for forgeries, so tests/seal_guard.py fails any test that comes upon one.
"""

from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.db import connection, models, transaction
from django.db.models import signals

from lab.audit.rows.sealed import OPEN_COLUMNS, Entry, Marks, models_of, rows_where, table_of
from lab.audit.tables import DatabaseTable


# Both are kept among the transaction's commit hooks, where Django forgets them with whatever is rolled back.
@dataclass
class _Written:
    table: DatabaseTable
    before: dict[int, Marks | None]

    def __call__(self) -> None:
        pass


def _told() -> None:
    """Stands after the writes that an event has told."""


def connect() -> None:
    for model in models_of(apps):
        if model._meta.auto_created:
            signals.m2m_changed.connect(_linking, sender=model)
        else:
            signals.pre_save.connect(_saving, sender=model)
            signals.post_save.connect(_saved, sender=model)
            signals.pre_delete.connect(_deleting, sender=model)


def untold() -> list[Entry]:
    """What this transaction has changed since its last event."""
    earliest: dict[tuple[str, int], tuple[DatabaseTable, Marks | None]] = {}
    for _savepoints, hook, *_ in reversed(connection.run_on_commit):
        if hook is _told:
            break
        if isinstance(hook, _Written):
            earliest |= {(hook.table.name, key): (hook.table, marks) for key, marks in hook.before.items()}
    entries = (
        Entry.between(name, key, before, rows_where(table, table.key[0], key).get(key))
        for (name, key), (table, before) in sorted(earliest.items())
    )
    return [entry for entry in entries if entry]


def close() -> None:
    """No later event tells of what has been written so far."""
    transaction.on_commit(_told)


def created(model: type[models.Model], keys: list[int]) -> None:
    """For rows that were inserted with no signal."""
    if model in models_of(apps):
        _note_new(model, keys)


def _note(table: DatabaseTable, before: dict[int, Any]) -> None:
    if not connection.in_atomic_block:
        raise transaction.TransactionManagementError(
            f"{table.name} is sealed: write to it in a transaction that ends with an event."
        )
    transaction.on_commit(_Written(table, before))


def _note_stored(table: DatabaseTable, column: str, value: int) -> None:
    """Locked, so that what the event gives as the old values is what this transaction replaces."""
    _note(table, rows_where(table, column, value, lock=True))


def _parts(model: type[models.Model]) -> list[type[models.Model]]:
    """A standard has a row among the instruments too."""
    return [*model._meta.get_parent_list(), model]


def _saving(
    sender: type[models.Model], instance: models.Model, update_fields: frozenset[str] | None, **_: Any
) -> None:
    for part in _parts(sender):
        table = table_of(part)
        if update_fields and update_fields <= OPEN_COLUMNS.get(table.name, set()):
            continue
        key = getattr(instance, part._meta.pk.attname) or instance.pk
        _note(table, rows_where(table, table.key[0], key, lock=True) if key else {})


def _saved(sender: type[models.Model], instance: models.Model, created: bool, **_: Any) -> None:
    if created:
        _note_new(sender, [instance.pk])


def _note_new(model: type[models.Model], keys: list[int]) -> None:
    for part in _parts(model):
        _note(table_of(part), dict.fromkeys(keys))


def _deleting(sender: type[models.Model], instance: models.Model, **_: Any) -> None:
    table = table_of(sender)
    _note_stored(table, table.key[0], instance.pk)
    # Its links go with it, and Django sends no signal for them.
    for relation in sender._meta.get_fields(include_hidden=True):
        if isinstance(relation, models.ManyToOneRel) and relation.field.model._meta.auto_created:
            _note_stored(table_of(relation.field.model), str(relation.field.column), instance.pk)


def _linking(
    sender: type[models.Model],
    instance: models.Model,
    action: str,
    reverse: bool,
    pk_set: set[int] | None,
    **_: Any,
) -> None:
    if pk_set == set() or action not in ("post_add", "pre_remove", "pre_clear"):
        return
    table = table_of(sender)
    _key, source, target = table.kinds
    own, other = (target, source) if reverse else (source, target)
    if action == "post_add":
        added = {str(key) for key in pk_set or ()}
        links = rows_where(table, own, instance.pk)
        _note(table, {key: None for key, marks in links.items() if marks[other] in added})
    else:
        _note_stored(table, own, instance.pk)
