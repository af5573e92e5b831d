"""Walking the chain of events from its start."""

import json
from dataclasses import dataclass
from datetime import datetime

from lab.audit.models import Event
from lab.audit.seals import is_the_right_key, key_replacements, seal_for
from lab.stored import sha256


@dataclass
class Chain:
    """`head` is the hash of the last sound event, and `fault` names the first that is not.

    `inherited` events, at the start, were sealed with a key that was then declared lost.
    """

    length: int = 0
    head: str = ""
    inherited: int = 0
    fault: str = ""


def walk() -> Chain:
    if not is_the_right_key():
        why = "this secret-key is another, or the trail was rewritten"
        return Chain(fault=f"It does not have this installation's seal: {why}.")
    replaced = key_replacements().first()
    chain = Chain(inherited=replaced.number - 1 if replaced else 0)
    for event in Event.objects.defer("search_text").order_by("number").iterator(chunk_size=200):
        chain.fault = _broken(event, chain) or _forged(event, chain)
        if chain.fault:
            return chain
        chain.length, chain.head = event.number, event.hash
    return chain


def _broken(event: Event, chain: Chain) -> str:
    if event.number > chain.length + 1:
        return f"Event {chain.length + 1} was removed."
    try:
        content = json.loads(event.text)
        columns = content["actor"], content["action"], content["subject_type"], content["subject_id"]
        number, at, link = content["number"], datetime.fromisoformat(content["at"]), content["previous"]
    except (ValueError, KeyError, TypeError):
        return f"Event {event.number} was altered."
    stored = event.at, event.actor, event.action, event.subject_type, event.subject_id
    if sha256(event.text) != event.hash or (at, *columns) != stored:
        return f"Event {event.number} was altered."
    if number != event.number:
        gone = f"Event {event.number} was removed, and later ones renumbered."
        return gone if number > event.number else f"Event {event.number} was inserted: it is a copy."
    if link != chain.head:
        return f"Event {event.number} does not follow event {chain.length}: one of the two was altered."
    return ""


def _forged(event: Event, chain: Chain) -> str:
    if event.seal == seal_for(event.hash) or event.number <= chain.inherited:
        return ""
    # Where its successor still names another hash, this one was there and has been rewritten.
    following = Event.objects.filter(number=event.number + 1).first()
    was_there = (
        following and f'"number":{following.number},' in following.text and event.hash not in following.text
    )
    how = "altered" if was_there else "inserted or rewritten"
    return f"Event {event.number} was {how}: it does not have this installation's seal."
