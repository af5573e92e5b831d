"""One-time links with which a person chooses a password: invitations and resets."""

import secrets
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.accounts import services
from lab.accounts.actors import CONSOLE
from lab.accounts.credentials import lockout, two_step
from lab.accounts.credentials.resubmission import Repeated, done_since
from lab.accounts.models import PasswordLink, Role, User
from lab.accounts.permissions import Permission, require
from lab.audit import records, trail
from lab.refusal import Refusal
from lab.stored import sha256

INVITATION = timedelta(days=7)
RESET = timedelta(hours=24)
RECOVERY = timedelta(hours=1)
INVITED, RESET_MADE = gettext_noop("invited"), gettext_noop("password reset link made")


@dataclass(frozen=True)
class Link:
    secret: str
    expires_at: datetime

    @property
    def path(self) -> str:
        return reverse("choose_password", args=[self.secret])


def _make(person: User, lasting: timedelta, *, by: trail.Actor) -> Link:
    if not records.locked(person).has_access:
        raise Refusal(_("%(name)s may not sign in, so a link would not work.") % {"name": person.name})
    link = Link(secrets.token_hex(20), timezone.now() + lasting)
    stored = {"digest": sha256(link.secret), "expires_at": link.expires_at}
    PasswordLink.objects.update_or_create(person=person, defaults=stored)
    trail.record(person, RESET_MADE if person.has_password else INVITED, by=by)
    return link


@transaction.atomic
def make(person: User, *, by: User, seen: int | None = None) -> Link:
    """Make a link, replacing any earlier one. The present password works until the link is used."""
    require(by, Permission.MANAGE)
    if done_since(person, seen, INVITED, RESET_MADE):
        raise Repeated(
            _(
                "The link has been made already, and still works. "
                "It is shown only once: if it is lost, make another."
            )
            if pending(person)
            else _("That link has been used, has been cancelled or has expired. No new one was made.")
        )
    return _make(person, RESET if person.has_password else INVITATION, by=by)


@transaction.atomic
def recover(manager: User, *, without_two_step: bool) -> Link:
    """Make a link from the command line. It asks no permission: that user can read the database anyway."""
    if manager.role != Role.MANAGER:
        raise Refusal(
            _("%(name)s is not a manager. A manager can help them under People.") % {"name": manager}
        )
    lockout.lift(manager, by=CONSOLE)
    if without_two_step:
        two_step.remove(manager, by=CONSOLE)
    return _make(manager, RECOVERY, by=CONSOLE)


@transaction.atomic
def cancel(person: User, *, by: User) -> None:
    require(by, Permission.MANAGE)
    if PasswordLink.objects.filter(person=records.locked(person)).delete()[0]:
        trail.record(person, gettext_noop("link cancelled"), by=by)


def pending(person: User) -> PasswordLink | None:
    return PasswordLink.objects.filter(person=person, expires_at__gt=timezone.now()).first()


def find(secret: str) -> PasswordLink | None:
    link = PasswordLink.objects.filter(digest=sha256(secret), expires_at__gt=timezone.now()).first()
    return link if link and link.person.has_access else None


@transaction.atomic
def redeem(person: User, secret: str, password: str) -> User:
    person = records.locked(person)
    link = find(secret)
    if link is None or link.person != person:
        raise Refusal(_("This link has expired or has been used. Ask a manager for a new one."))
    services.set_password(person, password, by=person)
    return person
