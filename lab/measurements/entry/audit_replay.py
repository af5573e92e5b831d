"""Replays the readings from the audit trail, and compares them with the stored readings."""

import json
from collections.abc import Iterable, Iterator, Mapping
from heapq import merge
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import QuerySet

from lab.audit import records
from lab.audit.models import Event
from lab.measurements.entry.worksheet import describe, key_of
from lab.measurements.models import MeasurementSession, Reading
from lab.procedures.binding.cells import ADDRESS, Slot

# Frozen: the audit trail holds these of each cell, in this order, inside its hashes.
CONTENT = ("typed", "value", "excluded_because", "earlier")
Cells = dict[str, list[Any] | None]


def cells_of(readings: Iterable[Reading]) -> Cells:
    return {key_of(reading.slot): [getattr(reading, name) for name in CONTENT] for reading in readings}


def changed(before: Mapping[str, Any], after: Mapping[str, Any]) -> Cells:
    """The cells that differ, with their new content. A cell that was removed has None."""
    return {key: after.get(key) for key in {**before, **after} if before.get(key) != after.get(key)}


class _Difference(NamedTuple):
    """A cell that differs from the trail: today or, with an `event`, when that event wrote it."""

    cell: str
    recorded: list[Any] | None
    found: list[Any] | None
    event: int | None = None


def discrepancies() -> Iterator[str]:
    """Describe each reading that differs from the trail. Memory does not grow with their number."""
    for key, _differences in _differing(Event.objects.all(), Reading.objects.all()):
        # Someone may have been typing, so look again while nobody can.
        with transaction.atomic():
            session = MeasurementSession.objects.filter(pk=key).first()
            session = session and records.locked(session)
            again = list(
                _differing(Event.objects.filter(subject_id=key), Reading.objects.filter(session=key))
            )
        for _key, differences in again:
            yield from (_in_words(key, session, difference) for difference in differences)


def _differing(
    events: QuerySet[Event], readings: QuerySet[Reading]
) -> Iterator[tuple[int, list[_Difference]]]:
    about_sessions = events.filter(
        subject_type=MeasurementSession._meta.label_lower, text__contains='"cells":'
    )
    texts = about_sessions.order_by("subject_id", "number").values_list("subject_id", "number", "text")
    rows = readings.order_by("session").values_list("session", *ADDRESS, *CONTENT)
    both: Iterable[tuple[Any, ...]] = merge(
        texts.iterator(chunk_size=500), rows.iterator(chunk_size=2000), key=itemgetter(0)
    )
    for key, entries in groupby(both, itemgetter(0)):
        recorded: Cells = {}
        stored: Cells = {}
        differences: list[_Difference] = []
        for _key, *entry in entries:
            if len(entry) == 2:
                number, (before, after) = entry[0], _cells_in(entry[1])
                differences += [
                    _Difference(cell, recorded.get(cell), found, number)
                    for cell, found in before.items()
                    if found != recorded.get(cell)
                ]
                recorded |= after
            else:
                stored[key_of(Slot.at(entry[: len(ADDRESS)]))] = entry[len(ADDRESS) :]
        differences += [
            _Difference(cell, recorded.get(cell), now) for cell, now in changed(recorded, stored).items()
        ]
        if differences:
            yield key, differences


def _cells_in(text: str) -> tuple[Cells, Cells]:
    """The cells before and after an event. Events of release 0.1.0 have only those after."""
    try:
        content = json.loads(text)
        return dict(content.get("cells_before", {})), dict(content.get("cells", {}))
    except (ValueError, AttributeError, TypeError):  # the walk of the chain names this event
        return {}, {}


def _in_words(key: int, session: MeasurementSession | None, difference: _Difference) -> str:
    cell, recorded, found, event = difference
    slot = Slot.at(json.loads(cell))
    name = describe(session, slot) if session and slot in session.slots(dead_channels_too=True) else cell
    place, verb = (f"M-{key}, {name}, before event {event}", "was") if event else (f"M-{key}, {name}", "is")
    if recorded is None or found is None:
        typed = (recorded or found or [""])[0]
        return f"{place}: {typed!r} was {'inserted' if recorded is None else 'removed'}."
    differences = (
        f"{field} {verb} {now!r}, and the trail has {then!r}"
        for field, then, now in zip(CONTENT, recorded, found, strict=True)
        if then != now
    )
    return f"{place}: {'; '.join(differences)}."
