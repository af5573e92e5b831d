"""The hashes of a certificate that its audit event holds."""

from collections.abc import Sequence
from operator import attrgetter

from certificates.models import Certificate
from lab.audit.changes import Change
from lab.stored import sha256, to_text

# The columns that the snapshot does not cover. Frozen: the events of every release hold their hash.
SEALED_COLUMNS = (
    *("sequence", "serial", "token", "item_name", "session_id", "session__instrument_id"),
    *("customer_id", "issued_by_id", "replaces_id", "calibration_id"),
)


def seals(certificate: Certificate) -> list[Change]:
    """The hashes that go into the certificate's audit event, by which it is verified later."""
    return [
        Change("PDF SHA-256", "", certificate.pdf_sha256),
        Change("XML SHA-256", "", certificate.xml_sha256),
        Change("snapshot SHA-256", "", certificate.snapshot_sha256),
        record_seal([attrgetter(column.replace("__", "."))(certificate) for column in SEALED_COLUMNS]),
    ]


def record_seal(values: Sequence[object]) -> Change:
    return Change("record SHA-256", "", sha256(to_text(list(values))))
