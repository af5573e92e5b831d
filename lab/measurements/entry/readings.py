"""Saving what is typed.

Each cell is saved on its own, and none replaces a value that its typist has not seen.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.accounts.models import User
from lab.audit import trail
from lab.audit.changes import Change
from lab.measurements.entry.audit_replay import cells_of
from lab.measurements.entry.cell_text import fault_in, in_words, shown, unit_of, value_of
from lab.measurements.entry.worksheet import describe
from lab.measurements.models import MeasurementSession, Reading
from lab.measurements.services import lock_draft
from lab.procedures.binding.cells import EarlierValue, Slot
from lab.refusal import Refusal

LONGEST = 200


@dataclass(frozen=True)
class Entry:
    """`was` is what the typist saw in the cell before typing, and `unit` the unit that it asked for.

    `reason` is for a correction.
    """

    slot: Slot
    typed: str
    was: str = ""
    reason: str = ""
    unit: str = ""


class Status(StrEnum):
    SAVED = "saved"
    INVALID = "invalid"  # kept, but no number
    NEEDS_REASON = "needs_reason"
    CONFLICT = "conflict"
    REFUSED = "refused"


@dataclass(frozen=True)
class Outcome:
    """`stored` is what the cell holds now."""

    status: Status
    stored: str
    message: str = ""


@transaction.atomic
def enter(session: MeasurementSession, entries: Sequence[Entry], *, by: User) -> list[Outcome]:
    session = lock_draft(session, by=by)
    slots = set(session.slots())
    rows = {entry.slot.row for entry in entries if entry.slot in slots}
    readings = {reading.slot: reading for reading in session.readings.filter(row__in=rows)}
    before = cells_of(readings.values())
    outcomes, changes, reasons, written = [], [], set(), []
    for entry in entries:
        reading = readings.setdefault(entry.slot, Reading(session=session, **entry.slot.address))
        typed = "".join(c for c in entry.typed if c.isprintable() or c.isspace()).strip()
        value = value_of(typed, session, entry.slot)
        corrects = reading.value not in ("", value) and not session.definition.is_parameter(entry.slot.name)
        outcome = _refusal(session, entry, typed, reading, slots)
        if outcome is None and corrects and not entry.reason.strip():
            message = _("Not saved yet: say why %(old)s changes, or press Escape to keep it.")
            outcome = Outcome(Status.NEEDS_REASON, shown(reading), message % {"old": in_words(reading)})
        if outcome is None and not _holds(reading, typed, session):
            changes.append(Change(_in_english(session, entry.slot), reading.typed, typed))
            if corrects:
                reading.earlier = [*reading.earlier, list(EarlierValue(reading.value, entry.reason))]
                reading.excluded_because = ""
            reasons.add(entry.reason)
            reading.typed, reading.value = typed, value
            reading.save()
            written.append(reading)
        fault = fault_in(reading)
        outcomes.append(outcome or Outcome(Status.INVALID if fault else Status.SAVED, shown(reading), fault))
    if changes:
        session.measurers.add(by)
        corrected = any(change.old for change in changes)
        action = gettext_noop("readings changed") if corrected else gettext_noop("readings entered")
        reason = "; ".join(sorted(filter(None, reasons)))
        cells = cells_of(written)
        trail.record(session, action, by=by, changes=changes, reason=reason, cells=cells, cells_before=before)
    return outcomes


def _holds(reading: Reading, text: str, session: MeasurementSession) -> bool:
    """True if the reading already has this value, whichever decimal mark it is written with."""
    if reading.value:
        return reading.value == value_of(text, session, reading.slot)
    # Text that was no number when it was typed is judged afresh.
    return reading.typed == text and not value_of(text, session, reading.slot)


def _refusal(
    session: MeasurementSession, entry: Entry, typed: str, reading: Reading, slots: set[Slot]
) -> Outcome | None:
    if entry.slot not in slots:
        message = _("Not saved: this cell is no longer in the session. Reload the page.")
        return Outcome(Status.REFUSED, "", message)
    if entry.unit and entry.unit != (unit := unit_of(session, entry.slot)):
        message = _("Not saved: another window changed this cell from %(old)s to %(new)s. Reload the page.")
        return Outcome(Status.REFUSED, "", message % {"old": entry.unit, "new": unit})
    if len(typed) > LONGEST:
        return Outcome(Status.REFUSED, shown(reading), _("Not saved: this is too long to be a reading."))
    if not any(text == reading.typed or _holds(reading, text, session) for text in (entry.was, typed)):
        message = _(
            "Not saved: this cell was changed to “%(theirs)s” in another window. Press Enter in it to "
            "keep yours."
        )
        return Outcome(Status.CONFLICT, shown(reading), message % {"theirs": in_words(reading)})
    return None


@transaction.atomic
def exclude(session: MeasurementSession, slot: Slot, *, by: User, reason: str) -> MeasurementSession:
    """Leave a reading out of the result, keeping it on record; with no reason, count it again."""
    session = lock_draft(session, by=by)
    reading = session.readings.filter(**slot.address).exclude(value="").first()
    if reading is None or not session.definition.is_reading(slot.name) or slot not in session.slots():
        raise Refusal(_("Only a reading at a point or in a test can be excluded."))
    before = cells_of([reading])
    reading.excluded_because = reason
    reading.save()
    session.measurers.add(by)
    action = gettext_noop("reading excluded") if reason else gettext_noop("reading counted again")
    change = Change(_in_english(session, slot), *((reading.typed, "") if reason else ("", reading.typed)))
    cells = cells_of([reading])
    trail.record(session, action, by=by, changes=[change], reason=reason, cells=cells, cells_before=before)
    return session


def _in_english(session: MeasurementSession, slot: Slot) -> str:
    with translation.override("en"):
        return describe(session, slot)
