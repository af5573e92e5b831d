"""Walking the chain of events from its start."""

import json
from dataclasses import dataclass
from datetime import datetime

from lab.audit.models import Event
from lab.stored import sha256


@dataclass(frozen=True)
class Chain:
    """`head` is the hash of the last sound event, and `fault` names the first that is not."""

    length: int
    head: str
    fault: str = ""


def walk() -> Chain:
    length, head = 0, ""
    for event in Event.objects.order_by("number").iterator(chunk_size=500):
        if fault := _fault(event, length + 1, head):
            return Chain(length, head, fault)
        length, head = event.number, event.hash
    return Chain(length, head)


def _fault(event: Event, expected: int, previous: str) -> str:
    if event.number > expected:
        return f"Event {expected} was removed."
    if sha256(event.text) != event.hash:
        return f"Event {event.number} was altered."
    try:
        told = json.loads(event.text)
        columns = told["actor"], told["action"], told["subject_type"], told["subject_id"]
        number, at, link = told["number"], datetime.fromisoformat(told["at"]), told["previous"]
    except (ValueError, KeyError, TypeError):
        return f"Event {event.number} was altered."
    if number != event.number:
        return f"Event {event.number} was written as number {number}: events were inserted or removed."
    if link != previous:
        return f"Event {event.number - 1} was altered or replaced: event {event.number} follows another."
    if (at, *columns) != (event.at, event.actor, event.action, event.subject_type, event.subject_id):
        return f"Event {event.number} was altered."
    return ""
