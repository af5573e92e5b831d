"""A page that shows a secret once answers a POST, which a reload sends again.

Its form carries the last event of the person's history when it was opened. If the secret has been made
since, the form is not acted on: that would cancel what was just copied.
"""

from lab.accounts.models import User
from lab.audit import records, trail
from lab.audit.models import Event
from lab.refusal import Refusal


class Repeated(Refusal):
    """Nothing is wrong: what was asked for has been done."""


def last_event(person: User) -> int:
    return trail.history(person).values_list("number", flat=True).first() or 0


def done_since(person: User, seen: int | None, *actions: str) -> list[Event]:
    """Locks the person, so that of two requests at once the second sees the first."""
    if seen is None:
        return []
    return list(trail.history(records.locked(person)).filter(number__gt=seen, action__in=actions))
