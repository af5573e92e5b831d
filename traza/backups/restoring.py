"""Filling an empty database from a backup, all or not at all."""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from django.conf import settings
from django.db import DataError, connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from certificates.issuing import restore_lock
from certificates.verification import missing
from lab.audit.tables import DatabaseTable
from lab.refusal import Refusal
from traza.backups import history, tables
from traza.backups.reading import Checked
from traza.installation import datafolder, schema


def require_no_laboratory() -> None:
    if schema.holds_laboratory():
        place = "DATABASE_URL at an empty database" if settings.DATABASE_URL else "TRAZA_DATA at a new folder"
        raise Refusal(
            f"There is a laboratory here already, and a restore never overwrites one. Point {place}."
        )


def restore(backup: Checked, *, keep_old_key: bool) -> None:
    """Build the tables as they were when the backup was made, fill them, and migrate from there."""
    with datafolder.claimed(settings.DATA_FOLDER, alone=True), ExitStack() as key_change:
        require_no_laboratory()
        _spare_embedded_laboratory(backup)
        with _without_write_ahead_log(), schema.all_or_nothing():
            _drop_empty_tables()
            schema.migrate_to(backup.manifest.migrations)
            for table in backup.tables:
                _fill(table, backup)
            connection.check_constraints()
            # Before the commit: a laboratory must never be there without its key.
            key_change.enter_context(_key_replaced(backup.secret_key, keep_old=keep_old_key))
            schema.migrate_to_latest()  # also installs the write-once triggers
            history.note_restore(backup, by=history.BY_RESTORE)
            restore_lock.lock_issuing(backup.manifest.as_of, by=history.BY_RESTORE)
            missing.reset_note()
            if connection.vendor == "postgresql":
                with connection.cursor() as cursor:  # or the first pages are planned for empty tables
                    cursor.execute(f"ANALYZE {', '.join(connection.introspection.django_table_names(True))}")


def _fill(table: DatabaseTable, backup: Checked) -> None:
    try:
        tables.fill(table, backup.rows_of(table))
    except DataError as error:
        raise Refusal(
            f"This database cannot hold a value in the table {table.name}: {error}\n"
            "The backup can still be restored into the kind of database that it came from."
        ) from error
    tables.count_on_from(table, backup.manifest.tables[table.name].last_key)


def _drop_empty_tables() -> None:
    """Drop the tables of a Traza that was never set up, which may be newer than the backup's."""
    if steps := schema.applied():
        names = [table.name for table in tables.tables_of(schema.state_after(steps))]
        tables.drop([*names, MigrationRecorder.Migration._meta.db_table])


def _spare_embedded_laboratory(backup: Checked) -> None:
    """Refuse a restore that would replace the secret key of another laboratory in this folder."""
    file: Path = settings.DATA_FOLDER / "traza.sqlite3"
    if connection.vendor == "sqlite" or backup.secret_key == settings.SECRET_KEY or not file.exists():
        return
    with closing(sqlite3.connect(file)) as embedded, suppress(sqlite3.DatabaseError):
        if embedded.execute("SELECT 1 FROM accounts_laboratory").fetchall():
            raise Refusal(
                f"{file.parent} holds another laboratory, whose secret key would be replaced. "
                "Point TRAZA_DATA at a new folder."
            )


@contextmanager
def _without_write_ahead_log() -> Iterator[None]:
    """Turn off SQLite's log, which would double the space needed. The next connection turns it on."""
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA journal_mode=DELETE")
    try:
        yield
    finally:
        connection.close()


@contextmanager
def _key_replaced(key: str, *, keep_old: bool) -> Iterator[None]:
    old, file = settings.SECRET_KEY, settings.DATA_FOLDER / datafolder.KEY_FILE
    if key == old:
        yield
        return
    # Renamed and not rewritten, so that it can be put back on a full disk.
    aside = file.rename(file.with_name(f"{file.name}-until-{timezone.now():%Y-%m-%d-%H%M%SZ}"))
    try:
        datafolder.write_privately(file, [key.encode()])
        settings.SECRET_KEY = key
        yield
    except BaseException:
        aside.replace(file)
        settings.SECRET_KEY = old
        raise
    if not keep_old:
        aside.unlink()
