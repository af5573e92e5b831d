"""The failures that Traza logs by itself. Logging one never makes anything else fail."""

import logging
import sys
import traceback
from collections import deque
from datetime import datetime
from pathlib import Path
from typing import Any

import django.db
from django.db import transaction
from django.db.models import F, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_noop

from lab.quality.models import Incident
from lab.simulations.models import Calculation, Job
from lab.stored import sha256, to_text
from uncertainty.messages import Message
from uncertainty.version import VERSION

logger = logging.getLogger(__name__)

_CRASH = gettext_noop("An internal error (%(error)s in %(code)s). The server's log has the details.")
_NO_DATABASE = gettext_noop("The database could not be used. The server's log has the details.")
_ROOT = Path(__file__).parents[3]
_PACKAGES = ("traza", "certificates", "lab", "uncertainty")
# When the database itself is what failed, its entries wait here until it is back.
_unwritten: deque[Incident] = deque(maxlen=1000)


def _entry(kind: str, key: str, message: Message, at: datetime, place: str, url: str = "") -> Incident:
    entry = Incident(kind=kind, key=key, first_at=at, last_at=at, version=VERSION)
    entry.message, entry.description = message.to_data(), message.render()
    entry.place, entry.place_url = place[:300], url
    entry.index_for_search()
    return entry


def log(kind: str, message: Message, place: str, url: str = "", *, later: bool = False) -> None:
    key = sha256(to_text([kind, VERSION, message.to_data(), place]))
    _unwritten.append(_entry(kind, key, message, timezone.now(), place, url))
    if not later:
        store_waiting()


def store_waiting() -> None:
    """Store the waiting entries. A repeated failure is counted, and reopens its entry."""
    while _unwritten:
        try:
            entry = _unwritten.popleft()
        except IndexError:  # another thread took it
            return
        again = {"times": F("times") + 1, "last_at": entry.last_at, "closed_on": None, "closed_by": None}
        try:
            with transaction.atomic():
                if not Incident.objects.filter(key=entry.key).update(**again):
                    Incident.objects.bulk_create([entry], ignore_conflicts=True)
        except django.db.Error as error:
            logger.warning("A system failure cannot be logged yet (%s).", error)
            _unwritten.appendleft(entry)
            return


def crashed(error: BaseException, place: str) -> None:
    """Log an unexpected error. Its text is left out: it may quote a user, and everyone reads the log."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [
        f"{path.relative_to(_ROOT).as_posix()}:{frame.lineno}"
        for frame in frames
        if any((path := Path(frame.filename)).is_relative_to(_ROOT / package) for package in _PACKAGES)
    ]
    names = {"error": type(error).__name__, "code": own[-1] if own else "Django"}
    if isinstance(error, django.db.OperationalError | django.db.InterfaceError):
        # Asking it again now would only make the page wait twice.
        log(Incident.Kind.SERVER, Message(_NO_DATABASE), "", later=True)
    else:
        log(Incident.Kind.SERVER, Message(_CRASH, names), place)


def page_crashed(request: HttpRequest | None = None, **_: Any) -> None:
    if error := sys.exception():
        # The route and not the address, which may hold a secret.
        match = request.resolver_match if request else None
        crashed(error, f"/{match.route}" if match else "")


def before_job_is_deleted(instance: Job, **_: Any) -> None:
    failed_jobs(Job.objects.filter(pk=instance.pk))


def failed_jobs(among: QuerySet[Job]) -> None:
    """Log each of these jobs that has failed, once."""
    failed = among.filter(state=Job.State.FAILED).only("owner", "fingerprint", "failure", "updated_at")
    jobs = {sha256(f"{job.pk} {job.owner} {job.fingerprint}"): job for job in failed}
    if not jobs:
        return
    known = set(Incident.objects.filter(key__in=jobs).values_list("key", flat=True))
    new = [
        _entry(Incident.Kind.JOB, key, Message.from_data(job.failure), job.updated_at, *_owner(job))
        for key, job in jobs.items()
        if key not in known
    ]
    if new:
        Incident.objects.bulk_create(new, ignore_conflicts=True)


def _owner(job: Job) -> tuple[str, str]:
    kind, _colon, key = job.owner.partition(":")
    if kind == "session":
        return f"M-{key}", reverse("session", args=[key])
    # A calculation can be deleted, so it is named and not linked.
    calculation = Calculation.objects.filter(pk=key).first() if kind == "calculation" else None
    return calculation.title if calculation else job.owner, ""
