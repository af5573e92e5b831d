"""Notes which sealed rows a transaction writes, so that its next audit event can record them.

Django's signals see save(), create(), delete() and a link's add(), remove() and set(). They do not see
update(), bulk_update() or bulk_create(), and a write that no event follows is never recorded. `traza verify`
would take those for forgeries, so tests/seal_guard.py fails any test in which one happens.
"""

from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.db import connection, models, transaction
from django.db.models import signals

from lab.audit.rows.sealed import OPEN_COLUMNS, Entry, Marks, models_of, rows_where, table_of
from lab.audit.tables import DatabaseTable


# Both markers are kept among the transaction's commit hooks, so that a rollback discards them too.
@dataclass
class _Written:
    table: DatabaseTable
    before: dict[int, Marks | None]

    def __call__(self) -> None:
        pass


def _recorded() -> None:
    """A marker that follows the writes which an event has already recorded."""


def connect() -> None:
    for model in models_of(apps):
        if model._meta.auto_created:
            signals.m2m_changed.connect(_linking, sender=model)
        else:
            signals.pre_save.connect(_saving, sender=model)
            signals.post_save.connect(_saved, sender=model)
            signals.pre_delete.connect(_deleting, sender=model)


def unrecorded() -> list[Entry]:
    """The rows that this transaction has changed since its last event."""
    earliest: dict[tuple[str, int], tuple[DatabaseTable, Marks | None]] = {}
    for _savepoints, hook, *_ in reversed(connection.run_on_commit):
        if hook is _recorded:
            break
        if isinstance(hook, _Written):
            earliest |= {(hook.table.name, key): (hook.table, marks) for key, marks in hook.before.items()}
    entries = (
        Entry.between(name, key, before, rows_where(table, table.key[0], key).get(key))
        for (name, key), (table, before) in sorted(earliest.items())
    )
    return [entry for entry in entries if entry]


def close() -> None:
    """Mark everything written so far as recorded, so that no later event repeats it."""
    transaction.on_commit(_recorded)


def created(model: type[models.Model], keys: list[int]) -> None:
    """Note rows that were inserted without a signal."""
    if model in models_of(apps):
        _note_new(model, keys)


def _note(table: DatabaseTable, before: dict[int, Any]) -> None:
    if not connection.in_atomic_block:
        raise transaction.TransactionManagementError(
            f"{table.name} is sealed: write to it in a transaction that ends with an event."
        )
    transaction.on_commit(_Written(table, before))


def _note_stored(table: DatabaseTable, column: str, value: int) -> None:
    """Note the rows' present values. They are locked, so that these are the values being replaced."""
    _note(table, rows_where(table, column, value, lock=True))


def _with_parents(model: type[models.Model]) -> list[type[models.Model]]:
    """The model and its parents. A standard, for example, also has a row among the instruments."""
    return [*model._meta.get_parent_list(), model]


def _saving(
    sender: type[models.Model], instance: models.Model, update_fields: frozenset[str] | None, **_: Any
) -> None:
    for part in _with_parents(sender):
        table = table_of(part)
        if update_fields and update_fields <= OPEN_COLUMNS.get(table.name, set()):
            continue
        key = getattr(instance, part._meta.pk.attname) or instance.pk
        _note(table, rows_where(table, table.key[0], key, lock=True) if key else {})


def _saved(sender: type[models.Model], instance: models.Model, created: bool, **_: Any) -> None:
    if created:
        _note_new(sender, [instance.pk])


def _note_new(model: type[models.Model], keys: list[int]) -> None:
    for part in _with_parents(model):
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
