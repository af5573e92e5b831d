"""Keeps the seals valid through migrations, which may add, rename or rewrite anything.

Before migrating, every row that differs from the trail is recorded, so that an upgrade hides no forgery.
After migrating, any new difference is the migrations' work, and is sealed.
"""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

from django.apps.registry import Apps
from django.db import connection, transaction
from django.utils.translation import gettext_noop

from lab.audit import trail
from lab.audit.changes import Change
from lab.audit.models import Event
from lab.audit.rows.playback import Playback, played_back
from lab.audit.rows.sealed import Entry, layout_of, tables_of
from lab.audit.seals import require_the_right_key
from lab.audit.tables import DatabaseTable
from uncertainty.version import VERSION

FIRST_SEALING = ("audit", "0002_seal_rows")
ROWS_PER_EVENT = 200
BY_UPGRADE = trail.Outsider("(upgrade)")


def keep_differences(*, apps: Apps, plan: Sequence[Any], **_: Any) -> None:
    if not (plan and _has_a_trail()):
        return
    require_the_right_key()
    with transaction.atomic(), played_back() as playback:
        found = (
            Entry(difference.table, difference.key, difference.found, difference.found)
            for table in playback.covered(tables_of(apps))
            for difference in playback.differences(table)
        )
        _record(gettext_noop("records found altered"), found)


def seal_changes(*, apps: Apps | None = None, plan: Sequence[Any] = (), **_: Any) -> None:
    if not (apps and plan and _has_a_trail()):
        return
    with transaction.atomic(), played_back() as playback:
        if not playback.layout and FIRST_SEALING not in {(step.app_label, step.name) for step, _back in plan}:
            return  # the trail has been cut back to before its seals, which must go on showing
        tables = tables_of(apps)
        trail.append(
            trail.the_laboratory(),
            gettext_noop("upgraded"),
            by=BY_UPGRADE,
            changes=[Change("Traza", "", VERSION)],
            written={"sealed": layout_of(tables)},
        )
        seal_as_found(playback, tables)


def seal_as_found(playback: Playback, tables: list[DatabaseTable]) -> None:
    """Seal every row as it is now. That would also seal a forgery, so only upgrades may use it."""
    changed = (
        Entry.between(difference.table, difference.key, difference.recorded, difference.found)
        for table in tables
        for difference in playback.differences(table)
    )
    _record(gettext_noop("records sealed"), filter(None, changed))


def _has_a_trail() -> bool:
    return Event._meta.db_table in connection.introspection.table_names() and Event.objects.exists()


def _record(action: str, entries: Iterable[Entry]) -> None:
    remaining = iter(entries)
    while rows := list(islice(remaining, ROWS_PER_EVENT)):
        changes = [Change("records", "", str(len(rows)))]
        trail.append(trail.the_laboratory(), action, by=BY_UPGRADE, changes=changes, written={"rows": rows})
