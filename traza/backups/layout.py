"""How a backup is laid out. A change here needs a new FORMAT, and the old one must still be read."""

import json
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, time
from decimal import Decimal
from typing import IO, Any

from pydantic import AwareDatetime, BaseModel

FORMAT = 1
ENDING = ".traza"
# The first member, so that even a file cut short shows what it was.
NOTE = "TRAZA-BACKUP.txt"
KEY = "secret-key"
MANIFEST = "manifest.json"
NOTE_TEXT = """\
This is a backup of a Traza laboratory. To bring it back: traza restore FILE

Guard it. It holds every record, and the key with which the laboratory's certificates are signed.

manifest.json lists the tables and their columns. In tables/, each row is one line of JSON. A binary
value is given there by its length, and its bytes follow the line. Times are in UTC.
"""
# Nobody is still signed in after a restore.
LEFT_OUT = {"django_session"}
_PIECE = 2**20


class StoredTable(BaseModel):
    columns: list[str]
    rows: int
    last_key: int


class Manifest(BaseModel):
    format: int
    version: str
    as_of: AwareDatetime
    laboratory: str
    migrations: list[tuple[str, str]]
    tables: dict[str, StoredTable]
    sha256: dict[str, str]  # of every other member


def member_of(table: str) -> str:
    return f"tables/{table}"


def _as_text(value: object) -> str:
    if isinstance(value, date | time | Decimal):
        return str(value)
    raise TypeError(f"A backup cannot hold a value of type {type(value).__name__} in this column.")


_to_json = json.JSONEncoder(separators=(",", ":"), default=_as_text, check_circular=False).encode


def packed(rows: Iterable[Sequence[Any]], binary: Sequence[int]) -> Iterator[tuple[int, bytes]]:
    """Pieces of about a megabyte, each with the number of rows in it. `binary` are places in a row."""
    piece, count = bytearray(), 0
    for row in rows:
        files = []
        if binary:
            row = list(row)
            for place in binary:
                if row[place] is not None:
                    files.append(row[place])
                    row[place] = len(row[place])
        piece += f"{_to_json(row)}\n".encode()
        for content in files:
            piece += content
        count += 1
        if len(piece) >= _PIECE:
            yield count, bytes(piece)
            piece, count = bytearray(), 0
    yield count, bytes(piece)


def unpacked(stream: IO[bytes], binary: Sequence[int]) -> Iterator[list[Any]]:
    while line := stream.readline():
        row = json.loads(line.decode())
        for place in binary:
            if row[place] is not None:
                row[place] = stream.read(row[place])
        yield row
