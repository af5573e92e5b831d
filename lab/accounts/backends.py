"""Django's authentication backend, with the lock-out and accounts that end."""

from typing import Any

from django.contrib.auth.backends import ModelBackend
from django.http import HttpRequest

from lab.accounts.actors import STRANGER
from lab.accounts.credentials import lockout
from lab.accounts.models import User


class CurrentAccessBackend(ModelBackend):
    def authenticate(
        self,
        request: HttpRequest | None,
        username: str | None = None,
        password: str | None = None,
        **more: Any,
    ) -> User | None:
        """Check a password, and count a wrong one towards the lock-out. Raises LockedOut."""
        if username is None or password is None:
            return None
        lockout.refuse_if_locked(username)
        person = super().authenticate(request, username, password)
        asker = getattr(request, "user", None)
        by = asker if isinstance(asker, User) else STRANGER
        lockout.record_attempt(username, "passwords", right=person is not None, by=by)
        return person

    def user_can_authenticate(self, user: Any) -> bool:
        """Django asks this on every request, so an ended account loses its open sign-ins too."""
        return isinstance(user, User) and user.has_access
