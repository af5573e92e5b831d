"""What the audit trail knows of backups, and what a manager should be told of them."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.timesince import timesince
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from certificates.models import CertificateSettings
from lab.accounts.models import Laboratory, User
from lab.accounts.permissions import Permission, may
from lab.audit import trail
from lab.audit.changes import Change
from lab.audit.models import Event
from lab.equipment.models import Instrument
from traza.backups.reading import Checked
from traza.backups.writing import Backup

OLD = timedelta(days=7)
BACKED_UP, RESTORED = gettext_noop("backed up"), gettext_noop("restored")
DOWNLOAD_BEGUN = gettext_noop("backup download begun")
FILE, AS_OF, BYTES = "file", "as of", "bytes"
BY_BACKUP, BY_RESTORE = trail.Outsider("(traza backup)"), trail.Outsider("(traza restore)")


@dataclass(frozen=True)
class Notice:
    text: str
    tone: str  # good, warn or bad
    url: str
    action: str


@transaction.atomic
def note_download(backup: Backup, *, by: User) -> None:
    """Record a download before it starts, since even a broken one can carry the keys out."""
    trail.record(Laboratory.current(), DOWNLOAD_BEGUN, by=by, changes=[Change(FILE, "", backup.name)])


@transaction.atomic
def note_backup(backup: Backup, file: str, *, by: trail.Actor) -> None:
    details = {FILE: file, AS_OF: backup.as_of.isoformat(), BYTES: str(backup.size), "SHA-256": backup.sha256}
    trail.record(Laboratory.current(), BACKED_UP, by=by, changes=_as_changes(details))


def note_restore(backup: Checked, *, by: trail.Actor) -> None:
    details = {FILE: backup.name, AS_OF: backup.manifest.as_of.isoformat(), "Traza": backup.manifest.version}
    trail.record(Laboratory.current(), RESTORED, by=by, changes=_as_changes(details))


def _as_changes(details: dict[str, str]) -> list[Change]:
    # A path can hold bytes that are no text.
    return [Change(what, "", text.encode(errors="replace").decode()) for what, text in details.items()]


def events() -> QuerySet[Event]:
    return trail.history(Laboratory.current()).filter(action__in=(BACKED_UP, RESTORED, DOWNLOAD_BEGUN))


def value_in(event: Event, what: str) -> str:
    return next((change.new for change in event.changes if change.what == what), "")


def last_backup() -> datetime | None:
    """When the last backup was made. A restore counts too, as no backup holds its own event."""
    event = events().exclude(action=DOWNLOAD_BEGUN).first()
    return datetime.fromisoformat(value_in(event, AS_OF)) if event else None


def age_notice() -> Notice:
    last, url = last_backup(), reverse("backups")
    if last is None:
        return Notice(_("This laboratory has never been backed up."), "warn", url, _("Back it up"))
    age = timezone.now() - last
    if age < timedelta(minutes=1):
        text = _("The last backup was made just now.")
    else:
        text = _("The last backup was made %(age)s ago.") % {"age": timesince(last, depth=1)}
    return (
        Notice(text, "warn", url, _("Back it up")) if age > OLD else Notice(text, "good", url, _("Backups"))
    )


def restore_lock_notice() -> Notice | None:
    if CertificateSettings.current().held_since is None:
        return None
    text = _("This laboratory was restored from a backup, and issues no certificate for now.")
    return Notice(text, "bad", reverse("last_number"), _("Confirm the last number that went out"))


def notices(person: User) -> list[Notice]:
    """The notices about backups for a manager's first page."""
    if not may(person, Permission.MANAGE):
        return []
    has_something_to_lose = Instrument.objects.exists() or last_backup()
    return list(filter(None, [restore_lock_notice(), age_notice() if has_something_to_lose else None]))
