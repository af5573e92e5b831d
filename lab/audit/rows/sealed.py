"""Which columns are sealed, and the form in which the trail holds their values."""

from collections.abc import Collection, Generator, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

from django.apps import apps
from django.apps.registry import Apps
from django.db import connection, models

from lab.audit.tables import DatabaseTable
from lab.stored import sha256

# Every table of Traza's is sealed unless it is named here.
OPEN_TABLES = {
    # Checked in their own way.
    *("audit_event", "measurements_reading"),
    *("certificates_certificate", "certificates_reliance", "certificates_withdrawal"),
    # Traza's own housekeeping, which it writes with no event.
    *("accounts_signinfailures", "accounts_keptanswer", "simulations_job", "simulations_span"),
    *("quality_incident", "quality_mail", "quality_reminder"),
}
OPEN_COLUMNS = {
    "accounts_user": {"last_login", "language"},
    "accounts_token": {"last_used_on"},
    "accounts_secondstep": {"last_period", "recovery_digests"},
    # Useless without the secret key, and erased when another key takes over.
    "certificates_signingkey": {"sealed"},
    # Checked against its hash, which is sealed.
    "documents_storedfile": {"content"},
}
OPEN_EVERYWHERE = {"revision", "search_text"}
# Frozen. A longer value goes into the trail as a hash, and so does every key, token and password.
LONGEST_IN_CLEAR = 30

# The sealed columns of each sealed table.
Layout = dict[str, list[str]]
# A row's marks, by column. A column that is left out is empty.
Marks = dict[str, str]


class Entry(NamedTuple):
    """Frozen: what an event says of one row. None stands for no row."""

    table: str
    key: int
    before: Marks | None
    after: Marks | None

    @classmethod
    def between(cls, table: str, key: int, old: Marks | None, new: Marks | None) -> "Entry | None":
        """The entry for a change. An edit holds only the changed columns, so it cannot cover a forgery."""
        if old == new:
            return None
        if old is None or new is None:
            return cls(table, key, old, new and {column: mark for column, mark in new.items() if mark})
        changed = [column for column in new if old[column] != new[column]]
        return cls(table, key, {c: old[c] for c in changed}, {c: new[c] for c in changed})


def mark_of(value: object) -> str:
    """Frozen: the value as text if that is short, or else its hash."""
    if isinstance(value, bytes | memoryview):
        return f"#{sha256(bytes(value))[:32]}"
    if isinstance(value, float | Decimal):
        value = repr(float(value) + 0).removesuffix(".0")  # SQLite keeps neither −0 nor a decimal's zeros
    text = "" if value is None else str(value)
    return text if len(text) <= LONGEST_IN_CLEAR else f"#{sha256(text)[:32]}"


def is_hash(mark: str) -> bool:
    return len(mark) > LONGEST_IN_CLEAR


def models_of(registry: Apps) -> list[type[models.Model]]:
    """The sealed models, with the tables of many-to-many links. The registry may be a migration's."""
    own = {a.label for a in apps.get_app_configs() if a.models_module and not a.name.startswith("django.")}
    return [
        model
        for model in registry.get_models(include_auto_created=True)
        if model._meta.app_label in own and not model._meta.proxy and model._meta.db_table not in OPEN_TABLES
    ]


@cache
def table_of(model: type[models.Model]) -> DatabaseTable:
    table = DatabaseTable.of(model)
    return narrowed(table, table.kinds.keys() - OPEN_EVERYWHERE - OPEN_COLUMNS.get(table.name, set()))


def narrowed(table: DatabaseTable, columns: Collection[str]) -> DatabaseTable:
    """The table with only its key and these columns."""
    kept = [*table.key, *(column for column in table.kinds if column in columns)]
    return replace(table, kinds={column: table.kinds[column] for column in kept})


def tables_of(registry: Apps = apps) -> list[DatabaseTable]:
    return sorted(map(table_of, models_of(registry)), key=lambda table: table.name)


def layout_of(tables: Iterable[DatabaseTable]) -> Layout:
    return {table.name: list(table.kinds)[1:] for table in tables}


def rows_where(table: DatabaseTable, column: str, value: int, *, lock: bool = False) -> dict[int, Marks]:
    query = f"{table.select} WHERE {connection.ops.quote_name(column)} = %s"
    if lock and connection.vendor == "postgresql":
        query += " FOR NO KEY UPDATE"
    with connection.cursor() as cursor:
        cursor.execute(query, [value])
        return dict(_marked(table, row) for row in cursor.fetchall())


def all_rows(table: DatabaseTable) -> Generator[tuple[int, Marks]]:
    """Every row in key order, fetched a few at a time: a submitted report can take a megabyte."""
    with connection.chunked_cursor() as cursor:
        cursor.execute(f"{table.select} ORDER BY {connection.ops.quote_name(table.key[0])}")
        while rows := cursor.fetchmany(20):
            yield from (_marked(table, row) for row in rows)


def _marked(table: DatabaseTable, row: Sequence[Any]) -> tuple[int, Marks]:
    return row[0], dict(zip(list(table.kinds)[1:], map(mark_of, row[1:]), strict=True))
