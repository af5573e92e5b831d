"""Issuing is locked after a restore, since certificates may have been issued after the backup."""

from datetime import date, datetime

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from certificates.issuing import numbering
from certificates.models import Certificate, CertificateSettings, listed
from certificates.settings import save_settings
from lab.accounts.models import Laboratory, User
from lab.accounts.permissions import Permission, require
from lab.audit import records, trail
from lab.audit.changes import Change
from lab.refusal import Refusal


def lock_issuing(since: datetime, *, by: trail.Actor) -> None:
    settings = CertificateSettings.current()
    settings.held_since = settings.held_since or since  # the backup may itself be locked
    records.save(settings, by=by, action=gettext_noop("issuing held"))


def obstacles(settings: CertificateSettings) -> list[str]:
    if settings.held_since is None:
        return []
    return [
        _(
            "This laboratory was restored from a backup. No certificate can be issued until a manager "
            "confirms, under Backups, the last number that went out."
        )
    ]


@transaction.atomic
def confirm(last_number: str, *, by: User) -> numbering.Number:
    """Unlock issuing, given the last number issued (empty if none was). Returns the next number."""
    require(by, Permission.MANAGE)
    today = records.locked(Laboratory.current()).today()
    settings, last_number = CertificateSettings.current(), " ".join(last_number.split())
    if settings.held_since is None:
        raise Refusal(_("The last number has already been confirmed."))
    serial = _serial_after(last_number, settings, today)
    if serial > numbering.next_number(settings, today).serial:
        reason = f"Numbers up to {last_number} went out after the backup was made."
        settings = save_settings(settings, by=by, next_serial=serial, reason=reason)
    following = numbering.next_number(settings, today)
    settings.held_since = None
    changes = [
        Change("last number that went out", "", last_number),
        Change("next number", "", following.text),
    ]
    records.save(settings, by=by, action=gettext_noop("last number confirmed"), also=changes)
    return following


def _serial_after(number: str, settings: CertificateSettings, today: date) -> int:
    """The lowest serial that is free today, if `number` was the last one issued."""
    newest = listed().first()
    if number.casefold() == (" ".join(newest.number.split()).casefold() if newest else ""):
        return 1
    if newest and (not number or Certificate.objects.filter(number__iexact=number).exists()):
        raise _earlier_than(newest)
    year, serial = _read(number, settings.pattern, today)
    if year > today.year:
        raise Refusal(
            _("%(number)s is of a year that has not begun. Check it, and this computer's date.")
            % {"number": number},
            field="last_number",
        )
    if not settings.yearly_reset:
        if newest and serial < newest.serial:
            raise _earlier_than(newest)
        return serial + 1
    # Certificates that a wrong clock dated in a future year are left out.
    newest = listed().filter(issued_on__year__lte=today.year).order_by("-issued_on__year", "-serial").first()
    if newest and (year, serial) < (newest.issued_on.year, newest.serial):
        raise _earlier_than(newest)
    return serial + 1 if year == today.year else 1


def _earlier_than(newest: Certificate) -> Refusal:
    return Refusal(
        _("The backup itself holds %(number)s. Give that number, or a later one.")
        % {"number": newest.number},
        field="last_number",
    )


def _read(number: str, pattern: str, today: date) -> tuple[int, int]:
    """The year and the count in a number."""
    if not (found := numbering.read(number, pattern, today)):
        raise Refusal(
            _(
                "Type the whole number as it is printed, such as %(example)s. If the pattern of numbers "
                "was changed after the backup, change it under Certificate settings first."
            )
            % {"example": numbering.written(pattern, 42, today)},
            field="last_number",
        )
    return found
