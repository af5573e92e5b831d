"""An instrument or standard that was stored with a unit of several meanings, and its correction."""

from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.accounts.models import User
from lab.audit import records
from lab.equipment.models import Calibration, Instrument
from lab.refusal import Refusal
from lab.unclear_units import clears_up, questions_about

_CERTIFIED = ("unit", "result_unit", "uncertainty_unit")


def in_record(instrument: Instrument) -> list[str]:
    units = [instrument.unit, *(row["unit"] for row in instrument.data_sheet)]
    return [
        _("%(question)s Edit the record of %(instrument)s.")
        % {"question": question, "instrument": instrument}
        for question in questions_about(units)
    ]


def in_certificate(calibration: Calibration) -> list[str]:
    """Those that correcting the standard's own unit does not put right."""
    units = [unit for unit in units_of(calibration) if unit != calibration.standard.unit]
    names = {"number": calibration.number, "standard": calibration.standard}
    return [
        _("%(question)s Correct the certificate %(number)s of %(standard)s.")
        % {"question": question, **names}
        for question in questions_about(units)
    ]


def units_of(calibration: Calibration) -> list[str]:
    return [calibration.stored_results[key] for key in _CERTIFIED]


def carry_over(instrument: Instrument, *, by: User) -> None:
    """Give its corrected unit to its drafts, saved points and certificates. No number changes."""
    unit, action = instrument.unit, gettext_noop("unit corrected")
    if waiting := instrument.sessions.filter(state="in_review").first():
        raise Refusal(
            _("The measurement %(session)s is in review, in %(unit)s. Take it back or return it first.")
            % {"session": waiting.reference, "unit": waiting.unit},
            field="unit",
        )
    # Their models belong to later apps.
    dependants: list[Any] = [*instrument.sessions.filter(state="draft"), *instrument.plans.all()]
    for record in dependants:
        if clears_up(unit, record.unit):
            record.unit = unit
            records.save(record, by=by, action=action)
    for calibration in Calibration.objects.filter(standard=instrument.pk):
        stored = calibration.stored_results
        calibration.stored_results = stored | {
            key: unit for key in _CERTIFIED if clears_up(unit, stored[key])
        }
        records.save(calibration, by=by, action=action)
