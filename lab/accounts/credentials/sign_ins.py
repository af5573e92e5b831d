"""Starting and ending sign-ins, and noting activity for the idle time-out."""

from datetime import datetime, timedelta

from django.contrib.auth import SESSION_KEY, login
from django.contrib.sessions.models import Session
from django.db import transaction
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.utils import timezone
from django.utils.translation import gettext_noop

from lab.accounts.models import User
from lab.audit import trail

ACTIVE_AT = "active_at"
# Activity is noted no oftener than this, which spares nearly every request a write.
GRAIN = timedelta(seconds=30)


def begin(request: HttpRequest, person: User, *, how: str = "") -> None:
    Session.objects.filter(expire_date__lt=timezone.now()).delete()
    login(request, person)
    note_activity(request)
    with transaction.atomic():
        trail.record(person, how or gettext_noop("signed in"), by=person)


def end_all(person: User, *, but: str | None = None) -> None:
    """End all of the person's sign-ins, except the one whose key is `but`."""
    theirs = [s.pk for s in Session.objects.all() if s.get_decoded().get(SESSION_KEY) == str(person.pk)]
    Session.objects.filter(pk__in=set(theirs) - {but}).delete()


def note_activity(request: HttpRequest) -> None:
    request.session[ACTIVE_AT] = timezone.now().isoformat()


def idle_for(request: HttpRequest, person: User) -> timedelta:
    noted = request.session.get(ACTIVE_AT)
    since = datetime.fromisoformat(noted) if noted else person.last_login
    return timezone.now() - since if since else timedelta.max


def shows_activity(request: HttpRequest, response: HttpResponseBase) -> bool:
    """False for the requests that a page makes by itself: polls, charts and retried saves."""
    return (
        "HX-Request" not in request.headers
        and "Traza-Check" not in request.headers
        and response.status_code < 400
        and not response.get("Content-Type", "").startswith("image/")
    )
