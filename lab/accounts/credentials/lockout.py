"""Locking a user name after repeated failures.

Addresses play no part: behind a proxy, a whole laboratory has one.
"""

from datetime import datetime, timedelta
from math import ceil
from typing import Literal

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_noop, ngettext

from lab.accounts.actors import STRANGER
from lab.accounts.models import SignInFailures, User
from lab.accounts.permissions import Permission, require
from lab.audit import records, trail
from lab.refusal import Refusal

MOST_FAILURES = 5
PAUSE = timedelta(minutes=15)
_EVENTS = {"passwords": gettext_noop("wrong password"), "codes": gettext_noop("wrong two-step code")}


class LockedOut(Refusal):
    def __init__(self, until: datetime) -> None:
        minutes = max(1, ceil((until - timezone.now()).total_seconds() / 60))
        message = ngettext(
            "This user name is locked after too many wrong attempts. Try again in %(minutes)d minute, "
            "or ask a manager to unlock it.",
            "This user name is locked after too many wrong attempts. Try again in %(minutes)d minutes, "
            "or ask a manager to unlock it.",
            minutes,
        )
        super().__init__(message % {"minutes": minutes}, field="password")


def digest_of(username: str) -> str:
    return salted_hmac("traza.lockout", username.lower(), algorithm="sha256").hexdigest()


def locks() -> QuerySet[SignInFailures]:
    too_many = Q(passwords__gte=MOST_FAILURES) | Q(codes__gte=MOST_FAILURES)
    return SignInFailures.objects.filter(too_many, last_at__gt=timezone.now() - PAUSE)


def locked_until(username: str) -> datetime | None:
    lock = locks().filter(name_digest=digest_of(username)).first()
    return lock.last_at + PAUSE if lock else None


def refuse_if_locked(username: str) -> None:
    if until := locked_until(username):
        raise LockedOut(until)


def record_attempt(
    username: str, kind: Literal["passwords", "codes"], *, right: bool, by: trail.Actor = STRANGER
) -> None:
    """Record whether an attempt was right, and raise LockedOut if the name is locked either way.

    Call it after the check and outside any transaction, so that parallel guesses learn no more than guesses
    made in turn. A right password does not reset the count of wrong codes.
    """
    SignInFailures.objects.filter(last_at__lte=timezone.now() - PAUSE).delete()
    with transaction.atomic():
        person = User.objects.select_for_update(no_key=True).filter(username=username.lower()).first()
        refuse_if_locked(username)
        digest = digest_of(username)
        if right:
            SignInFailures.objects.filter(name_digest=digest).update(**{kind: 0})
            return
        failures = SignInFailures.objects.select_for_update().get_or_create(name_digest=digest)[0]
        setattr(failures, kind, getattr(failures, kind) + 1)
        failures.last_at = timezone.now()
        failures.save()
        if person:
            trail.record(person, _EVENTS[kind], by=by)
            if getattr(failures, kind) == MOST_FAILURES:
                trail.record(person, gettext_noop("locked out"), by=by)
    refuse_if_locked(username)


def forget(person: User) -> None:
    SignInFailures.objects.filter(name_digest=digest_of(person.username)).delete()


@transaction.atomic
def unlock(person: User, *, by: User) -> None:
    require(by, Permission.MANAGE)
    lift(person, by=by)


def lift(person: User, *, by: trail.Actor) -> None:
    was_locked = locked_until(records.locked(person).username)
    forget(person)
    if was_locked:
        trail.record(person, gettext_noop("unlocked"), by=by)
