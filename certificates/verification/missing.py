"""Finds certificates that were issued and are no longer in the database.

The audit trail names them, unless its last events were removed too. For that case the data folder keeps a
note of the last certificate.
"""

import logging
import secrets
from collections.abc import Iterator
from pathlib import Path

from django.conf import settings
from django.db import connection
from django.db.models import Count, Exists, Max, OuterRef, QuerySet
from pydantic import BaseModel, ValidationError

from certificates.models import Certificate
from lab.audit.models import Event
from lab.stored import sha256, to_text

logger = logging.getLogger(__name__)


class Issued(BaseModel):
    sequence: int
    serial: int
    year: int
    number: str


def last_stored() -> Issued | None:
    last = (
        Certificate.objects.order_by("-sequence").values("sequence", "serial", "number", "issued_on").first()
    )
    return Issued.model_validate({**last, "year": last["issued_on"].year}) if last else None


def last_noted() -> Issued | None:
    try:
        return Issued.model_validate_json(_note().read_bytes())
    except (OSError, ValidationError):
        return None


def note_the_last() -> None:
    """Note the last certificate in the data folder, unless a later one is noted. Failure is only logged."""
    last, noted = last_stored(), last_noted()
    if last is None or (noted and noted.sequence >= last.sequence):
        return
    draft = _note().with_suffix(f".{secrets.token_hex(4)}")
    try:
        draft.write_text(last.model_dump_json(), "utf-8")
        draft.replace(_note())
    except OSError as error:
        logger.warning("The last certificate's number cannot be noted in the data folder: %s", error)


def reset_note() -> None:
    """Replace the note after a restore. The restore lock deals with numbers issued since the backup."""
    _note().unlink(missing_ok=True)
    note_the_last()


def _note() -> Path:
    """The note's file. Its name depends on the laboratory and database, which may share a folder."""
    first = Event.objects.filter(number=1).values_list("hash", flat=True).first()
    place = [connection.settings_dict[part] for part in ("HOST", "PORT", "NAME") if settings.DATABASE_URL]
    return Path(settings.DATA_FOLDER, f"last-certificate-{sha256(to_text([first, *place]))[:12]}")


def _issues() -> QuerySet[Event]:
    return Event.objects.filter(subject_type="certificates.certificate", action="issued")


def issues_after(sequence: int) -> QuerySet[Event]:
    """The audit events that issued the certificates after this `sequence`."""
    key = Certificate.objects.filter(sequence=sequence).values_list("pk", flat=True).first()
    return _issues().filter(subject_id__gt=key or 0).order_by("subject_id")


def missing_certificates() -> Iterator[str]:
    noted = last_noted()  # first, since it is written after its certificate
    stored = Certificate.objects.aggregate(count=Count("sequence"), last=Max("sequence", default=0))
    unexplained = max(stored["last"], noted.sequence if noted else 0) - stored["count"]
    gone = _issues().filter(~Exists(Certificate.objects.filter(pk=OuterRef("subject_id"))))
    for number in gone.values_list("number", flat=True).iterator():
        unexplained -= 1
        yield f"The certificate that event {number} issued was removed."
    if unexplained > 0:
        line = f"Certificates removed together with their events, or lost to an older copy: {unexplained}."
        is_the_last = noted and noted.sequence > stored["last"]
        yield f"{line} The last one issued was {noted.number}." if noted and is_the_last else line
