"""Saving the mail settings, sending a test, and queueing failed messages again."""

from django.core.files.uploadedfile import UploadedFile
from django.db import IntegrityError, transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.accounts.models import Laboratory, User
from lab.accounts.permissions import Permission, require
from lab.audit import records, trail
from lab.audit.changes import Change
from lab.quality.mail import smtp
from lab.quality.mail.advice import advice_on
from lab.quality.mail.authority import store_authority
from lab.quality.models import Mail, MailSettings
from lab.refusal import Refusal

THIS_MACHINE = ("localhost", "127.0.0.1", "::1")
# The stored password is never sent to a server other than the one it was entered for.
_WHERE_IT_GOES = ("host", "port", "security", "username")
NOT_DELIVERED = (Mail.State.FAILED, Mail.State.UNCONFIRMED)


@transaction.atomic
def save_settings(
    settings: MailSettings, *, password: str = "", ca_file: UploadedFile[bytes] | None = None, by: User
) -> MailSettings:
    """Without a `password` or a `ca_file`, the stored one stays."""
    require(by, Permission.MANAGE)
    stored = records.locked(settings) if settings.pk else MailSettings()
    if password and not settings.username:
        raise Refusal(_("Give the user name that this password is for."), field="username")
    settings.password = ""
    if settings.username:
        if settings.security == MailSettings.Security.NONE and settings.host not in THIS_MACHINE:
            raise Refusal(
                _("A password is never sent unencrypted. Choose STARTTLS or TLS."), field="security"
            )
        moved = any(getattr(stored, name) != getattr(settings, name) for name in _WHERE_IT_GOES)
        if moved and not password:
            raise Refusal(_("Type the password for this server and user name."), field="secret")
        settings.password = smtp.sealed(password) or stored.password
    if ca_file:
        settings.authority = store_authority(ca_file)
    changes = [Change("password", "", "set")] if password else []
    # What was waiting for the old settings need not wait any longer.
    Mail.objects.filter(state=Mail.State.WAITING).update(at=timezone.now())
    try:
        return records.save(settings, by=by, also=changes)
    except IntegrityError as error:
        raise Refusal(_("Someone has just entered the e-mail settings. Open them again.")) from error


def send_test(settings: MailSettings, *, by: User) -> None:
    require(by, Permission.MANAGE)
    if not by.email:
        raise Refusal(_("The test message goes to you, and you have no e-mail address. Add it under People."))
    subject = _("Test message from %(laboratory)s") % {"laboratory": Laboratory.current()}
    body = _("Traza can send e-mail. Links in its messages will start with %(address)s") % {
        "address": settings.address
    }
    try:
        with smtp.connected(settings) as server:
            smtp.send(server, settings, by.email, subject, body)
    except smtp.FAULTS as error:
        names = {"server": f"{settings.host}:{settings.port}", "why": advice_on(smtp.answer(error)[1])}
        raise Refusal(_("The test message could not be sent through %(server)s: %(why)s") % names) from error
    with transaction.atomic():
        trail.record(settings, gettext_noop("test message sent"), by=by, changes=[Change("to", "", by.email)])


@transaction.atomic
def send_again(*, by: User) -> None:
    """Queue what was refused or given up on, and what may or may not have gone."""
    require(by, Permission.MANAGE)
    settings = MailSettings.objects.first()
    anew = {"state": Mail.State.WAITING, "attempts": 0, "at": timezone.now()}
    count = Mail.objects.filter(state__in=NOT_DELIVERED).update(**anew)
    if settings is None or not count:
        raise Refusal(_("There is no message to send again."))
    trail.record(
        settings, gettext_noop("messages queued again"), by=by, changes=[Change("messages", "", str(count))]
    )
