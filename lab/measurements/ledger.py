"""The readings as the audit trail has them, against the readings as they are stored."""

import json
from collections.abc import Iterable, Iterator, Mapping
from heapq import merge
from itertools import groupby
from operator import itemgetter
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from lab.audit import records
from lab.audit.models import Event
from lab.measurements.models import MeasurementSession, Reading
from lab.measurements.worksheet import describe, key_of
from lab.procedures.bench import Slot

CONTENT = ("typed", "value", "excluded_because", "earlier")
Cells = dict[str, list[Any] | None]


def cells_of(readings: Iterable[Reading]) -> Cells:
    return {key_of(reading.slot): [getattr(reading, name) for name in CONTENT] for reading in readings}


def changed(before: Mapping[str, Any], after: Mapping[str, Any]) -> Cells:
    """None stands for a cell that is gone."""
    return {key: after.get(key) for key in {**before, **after} if before.get(key) != after.get(key)}


def discrepancies() -> Iterator[str]:
    """Both tables are read once, side by side, so that memory does not grow with them."""
    for key, _told, _stored in _differing(Event.objects.all(), Reading.objects.all()):
        # Someone may have been typing, so look again while nobody can.
        with transaction.atomic():
            session = MeasurementSession.objects.filter(pk=key).first()
            session = session and records.locked(session)
            again = list(
                _differing(Event.objects.filter(subject_id=key), Reading.objects.filter(session=key))
            )
        for _key, told, stored in again:
            yield from (
                _in_words(key, session, cell, told.get(cell), stored.get(cell))
                for cell in changed(told, stored)
            )


def _differing(events: QuerySet[Event], readings: QuerySet[Reading]) -> Iterator[tuple[int, Cells, Cells]]:
    about_sessions = events.filter(
        subject_type=MeasurementSession._meta.label_lower, text__contains='"cells":'
    )
    texts = about_sessions.order_by("subject_id", "number").values_list("subject_id", "text")
    rows = readings.order_by("session").values_list("session", *Slot._fields, *CONTENT)
    both = merge(texts.iterator(chunk_size=500), rows.iterator(chunk_size=2000), key=itemgetter(0))
    for key, entries in groupby(both, itemgetter(0)):
        told: Cells = {}
        stored: Cells = {}
        for _key, *entry in entries:
            if len(entry) == 1:
                told |= _cells_in(entry[0])
            else:
                stored[key_of(Slot(*entry[: len(Slot._fields)]))] = entry[len(Slot._fields) :]
        if changed(told, stored):
            yield key, told, stored


def _cells_in(text: str) -> Cells:
    try:
        return dict(json.loads(text).get("cells", {}))
    except (ValueError, AttributeError, TypeError):  # the walk of the chain names this event
        return {}


def _in_words(
    key: int, session: MeasurementSession | None, cell: str, told: list[Any] | None, stored: list[Any] | None
) -> str:
    slot = Slot(*json.loads(cell))
    name = describe(session, slot) if session and slot in session.slots(dead_channels_too=True) else cell
    if told is None or stored is None:
        typed = (told or stored or [""])[0]
        return f"M-{key}, {name}: {typed!r} was {'inserted' if told is None else 'removed'}."
    differences = (
        f"{field} is {now!r}, and the trail has {then!r}"
        for field, then, now in zip(CONTENT, told, stored, strict=True)
        if then != now
    )
    return f"M-{key}, {name}: {'; '.join(differences)}."
