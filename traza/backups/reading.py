"""Opening a backup, and checking all of it before any of it is used."""

import hashlib
import io
import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from lab.audit.tables import DatabaseTable
from lab.refusal import Refusal
from traza.backups import layout
from traza.backups.tables import tables_of
from traza.installation import schema
from uncertainty.version import VERSION

# What zipfile raises, according to where the damage lies.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, OSError)


@dataclass(frozen=True)
class Checked:
    name: str
    archive: zipfile.ZipFile
    manifest: layout.Manifest
    tables: list[DatabaseTable]

    @property
    def secret_key(self) -> str:
        return self.archive.read(layout.KEY).decode()

    def rows_of(self, table: DatabaseTable) -> Iterator[list[Any]]:
        with self.archive.open(layout.member_of(table.name)) as member:
            stream = io.BufferedReader(member, 2**20)  # type: ignore[type-var]
            yield from layout.unpacked(stream, table.places_of("BinaryField"))


def begins_as_backup(file: Path) -> bool:
    with file.open("rb") as stream:
        head = stream.read(100)
    return head.startswith(b"PK") and layout.NOTE.encode() in head


@contextmanager
def checked(file: Path) -> Iterator[Checked]:
    try:
        recognised, empty = begins_as_backup(file), not file.stat().st_size
    except OSError as error:
        raise Refusal(f"{file} cannot be read: {error.strerror}.") from error
    if empty:
        raise Refusal(f"{file} is empty. Copy it again, or use another backup.")
    with ExitStack() as stack:
        try:
            archive = stack.enter_context(zipfile.ZipFile(file))
        except _DAMAGE as error:
            raise (_damaged(file, "it is cut short") if recognised else _foreign(file)) from error
        if not recognised and layout.NOTE not in archive.namelist():
            raise _foreign(file)
        manifest = _manifest(file, archive)
        for name in (layout.NOTE, layout.KEY, *map(layout.member_of, manifest.tables)):
            if not _is_sound(archive, name, manifest):
                raise _damaged(file, f"{name} is not what was written")
        yield Checked(file.name, archive, manifest, _tables(file, manifest))


def _foreign(file: Path) -> Refusal:
    return Refusal(f"{file} is not a Traza backup. Name the file itself, as 'traza backup' wrote it.")


def _damaged(file: Path, how: str) -> Refusal:
    return Refusal(f"{file} is damaged: {how}. Copy it again, or use another backup.")


def _manifest(file: Path, archive: zipfile.ZipFile) -> layout.Manifest:
    try:
        content = json.loads(archive.read(layout.MANIFEST))
        # Nothing else can be assumed of a later format.
        if content["format"] <= layout.FORMAT:
            manifest = layout.Manifest.model_validate(content)
            if set(manifest.migrations) <= schema.known():
                return manifest
    except (*_DAMAGE, TypeError) as error:
        raise _damaged(file, "its list of contents cannot be read") from error
    raise Refusal(
        f"{file} was made by a later Traza ({content.get('version')}) than this one ({VERSION}). "
        "Upgrade Traza, then restore it."
    )


def _is_sound(archive: zipfile.ZipFile, name: str, manifest: layout.Manifest) -> bool:
    digest = hashlib.sha256()
    try:
        with archive.open(name) as member:
            while piece := member.read(2**20):
                digest.update(piece)
    except _DAMAGE:
        return False
    return digest.hexdigest() == manifest.sha256.get(name)


def _tables(file: Path, manifest: layout.Manifest) -> list[DatabaseTable]:
    """As the recorded migrations make them, with their columns in the file's order."""
    found = []
    made = {table.name: table for table in tables_of(schema.state_after(manifest.migrations))}
    for name in sorted((made.keys() | manifest.tables.keys()) - layout.LEFT_OUT):
        table, stored = made.get(name), manifest.tables.get(name)
        if not table or not stored or set(stored.columns) != set(table.kinds):
            raise _damaged(file, f"the table {name} is not as its version made it")
        found.append(replace(table, kinds={column: table.kinds[column] for column in stored.columns}))
    return found
