"""Every issued certificate as plain files, for whoever must read them without Traza."""

import csv
from pathlib import Path

from certificates.models import Certificate
from lab.documents.files import safe_name
from lab.documents.writing import as_text

COLUMNS = (
    "number",
    "issued_on",
    "measured_on",
    "customer_name",
    "item_name",
    "verdict",
    "pdf_sha256",
    "snapshot_sha256",
)


def export(folder: Path) -> int:
    """Write each certificate's PDF and snapshot, and index.csv. Returns how many there are."""
    folder.mkdir(parents=True, exist_ok=True)
    count = 0
    # The byte-order mark makes Excel read the accents.
    with (folder / "index.csv").open("w", newline="", encoding="utf-8-sig") as stream:
        index = csv.writer(stream)
        index.writerow([*COLUMNS, "pdf", "snapshot"])
        for certificate in Certificate.objects.order_by("sequence").iterator(chunk_size=20):
            pdf, snapshot = (f"{safe_name(certificate.number)}.{ending}" for ending in ("pdf", "json"))
            (folder / pdf).write_bytes(bytes(certificate.pdf))
            (folder / snapshot).write_bytes(certificate.snapshot_text.encode())
            index.writerow(
                [*(as_text(str(getattr(certificate, column))) for column in COLUMNS), pdf, snapshot]
            )
            count += 1
    return count
