"""Bringing a database up to this version. An embedded laboratory backs itself up first."""

from collections.abc import Callable
from pathlib import Path

from django.conf import settings
from django.db import connection

from certificates.verification import missing
from lab.audit import triggers
from lab.refusal import Refusal
from traza.backups import writing
from traza.installation import datafolder, schema

COPIES_KEPT = 3


def upgrade(say: Callable[[str], None]) -> None:
    with datafolder.claimed(settings.DATA_FOLDER, alone=False):
        if schema.is_current():
            triggers.install(using=connection.alias)  # in case someone has dropped one
            missing.note_the_last()
            return
    with datafolder.claimed(settings.DATA_FOLDER, alone=True):
        copy = None
        if schema.holds_laboratory():
            say("Upgrading the laboratory to this version of Traza…")
            copy = _back_up() if connection.vendor == "sqlite" else None
        try:
            with schema.all_or_nothing():
                schema.migrate_to_latest()
        except Exception:
            # The database is as it was, and a service that keeps restarting would fill the disk with copies.
            if copy:
                copy.unlink()
            raise
        if connection.vendor == "sqlite":
            # Until then the file keeps its old pages, with any secret that a migration has just sealed.
            with connection.cursor() as cursor:
                cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        missing.note_the_last()
        if copy:
            say(f"A backup from before the upgrade is in {copy}")
            writing.remove_older(copy, keep=COPIES_KEPT)


def _back_up() -> Path:
    folder = settings.DATA_FOLDER / "backups"
    try:
        folder.mkdir(mode=0o700, exist_ok=True)
        for abandoned in folder.glob(".before-upgrade-*.partial"):
            abandoned.unlink()
        return writing.Backup("before-upgrade").save(folder)
    except OSError as error:
        raise Refusal(
            f"Traza upgrades a laboratory only after backing it up, and cannot write in {folder}: "
            f"{error.strerror}. Put that right, then start Traza again."
        ) from error
