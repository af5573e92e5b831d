from typing import Any

from django.contrib.auth.backends import ModelBackend

from lab.accounts.models import User


class CurrentAccessBackend(ModelBackend):
    def user_can_authenticate(self, user: Any) -> bool:
        """Django asks this on every request, so an ended account loses its open sign-ins too."""
        return isinstance(user, User) and user.has_access
