"""The badges that show an instrument's status and due date."""

from datetime import date, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from lab.equipment.models import Instrument, Standard
from lab.typesetting.tables import Cell

SOON = timedelta(days=30)


def due_badge(due_on: date | None) -> Cell | None:
    today = timezone.localdate()
    if due_on and due_on < today:
        return Cell(_("Overdue"), tone="bad")
    return Cell(_("Due soon"), tone="warn") if due_on and due_on <= today + SOON else None


def status_badges(instrument: Instrument) -> Cell:
    if instrument.status in Instrument.IDLE:
        return Cell(instrument.get_status_display(), tone="plain")
    if isinstance(instrument, Standard):
        if instrument.withdrawn_because:
            return Cell(_("Withdrawn"), tone="bad")
        if not instrument.calibrated_on:
            return Cell(_("No certificate"), tone="warn")
        return due_badge(instrument.due_on) or Cell(_("Valid"), tone="good")
    if instrument.status == Instrument.Status.RECEIVED:
        return Cell(instrument.get_status_display(), tone="info")
    return due_badge(instrument.due_on) or Cell(instrument.get_status_display(), tone="good")
