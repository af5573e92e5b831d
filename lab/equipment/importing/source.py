"""An uploaded file. It travels with the page until the import, so a dry run stores nothing."""

import secrets
from dataclasses import dataclass
from typing import Any, Self

from django.core import signing
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from lab.documents.dcc.opening import may_hold_dcc
from lab.documents.files import UploadField
from lab.documents.reading import Sheet, limits, read_sheets
from lab.documents.reading.sheets import StoredNumber
from lab.equipment.importing.dcc.upload import Upload
from lab.pages.fields import refusals_at
from lab.pages.forms import Form
from lab.refusal import Refusal
from uncertainty.messages import Message

MOST_ROWS = 1000
MOST_COLUMNS = 100
# Django takes 2.5 MB of form fields.
_MOST_PACKED = 2_000_000
_SALT = "equipment.importing"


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
        packed = signing.dumps([name, sheets, secrets.token_hex(8)], salt=_SALT, compress=True)
        if len(packed) > _MOST_PACKED:
            raise Refusal(_("The file holds too much. Copy the table to import into a file of its own."))
        return cls.unpack(packed)

    @classmethod
    def unpack(cls, packed: str) -> Self:
        try:
            name, sheets, ticket = signing.loads(packed, salt=_SALT)
        except signing.BadSignature:
            raise Refusal(_("The file did not arrive whole. Choose it again.")) from None
        return cls(name, [_sheet(*sheet) for sheet in sheets], ticket, packed)


def _sheet(name: str, rows: list[list[Any]], separator: str, notes: list[Any]) -> Sheet:
    cells = [[cell if isinstance(cell, str) else StoredNumber(cell[0]) for cell in row] for row in rows]
    return Sheet(name, cells, separator, notes=[Message.from_data(note) for note in notes])


class UploadForm(Form):
    file = UploadField(
        label=gettext_lazy("Spreadsheet"),
        megabytes=limits.FILE_MEGABYTES,
        help_text=gettext_lazy("XLSX, XLS, ODS or CSV, with a row of column heads in English or Spanish."),
    )

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if upload := data.get("file"):
            with refusals_at(self, "file"):
                data |= self._read(upload.name, upload.read())
        return data

    def _read(self, name: str, content: bytes) -> dict[str, Any]:
        return {"source": Source.read(name, content)}


class CertificateUploadForm(UploadForm):
    file = UploadField(
        label=gettext_lazy("Digital certificate or spreadsheet"),
        megabytes=limits.FILE_MEGABYTES,
        help_text=gettext_lazy(
            "A Digital Calibration Certificate (DCC), as XML or inside a PDF; or the certificate's table as "
            "XLSX, XLS, ODS or CSV, with a row of column heads in English or Spanish."
        ),
    )

    def _read(self, name: str, content: bytes) -> dict[str, Any]:
        return {"dcc": Upload.read(name, content)} if may_hold_dcc(content) else super()._read(name, content)
