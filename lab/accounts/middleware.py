from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils import timezone, translation
from django.utils.functional import SimpleLazyObject

from lab.accounts.models import Laboratory, User
from lab.accounts.permissions import Permission, may

Handler = Callable[[HttpRequest], HttpResponse]


def language_and_time_zone(get_response: Handler) -> Handler:
    """The person's language, where they chose one over their browser's, and the laboratory's time zone."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if not request.user.is_authenticated:
            return get_response(request)
        if request.user.language:
            translation.activate(request.user.language)
        with timezone.override(Laboratory.current().time_zone):
            return get_response(request)

    return middleware


def page_context(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    return {
        "laboratory": SimpleLazyObject(Laboratory.current),
        "may": {p.value: may(user, p) for p in Permission} if isinstance(user, User) else {},
    }
