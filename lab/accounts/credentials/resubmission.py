"""Recognises a form that is sent again when a page that shows a secret is reloaded.

The form carries the number of the person's last audit event at the time it was opened. If the secret has been
made since then, the form is ignored: a new secret would cancel the one that was just copied.
"""

from lab.accounts.models import User
from lab.audit import records, trail
from lab.audit.models import Event
from lab.refusal import Refusal


class Repeated(Refusal):
    """The form was sent again, and what it asks for has already been done."""


def last_event(person: User) -> int:
    return trail.history(person).values_list("number", flat=True).first() or 0


def done_since(person: User, seen: int | None, *actions: str) -> list[Event]:
    """The person's events with these actions after `seen`. It locks them, so two requests take turns."""
    if seen is None:
        return []
    return list(trail.history(records.locked(person)).filter(number__gt=seen, action__in=actions))
