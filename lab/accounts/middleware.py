"""Sets up each request for its user: idle sign-out, language, time zone and permissions."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import get_user, logout
from django.http import HttpRequest, HttpResponse
from django.utils import timezone, translation
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext as _

from lab.accounts.credentials import sign_ins
from lab.accounts.models import Laboratory, User
from lab.accounts.permissions import Permission, may

Handler = Callable[[HttpRequest], HttpResponse]


def current_person(get_response: Handler) -> Handler:
    """Ends a sign-in that has been idle, and sets the person's language and the laboratory's time zone."""

    def middleware(request: HttpRequest) -> HttpResponse:
        # The real User and not Django's lazy object, which services could not lock.
        request.user = person = get_user(request)
        if not isinstance(person, User):
            return as_stranger(request)
        if person.language:
            translation.activate(person.language)
        laboratory, idle = Laboratory.current(), sign_ins.idle_for(request, person)
        if idle > timedelta(minutes=laboratory.idle_minutes):
            logout(request)
            message = _("Your sign-in ended after %(minutes)d minutes without activity.")
            messages.info(request, message % {"minutes": laboratory.idle_minutes})
            return as_stranger(request)
        with timezone.override(laboratory.time_zone):
            response = get_response(request)
        if idle > sign_ins.GRAIN and request.user == person and sign_ins.shows_activity(request, response):
            sign_ins.note_activity(request)
        return response

    def as_stranger(request: HttpRequest) -> HttpResponse:
        # In the address, so that it works in a browser that refuses cookies.
        language = request.GET.get("lang", "")
        if language not in dict(settings.LANGUAGES):
            return get_response(request)
        translation.activate(language)
        response = get_response(request)
        secure = settings.SESSION_COOKIE_SECURE
        response.set_cookie(settings.LANGUAGE_COOKIE_NAME, language, secure=secure, samesite="Lax")
        return response

    return middleware


def page_context(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    return {
        "laboratory": SimpleLazyObject(Laboratory.current),
        "may": {p.value: may(user, p) for p in Permission} if isinstance(user, User) else {},
    }
