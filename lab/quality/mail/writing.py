"""Writing the messages that today's records call for. Unique keys keep each from being written twice."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from itertools import groupby

from django.db import IntegrityError, transaction
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from lab.accounts.models import Laboratory, User
from lab.accounts.permissions import Permission, may
from lab.measurements.models import State, Submission
from lab.quality import due
from lab.quality.models import Mail, MailSettings, Reminder
from lab.quality.software import running
from lab.quality.software.services import shortfall
from lab.searching import fold


@dataclass(frozen=True)
class Item:
    key: str
    heading: str
    text: str
    url: str


def _people(permission: Permission) -> list[User]:
    return [person for person in User.objects.exclude(email="").order_by("pk") if may(person, permission)]


def _written(person: User, key: str) -> bool:
    return Mail.objects.filter(recipient=person, key=key).exists()


def _write(
    person: User,
    key: str,
    subject: str,
    lines: list[str],
    *,
    submission: Submission | None = None,
    items: list[Item] | None = None,
) -> None:
    now = timezone.now()
    mail = Mail(recipient=person, key=key, submission=submission, subject=subject, written_at=now, at=now)
    mail.body = "\n".join([*lines, "", "-- ", f"Traza · {Laboratory.current()}"])
    mail.search_text = fold(person.name, person.email, subject, mail.body)
    with suppress(IntegrityError), transaction.atomic():  # another process wrote it first
        mail.save()
        Reminder.objects.bulk_create(Reminder(recipient=person, key=item.key) for item in items or ())


def review_requests(settings: MailSettings) -> None:
    """Write to each manager who may approve a measurement, once each time that it is submitted."""
    waiting = Submission.objects.filter(session__state=State.IN_REVIEW).order_by("pk").defer("stored_report")
    latest = {one.session_id: one for one in waiting.select_related("by", "session")}
    own_too = Laboratory.current().allows_self_approval
    for person in _people(Permission.REVIEW) if latest else ():
        asked = set(
            Mail.objects.filter(recipient=person, submission__in=latest.values()).values_list(
                "submission", flat=True
            )
        )
        for submission in latest.values():
            session = submission.session
            if submission.pk in asked or person == submission.by:
                continue
            if not own_too and session.measurers.contains(person):
                continue
            with translation.override(person.language or settings.language):
                names = {"person": submission.by, "session": session}
                lines = [
                    _("%(person)s has submitted %(session)s for review.") % names,
                    settings.address + reverse("review", args=[session.pk]),
                ]
                subject = _("For review: %(session)s") % names
                _write(person, f"review:{submission.pk}", subject, lines, submission=submission)


def impact_reviews(settings: MailSettings) -> None:
    """Write to the managers about a new impact review at once, and not in the daily reminder."""
    for failure in due.impact_reviews():
        for person in _people(Permission.REVIEW):
            if not _written(person, key := f"impact:{failure.pk}"):
                with translation.override(person.language or settings.language):
                    lines = [failure.reason, settings.address + failure.get_absolute_url()]
                    _write(person, key, str(failure), lines)


def reminders(settings: MailSettings) -> None:
    """At most one message a day to each person, with only what they have not been told yet."""
    key = f"reminders:{due.today()}"
    for person in _people(Permission.MEASURE):
        if _written(person, key):
            continue
        reminded_of = set(Reminder.objects.filter(recipient=person).values_list("key", flat=True))
        with translation.override(person.language or settings.language):
            items = [item for item in _items(person) if item.key not in reminded_of]
            lines = []
            for heading, group in groupby(items, lambda item: item.heading):
                lines += ["", heading, *(f"- {item.text}\n  {settings.address}{item.url}" for item in group)]
            if items:
                subject = _("Reminders from %(laboratory)s") % {"laboratory": Laboratory.current()}
                _write(person, key, subject, lines[1:], items=items)


def _items(person: User) -> Iterator[Item]:
    today = due.today()

    def dated(key: str, heading: str, thing: object, day: date | None, url: str) -> Item:
        """A reminder that is sent once when something is nearly due, and again if it becomes overdue."""
        assert day is not None
        late = day < today
        text = _("%(thing)s: overdue since %(day)s") if late else _("%(thing)s: due on %(day)s")
        names = {"thing": thing, "day": date_format(day)}
        return Item(f"{key}:{day}:{'late' if late else 'soon'}", heading, text % names, url)

    for standard in due.standards():
        yield dated(
            f"standard:{standard.pk}",
            _("Standards due"),
            standard,
            standard.due_on,
            standard.get_absolute_url(),
        )
    for check in due.checks():
        yield dated(f"check:{check.pk}", _("Checks due"), check, check.due_on, check.get_absolute_url())
    if not may(person, Permission.REVIEW):
        return
    for item in due.recalls():
        name = f"{item} ({item.customer})"
        yield dated(f"recall:{item.pk}", _("Recalls"), name, item.due_on, item.get_absolute_url())
    for incident in due.incidents():
        key = f"incident:{incident.pk}:{incident.revision}"
        yield Item(key, _("System failures"), incident.text, incident.get_absolute_url())
    if text := shortfall():
        key = f"software:{running.fingerprint()}"
        yield Item(key, _("Software validation"), text, reverse("software_validations"))
