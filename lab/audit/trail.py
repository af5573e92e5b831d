"""The append-only trail: each event carries the hash of the one before."""

from collections.abc import Iterable, Mapping
from typing import Protocol

from django.db import connection, models, transaction
from django.utils import timezone, translation

from lab.audit.changes import Change
from lab.audit.models import Event
from lab.audit.seals import KEY_REPLACED, is_of_our_key, require_the_trails_key, seal_for
from lab.searching import fold
from lab.stored import sha256, to_text

CHAIN_LOCK = 0x7472617A61  # "traza"
SEARCHED_LENGTH = 1000


class Actor(Protocol):
    def get_username(self) -> str: ...


def record(
    subject: models.Model,
    action: str,
    *,
    by: Actor,
    changes: Iterable[Change] = (),
    reason: str = "",
    cells: Mapping[str, object] | None = None,
) -> Event:
    """Append an event. Call it last in the transaction that made the change: it holds every writer up.

    `changes` are for people. `cells` are the readings that it wrote, for `traza verify` to play back.
    """
    if not connection.in_atomic_block:
        raise transaction.TransactionManagementError("An event belongs in the transaction that it describes.")
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [CHAIN_LOCK])
    last = Event.objects.order_by("-number").values_list("number", "hash", "seal").first()
    number, previous, seal = last or (0, "", "")
    if last and not is_of_our_key(seal) and action != KEY_REPLACED:
        require_the_trails_key()
    now, changes = timezone.now(), list(changes)
    values = " ".join(text for change in changes for text in (change.old, change.new))[:SEARCHED_LENGTH]
    with translation.override("en"):  # the trail reads the same whoever wrote to it
        name = str(subject)
    text = to_text(
        {
            "number": number + 1,
            "previous": previous,
            "at": now.isoformat(),
            "actor": by.get_username(),
            "actor_name": str(by),
            "action": action,
            "subject_type": subject._meta.label_lower,
            "subject_id": subject.pk,
            "subject": name,
            "changes": changes,
            "reason": reason,
            **({"cells": cells} if cells else {}),
        }
    )
    return Event.objects.create(
        number=number + 1,
        at=now,
        actor=by.get_username(),
        action=action,
        subject_type=subject._meta.label_lower,
        subject_id=subject.pk,
        search_text=fold(by.get_username(), str(by), action, name, reason, values),
        text=text,
        hash=sha256(text),
        seal=seal_for(sha256(text)),
    )


def history(subject: models.Model) -> models.QuerySet[Event]:
    return Event.objects.filter(subject_type=subject._meta.label_lower, subject_id=subject.pk).order_by(
        "-number"
    )
