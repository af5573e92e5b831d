"""Any table's rows, out of and into either database.

No model reads them on the way, so text that was hashed comes back to the letter.
"""

from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

from django.db import connection
from django.db.migrations.state import ProjectState

from lab.audit.tables import DatabaseTable

Row = Sequence[Any]

_quoted = connection.ops.quote_name


def tables_of(state: ProjectState) -> list[DatabaseTable]:
    stored = [m for m in state.apps.get_models(include_auto_created=True) if m._meta.can_migrate(connection)]
    return sorted(map(DatabaseTable.of, stored), key=lambda table: table.name)


@contextmanager
def consistent_reads() -> Iterator[None]:
    """A read-only transaction that sees the database at one moment, and blocks no writer."""
    if connection.in_atomic_block:
        yield
        return
    # Not atomic(), which on SQLite takes the write lock.
    begin = "BEGIN" if connection.vendor == "sqlite" else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
    with connection.cursor() as cursor:
        cursor.execute(begin)
    try:
        yield
    finally:
        connection.close()  # ends the transaction, in whatever state a fault has left it


def rows_of(table: DatabaseTable) -> Generator[Row]:
    """The table's rows, fetched one at a time, since a row can hold a file of many megabytes."""
    name = _quoted(table.name)
    query = f"{table.select} ORDER BY {', '.join(f'{name}.{_quoted(column)}' for column in table.key)}"
    with connection.wrap_database_errors:
        if connection.vendor == "sqlite":
            with closing(connection.connection.execute(query)) as found:
                yield from found
        else:
            from psycopg import Cursor

            with Cursor(connection.connection) as cursor:
                yield from cursor.stream(query, binary=True)


def fill(table: DatabaseTable, rows: Iterable[list[Any]]) -> None:
    target = f"{_quoted(table.name)} ({', '.join(map(_quoted, table.kinds))})"
    with connection.wrap_database_errors, closing(connection.connection.cursor()) as cursor:
        cursor.execute(f"DELETE FROM {_quoted(table.name)}")  # what a migration has put there
        if connection.vendor == "sqlite":
            cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join('?' * len(table.kinds))})", rows)
            return
        durations = table.places_of("DurationField")
        with cursor.copy(f"COPY {target} FROM STDIN") as copy:
            for row in rows:
                for place in durations:
                    row[place] = None if row[place] is None else f"{row[place]} microseconds"
                copy.write_row(row)


def last_key(table: DatabaseTable) -> int:
    """The highest key ever used. A deleted record's key is not reused: the trail still names it."""
    if not table.counted:
        return 0
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [table.name])
        else:
            cursor.execute(
                "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))",
                [_quoted(table.name), table.counted],
            )
        return int(cursor.fetchone()[0] or 0)


def count_on_from(table: DatabaseTable, key: int) -> None:
    if not table.counted:
        return
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT max({_quoted(table.counted)}) FROM {_quoted(table.name)}")
        if not (key := max(key, cursor.fetchone()[0] or 0)):
            return
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table.name])
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table.name, key])
        else:
            cursor.execute(
                "SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [_quoted(table.name), table.counted, key]
            )


def drop(names: Iterable[str]) -> None:
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        for name in names:
            cursor.execute(f"DROP TABLE IF EXISTS {_quoted(name)}{cascade}")
