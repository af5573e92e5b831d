"""The append-only trail: each event carries the hash of the one before."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from django.db import connection, models, transaction
from django.utils import timezone, translation

from lab.audit.changes import Change
from lab.audit.models import Event
from lab.audit.rows import noting, sealed
from lab.audit.seals import KEY_REPLACED, is_of_our_key, require_the_right_key, seal_for
from lab.searching import fold
from lab.stored import sha256, to_text

CHAIN_LOCK = 0x7472617A61  # "traza"
SEARCHED_LENGTH = 1000


class Actor(Protocol):
    def get_username(self) -> str: ...


@dataclass(frozen=True)
class Outsider:
    """Someone whom the trail names although they have no account."""

    name: str

    def __str__(self) -> str:
        return self.name

    def get_username(self) -> str:
        return ""


class Subject(NamedTuple):
    kind: str
    key: int
    name: str


def record(
    subject: models.Model,
    action: str,
    *,
    by: Actor,
    changes: Iterable[Change] = (),
    reason: str = "",
    cells: Mapping[str, object] | None = None,
    cells_before: Mapping[str, object] | None = None,
) -> Event:
    """Append an event. Call it last in the transaction that made the change: it holds every writer up.

    `changes` are for people. `traza verify` plays back the rest: the sealed rows written since the last
    event of the transaction, and the `cells` of the readings that it wrote, which were `cells_before`.
    """
    with translation.override("en"):  # the trail reads the same whoever wrote to it
        named = Subject(subject._meta.label_lower, subject.pk, str(subject))
    written: dict[str, object] = {}
    if cells:
        written["cells"] = cells
        if cells_before is not None:
            written["cells_before"] = {cell: cells_before.get(cell) for cell in cells}
    if rows := noting.unrecorded():
        written["rows"] = rows
    event = append(named, action, by=by, changes=changes, reason=reason, written=written)
    noting.close()
    return event


def _initial_seal() -> dict[str, object]:
    """What the first event holds: the sealed columns, and any rows that migrations have created."""
    tables = sealed.tables_of()
    rows = [
        sealed.Entry.between(table.name, key, None, marks)
        for table in tables
        for key, marks in sealed.all_rows(table)
    ]
    return {"sealed": sealed.layout_of(tables), "rows": rows}


def the_laboratory() -> Subject:
    """The laboratory as an event's subject. It is read in SQL, since its table may be of any version."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT id, name FROM accounts_laboratory")
        return Subject("accounts.laboratory", *(cursor.fetchone() or (0, "")))


def append(
    subject: Subject,
    action: str,
    *,
    by: Actor,
    changes: Iterable[Change] = (),
    reason: str = "",
    written: Mapping[str, object] | None = None,
) -> Event:
    """Write one event. It uses only the trail's own table, so it also works before a migration."""
    if not connection.in_atomic_block:
        raise transaction.TransactionManagementError("An event belongs in the transaction that it describes.")
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [CHAIN_LOCK])
    last = Event.objects.order_by("-number").values_list("number", "hash", "seal").first()
    number, previous, seal = last or (0, "", "")
    if last and not is_of_our_key(seal) and action != KEY_REPLACED:
        require_the_right_key()
    now, changes = timezone.now(), list(changes)
    values = " ".join(text for change in changes for text in (change.old, change.new))[:SEARCHED_LENGTH]
    text = to_text(
        {
            "number": number + 1,
            "previous": previous,
            "at": now.isoformat(),
            "actor": by.get_username(),
            "actor_name": str(by),
            "action": action,
            "subject_type": subject.kind,
            "subject_id": subject.key,
            "subject": subject.name,
            "changes": changes,
            "reason": reason,
            **(written or {}),
            **({} if last else _initial_seal()),
        }
    )
    return Event.objects.create(
        number=number + 1,
        at=now,
        actor=by.get_username(),
        action=action,
        subject_type=subject.kind,
        subject_id=subject.key,
        search_text=fold(by.get_username(), str(by), action, subject.name, reason, values),
        text=text,
        hash=sha256(text),
        seal=seal_for(sha256(text)),
    )


def history(subject: models.Model) -> models.QuerySet[Event]:
    return Event.objects.filter(subject_type=subject._meta.label_lower, subject_id=subject.pk).order_by(
        "-number"
    )
