"""Fails a test in which Traza wrote a sealed row and no event of the same transaction told of it.

`traza verify` would take such a row for a forgery. A table that the test itself writes to is left out.
"""

import re
import sys
from pathlib import Path

import pytest
from django.db import connection

from lab.audit.rows import noting, sealed
from lab.audit.rows.playback import played_back
from lab.documents.files import store

ROOT = Path(__file__).resolve().parent.parent
PRODUCT = tuple(str(ROOT / package) for package in ("lab", "certificates", "traza"))
OURS = (*PRODUCT, str(ROOT / "tests"))
WRITE = re.compile(r'(?:INSERT(?: OR IGNORE)? INTO|UPDATE|DELETE FROM) "?(\w+)')


def _written_by_a_test():
    frame = sys._getframe(2)
    # store() leaves the event to its caller.
    while frame and (frame.f_code is store.__code__ or not frame.f_code.co_filename.startswith(OURS)):
        frame = frame.f_back
    return not frame or not frame.f_code.co_filename.startswith(PRODUCT)


class Guard:
    def __init__(self):
        self.depth = len(connection.savepoint_ids)
        self.by_traza, self.by_test = set(), set()

    def __call__(self, execute, sql, params, many, context):
        if sql.startswith("SAVEPOINT") and len(connection.savepoint_ids) == self.depth:
            noting.close()  # outside a test, a new transaction would begin here
        elif write := WRITE.match(sql):
            (self.by_test if _written_by_a_test() else self.by_traza).add(write[1])
        return execute(sql, params, many, context)

    def unrecorded(self):
        if "audit_event" in self.by_test or connection.needs_rollback:
            return []
        written = self.by_traza - self.by_test
        tables = [table for table in sealed.tables_of() if table.name in written]
        if not tables:
            return []
        with played_back() as playback:
            found = [difference for difference in playback.past_differences() if difference.table in written]
            return found + [difference for table in tables for difference in playback.differences(table)]


@pytest.fixture(autouse=True)
def seal_guard(request):
    if not request.node.get_closest_marker("database"):
        yield None
        return
    request.getfixturevalue("db")
    with connection.execute_wrapper(guard := Guard()):
        yield guard
    assert guard.unrecorded() == [], "written without telling the trail: see Sealed rows in CONTRIBUTING.md"
