"""An uploaded spreadsheet, kept in a hidden field of the page until it is imported."""

import secrets
from dataclasses import dataclass
from typing import Any, Self

from django.utils.translation import gettext as _

from lab.documents.tabular import Sheet, read_sheets
from lab.documents.tabular.sheets import StoredNumber
from lab.equipment.importing import packing
from lab.refusal import Refusal
from uncertainty.messages import Message

MOST_ROWS = 1000
MOST_COLUMNS = 100


@dataclass(frozen=True)
class Source:
    name: str
    sheets: list[Sheet]
    # Names this upload in the trail, so that it is imported once however often it is sent.
    ticket: str
    packed: str

    @classmethod
    def read(cls, name: str, content: bytes) -> Self:
        sheets = [
            [
                sheet.name,
                [[[cell] if isinstance(cell, StoredNumber) else cell for cell in row] for row in sheet.rows],
                sheet.separator,
                [note.to_data() for note in sheet.notes],
            ]
            for sheet in read_sheets(content)
        ]
        packed = packing.pack([name, sheets, secrets.token_hex(8)], "table")
        if len(packed) > packing.MOST_PACKED:
            raise Refusal(_("The file holds too much. Copy the table to import into a file of its own."))
        return cls.unpack(packed)

    @classmethod
    def unpack(cls, packed: str) -> Self:
        name, sheets, ticket = packing.unpack(packed, "table")
        return cls(name, [_sheet(*sheet) for sheet in sheets], ticket, packed)


def _sheet(name: str, rows: list[list[Any]], separator: str, notes: list[Any]) -> Sheet:
    cells = [[cell if isinstance(cell, str) else StoredNumber(cell[0]) for cell in row] for row in rows]
    return Sheet(name, cells, separator, notes=[Message.from_data(note) for note in notes])
