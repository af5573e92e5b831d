"""For tests that change the database behind Traza's back, and ask `traza verify` what it finds."""

import pytest
from django.db import connection

from traza.verification import verify


@pytest.fixture(autouse=True)
def no_triggers(db):
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("DROP FUNCTION refuse_change CASCADE")
        else:
            for (name,) in cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
                cursor.execute(f"DROP TRIGGER {name}")


def mismatches(**options):
    lines = []
    sound = verify(lines.append, **options)
    found = [line.removeprefix("MISMATCH  ") for line in lines if line.startswith("MISMATCH")]
    assert sound == (not found)
    return found
