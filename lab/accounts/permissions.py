"""What each role may do. Everyone who is signed in may read."""

from collections.abc import Callable
from enum import StrEnum
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.http.response import HttpResponseBase

from lab.accounts.models import Role, User
from lab.typesetting.tables import Action


class Permission(StrEnum):
    MEASURE = "measure"  # register equipment, draft procedures, enter readings, submit
    REVIEW = "review"  # approve procedures, review measurements, issue certificates
    MANAGE = "manage"  # people, settings and the accredited scope


GRANTED: dict[str, frozenset[Permission]] = {
    Role.METROLOGIST: frozenset({Permission.MEASURE}),
    Role.MANAGER: frozenset(Permission),
    Role.AUDITOR: frozenset(),
}


class Request(HttpRequest):
    """A request that has passed the sign-in middleware."""

    user: User


View = Callable[..., HttpResponseBase]


def may(user: User, permission: Permission) -> bool:
    return permission in GRANTED[user.role] and user.has_access


def require(user: User, permission: Permission) -> None:
    if not may(user, permission):
        raise PermissionDenied


def action_if_allowed(request: Request, permission: Permission, label: str, url: str) -> list[Action]:
    """The button for a list page, or none if the user lacks the permission."""
    return [Action(label, url)] if may(request.user, permission) else []


def needs(permission: Permission) -> Callable[[View], View]:
    """Decorates a view so that it refuses users who lack the permission."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: Request, **arguments: Any) -> HttpResponseBase:
            require(request.user, permission)
            return view(request, **arguments)

        return guarded

    return decorate
