"""Making a backup while the laboratory works."""

import hashlib
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from lab.audit.tables import DatabaseTable
from lab.documents.archives import Member, zipped
from lab.refusal import Refusal
from lab.stored import sha256
from traza.backups import layout, reading, tables
from traza.installation import datafolder, schema
from uncertainty.version import VERSION

_STAMP = "%Y-%m-%d-%H%M%SZ"
_ANY_STAMP = "????-??-??-??????Z"


class Backup:
    """`size` and `sha256` describe the file once all its pieces have been taken."""

    def __init__(self, prefix: str = "backup") -> None:
        self.as_of = timezone.now()
        self.name = f"{prefix}-{self.as_of:{_STAMP}}{layout.ENDING}"
        self.size = 0
        self._digest = hashlib.sha256()

    @property
    def sha256(self) -> str:
        return self._digest.hexdigest()

    def pieces(self) -> Generator[bytes]:
        # The stack ends a query that is under way when a download is broken off.
        with tables.consistent_reads(), ExitStack() as queries:
            for piece in zipped(self._members(queries)):
                self.size += len(piece)
                self._digest.update(piece)
                yield piece

    def save(self, target: Path) -> Path:
        """Write it whole or not at all, to this file or into this folder."""
        file = target / self.name if target.is_dir() else target
        if file.exists() and not (file.is_file() and reading.begins_as_backup(file)):
            raise Refusal(f"{file} exists and is not a backup, so it is not replaced. Choose another name.")
        with closing(self.pieces()) as pieces:
            datafolder.write_privately(file, pieces)
        return file

    def _members(self, queries: ExitStack) -> Iterator[Member]:
        steps = schema.applied()
        state = schema.state_after(steps)
        names = state.apps.get_model("accounts", "Laboratory")._default_manager.values_list("name", flat=True)
        manifest = layout.Manifest(
            format=layout.FORMAT,
            version=VERSION,
            as_of=self.as_of,
            laboratory=names.first() or "",
            migrations=sorted(steps),
            tables={},
            sha256={},
        )
        for name, text in ((layout.NOTE, layout.NOTE_TEXT), (layout.KEY, settings.SECRET_KEY)):
            manifest.sha256[name] = sha256(text)
            yield name, text.encode()
        for table in tables.tables_of(state):
            if table.name not in layout.LEFT_OUT:
                rows = queries.enter_context(closing(tables.rows_of(table)))
                yield layout.member_of(table.name), _content(table, rows, manifest)
        yield layout.MANIFEST, manifest.model_dump_json(indent=1).encode()


def _content(table: DatabaseTable, rows: Iterable[tables.Row], manifest: layout.Manifest) -> Iterator[bytes]:
    digest, total = hashlib.sha256(), 0
    for count, piece in layout.packed(rows, table.places_of("BinaryField")):
        total += count
        digest.update(piece)
        yield piece
    manifest.sha256[layout.member_of(table.name)] = digest.hexdigest()
    manifest.tables[table.name] = layout.StoredTable(
        columns=list(table.kinds), rows=total, last_key=tables.last_key(table)
    )


def remove_older(newest: Path, *, keep: int) -> list[Path]:
    """Of the backups that Traza has named like this one in its folder, keep only so many."""
    prefix = newest.stem[: -len(_ANY_STAMP)]
    others = sorted(set(newest.parent.glob(f"{prefix}{_ANY_STAMP}{layout.ENDING}")) - {newest}, reverse=True)
    for file in others[keep - 1 :]:
        file.unlink()
    return others[keep - 1 :]
