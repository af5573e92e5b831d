"""Choosing the file to import."""

from typing import Any

from django.utils.translation import gettext_lazy

from lab.documents.dcc.opening import may_hold_dcc
from lab.documents.tabular import limits
from lab.equipment.importing.dcc.upload import Upload
from lab.equipment.importing.source import Source
from lab.pages.fields import UploadField, refusals_at
from lab.pages.forms import Form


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
