"""Sending what has been written. A message is claimed before it goes, so no two processes send it."""

from datetime import timedelta

from django.core.mail.backends.smtp import EmailBackend
from django.db.models import F
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_noop

from lab.measurements.models import State
from lab.quality.incidents.log import log
from lab.quality.mail import smtp
from lab.quality.models import Incident, Mail, MailSettings
from uncertainty.messages import Message

MOST_ATTEMPTS = 30
AT_A_TIME = 20
ABANDONED_AFTER = timedelta(minutes=10)
_NOT_SENT = gettext_noop("E-mail could not be sent. The list of messages says why.")


def send_waiting(settings: MailSettings) -> None:
    now = timezone.now()
    abandoned = Mail.objects.filter(state=Mail.State.SENDING, at__lt=now - ABANDONED_AFTER)
    # Its process died with the message perhaps on its way. Only a person may risk sending it twice.
    if abandoned.exists() and abandoned.update(state=Mail.State.UNCONFIRMED, at=now):
        _log(settings)
    ready = Mail.objects.filter(state=Mail.State.WAITING, at__lte=now).select_related("recipient")
    waiting = list(ready.order_by("pk")[:AT_A_TIME])
    for mail in [mail for mail in waiting if not _is_needed(mail)]:
        _move(mail, Mail.State.DROPPED)
        waiting.remove(mail)
    if not waiting:
        return
    try:
        with smtp.connected(settings) as server:
            for mail in waiting:
                if _move(mail, Mail.State.SENDING) and not _send(server, settings, mail):
                    break  # the rest go on a new connection
    except smtp.FAULTS as error:
        for mail in waiting:
            if mail.state == Mail.State.WAITING:
                _put_off(mail, smtp.answer(error)[1])
        _log(settings)


def _is_needed(mail: Mail) -> bool:
    if not (mail.recipient.email and mail.recipient.has_access):
        return False
    if mail.submission is None:
        return True
    session = mail.submission.session
    return (
        session.state == State.IN_REVIEW
        and not session.submissions.filter(pk__gt=mail.submission.pk).exists()
    )


def _move(mail: Mail, state: Mail.State, **changes: object) -> bool:
    """Change the message's state. Returns False if another process has changed it meanwhile."""
    as_seen = Mail.objects.filter(pk=mail.pk, state=mail.state, attempts=mail.attempts)
    moved = bool(as_seen.update(**{"state": state, "at": timezone.now()} | changes))
    if moved:
        mail.state = state
    return moved


def _send(server: EmailBackend, settings: MailSettings, mail: Mail) -> bool:
    try:
        smtp.send(server, settings, mail.recipient.email, mail.subject, mail.body)
    except smtp.FAULTS as error:
        code, why = smtp.answer(error)
        if 400 <= code < 500:
            _put_off(mail, why)
        else:
            # With no answer at all, the server may have taken the message before the line went dead.
            refused = code >= 500 or not isinstance(error, OSError)
            _move(mail, Mail.State.FAILED if refused else Mail.State.UNCONFIRMED, error=why)
        _log(settings)
        return False
    return _move(mail, Mail.State.SENT, error="")


def _put_off(mail: Mail, why: str) -> None:
    """Schedule a retry after 1, 2, 4, ... minutes and then hourly, for about a day in all."""
    state = Mail.State.WAITING if mail.attempts + 1 < MOST_ATTEMPTS else Mail.State.FAILED
    wait = timedelta(minutes=min(2**mail.attempts, 60) if state == Mail.State.WAITING else 0)
    _move(mail, state, attempts=F("attempts") + 1, error=why, at=timezone.now() + wait)


def _log(settings: MailSettings) -> None:
    log(Incident.Kind.MAIL, Message(_NOT_SENT), f"{settings.host}:{settings.port}", reverse("mail"))
