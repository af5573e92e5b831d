"""What an import would do, and doing it once."""

from collections.abc import Callable
from dataclasses import dataclass, field

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.accounts.models import User
from lab.accounts.permissions import Permission, require
from lab.audit import records, trail
from lab.audit.models import Event, Record
from lab.equipment.importing.columns import Value
from lab.equipment.importing.source import Source
from lab.equipment.models import Calibration
from lab.stored import sha256
from lab.typesetting.tables import Table
from lab.unclear_units import is_a_meaning_of
from uncertainty import BudgetError
from uncertainty.units import convert

IMPORTED = gettext_noop("imported from a file")


@dataclass
class Entry:
    """One row of the file, by target. A fault of the whole row has the key ''."""

    row: int
    values: dict[str, Value] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)

    @property
    def texts(self) -> dict[str, str]:
        return {key: value.text for key, value in self.values.items()}


@dataclass
class DryRun:
    entries: list[Entry]
    preview: Table
    # Stores every record and returns the page that shows them, or raises a Refusal.
    save: Callable[[], Calibration | str]
    details_are_valid: bool = True
    warnings: list[str] = field(default_factory=list)

    @property
    def is_ready(self) -> bool:
        return self.details_are_valid and not any(entry.faults for entry in self.entries)

    @property
    def fingerprint(self) -> str:
        """A hash of what the dry run showed. The import is refused if it no longer matches."""
        heads = [(str(head.title), head.unit) for head in self.preview.heads]
        cells = [[str(cell.text) for cell in row] for row in self.preview.rows]
        return sha256(repr([str(self.preview.caption), heads, cells]).encode())


def is_imported(source: Source) -> bool:
    return Event.objects.filter(action=IMPORTED, text__contains=source.ticket).exists()


@transaction.atomic
def carry_out(run: DryRun, source: Source, subject: Record, *, by: User) -> Calibration | str | None:
    """Save all of it or none. Returns None if this upload has been imported already."""
    require(by, Permission.MEASURE)
    # The second of two clicks waits here, and then finds the first one's event.
    subject = records.locked(subject)
    if is_imported(source):
        return None
    place = run.save()
    trail.record(subject.audit_subject, IMPORTED, by=by, reason=f"{source.name} ({source.ticket})")
    return place


def is_same_unit(first: str, second: str, *, difference: bool) -> bool:
    try:
        return all(convert(x, first, second, difference=difference) == x for x in (0, 1))
    except BudgetError:
        return first == second


def check_unit(entry: Entry, key: str, unit: str, *, difference: bool = False) -> None:
    """A figure that states another unit is refused, never converted."""
    stated = entry.values[key].unit if key in entry.values else None
    if (
        stated
        and unit
        and not (is_same_unit(stated, unit, difference=difference) or is_a_meaning_of(unit, stated))
    ):
        message = _("The file gives this in %(stated)s, but it would be saved in %(unit)s.")
        entry.faults.setdefault(key, message % {"stated": stated, "unit": unit})
