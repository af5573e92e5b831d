"""Issued certificates as plain files, for whoever must read them without Traza."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path

from django.db.models import QuerySet

from certificates.models import BULKY, Certificate, listed
from lab.documents.files import safe_name
from lab.documents.tabular.writing import as_text

COLUMNS = (
    *("number", "status", "issued_on", "measured_on", "customer_name", "item_name", "verdict"),
    *("pdf_sha256", "xml_sha256", "snapshot_sha256"),
)


def file_stem(certificate: Certificate) -> str:
    """A file name for the certificate.

    If the number had to be respelt, its sequence is added: 1/26 and 1_26 would otherwise share a name.
    """
    stem = safe_name(certificate.number)
    return stem if stem == certificate.number else f"{stem} ({certificate.sequence})"


def files_of(certificate: Certificate) -> dict[str, bytes]:
    stem = file_stem(certificate)
    return {
        f"{stem}.pdf": bytes(certificate.pdf),
        f"{stem}.xml": bytes(certificate.xml),
        f"{stem}.json": certificate.snapshot_text.encode(),
    }


def index(certificates: QuerySet[Certificate]) -> Iterator[bytes]:
    def line(cells: list[str]) -> bytes:
        csv.writer(text := io.StringIO()).writerow(map(as_text, cells))
        return text.getvalue().encode()

    # The byte-order mark makes Excel read the accents.
    yield "\ufeff".encode() + line([*COLUMNS, "replaced_by", "withdrawn_because", "pdf", "xml", "snapshot"])
    for certificate in certificates.iterator():
        stem, withdrawal = file_stem(certificate), getattr(certificate, "withdrawal", None)
        yield line(
            [
                *(str(getattr(certificate, column)) for column in COLUMNS),
                str(getattr(certificate, "replacement", "")),
                withdrawal.reason if withdrawal else "",
                *(f"{stem}.{ending}" for ending in ("pdf", "xml", "json")),
            ]
        )


def export(folder: Path) -> int:
    """Write each certificate's PDF, XML and snapshot, and index.csv. Returns how many there are."""
    folder.mkdir(parents=True, exist_ok=True)
    last = 0
    for certificate in listed(*BULKY).order_by("sequence").iterator(chunk_size=20):
        for name, content in files_of(certificate).items():
            (folder / name).write_bytes(content)
        last = certificate.sequence
    written = listed().filter(sequence__lte=last).order_by("sequence")
    with (folder / "index.csv").open("wb") as stream:
        stream.writelines(index(written))
    return written.count()
