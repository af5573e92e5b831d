"""Replays the sealed rows from the audit trail, and compares them with the stored rows."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from heapq import merge
from itertools import groupby
from operator import itemgetter
from typing import Any

from django.db.models import Q
from pydantic import TypeAdapter

from lab.audit.models import Event
from lab.audit.rows.sealed import Entry, Layout, Marks, all_rows, narrowed
from lab.audit.tables import DatabaseTable

_ENTRIES, _LAYOUT = TypeAdapter(list[Entry]), TypeAdapter(Layout)


@dataclass(frozen=True)
class Difference:
    """A row that differs from the trail: today or, with an `event`, when that event wrote it."""

    table: str
    key: int
    recorded: Marks | None
    found: Marks | None
    event: int | None = None


class Playback:
    """The rows according to the trail. `layout` names the sealed columns, and is empty if none are."""

    def __init__(self, scratch: sqlite3.Connection) -> None:
        self.layout: Layout = {}
        self._scratch = scratch
        scratch.execute("CREATE TABLE entries (name, key, entry)")
        events = Event.objects.filter(Q(text__contains='"rows":') | Q(text__contains='"sealed":'))
        for number, text in events.order_by("number").values_list("number", "text").iterator(chunk_size=100):
            # The walk of the chain names an event that cannot be read.
            with suppress(ValueError, AttributeError, OverflowError):
                self._take(number, json.loads(text))
        scratch.execute("CREATE INDEX by_row ON entries (name, key)")

    def _take(self, number: int, content: dict[str, Any]) -> None:
        if "sealed" in content:
            self.layout = _LAYOUT.validate_python(content["sealed"])
        for name, key, before, after in _ENTRIES.validate_python(content.get("rows", [])):
            if name in self.layout:
                entry = json.dumps([number, *(_only(marks, self.layout[name]) for marks in (before, after))])
                self._scratch.execute("INSERT INTO entries VALUES (?, ?, ?)", (name, key, entry))

    def covered(self, tables: list[DatabaseTable]) -> list[DatabaseTable]:
        """These tables, narrowed to the columns that the trail seals."""
        return [narrowed(table, self.layout[table.name]) for table in tables if table.name in self.layout]

    def past_differences(self) -> Iterator[Difference]:
        """The rows that events found altered, including those of tables that were renamed since."""
        for (name,) in self._scratch.execute("SELECT DISTINCT name FROM entries ORDER BY name"):
            for key, entries in self._rows(name):
                recorded = None
                for event, before, after in entries:
                    # Two transactions that add the same link at once both record it.
                    if before is not None or after != recorded:
                        yield from _compared(name, key, recorded, before, event)
                    recorded = _applied(recorded, before, after)

    def differences(self, table: DatabaseTable) -> Iterator[Difference]:
        """The rows that differ today. Trail and table are read side by side, so memory stays constant."""
        with closing(all_rows(table)) as rows:
            recorded = ((key, "recorded", marks) for key, marks in self._latest(table.name))
            stored = ((key, "stored", marks) for key, marks in rows)
            for key, sides in groupby(merge(recorded, stored, key=itemgetter(0)), itemgetter(0)):
                both = {side: marks for _key, side, marks in sides}
                yield from _compared(table.name, key, both.get("recorded"), both.get("stored"))

    def _latest(self, name: str) -> Iterator[tuple[int, Marks | None]]:
        for key, entries in self._rows(name):
            recorded = None
            for _event, before, after in entries:
                recorded = _applied(recorded, before, after)
            yield key, recorded

    def _rows(self, name: str) -> Iterator[tuple[int, Iterator[Any]]]:
        """Each key with its entries, oldest first: the event, and the marks before and after it."""
        query = "SELECT key, entry FROM entries WHERE name = ? ORDER BY key, rowid"
        for key, entries in groupby(self._scratch.execute(query, [name]), itemgetter(0)):
            yield key, (json.loads(entry) for _key, entry in entries)


def _applied(recorded: Marks | None, before: Marks | None, after: Marks | None) -> Marks | None:
    return after if after is None or before is None else (recorded or {}) | after


def _only(marks: Marks | None, columns: list[str]) -> Marks | None:
    return marks and {column: mark for column, mark in marks.items() if column in columns}


def _compared(
    table: str, key: int, recorded: Marks | None, found: Marks | None, event: int | None = None
) -> Iterator[Difference]:
    if recorded is not None and found is not None:
        recorded = {column: recorded.get(column, "") for column in found}
    if recorded != found:
        yield Difference(table, key, recorded, found, event)


@contextmanager
def played_back() -> Iterator[Playback]:
    # With no name, SQLite keeps its database in a temporary file and only a little of it in memory.
    with closing(sqlite3.connect("")) as scratch:
        yield Playback(scratch)
