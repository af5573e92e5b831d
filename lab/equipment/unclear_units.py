"""An instrument or standard that was stored with a unit of several meanings, and its correction."""

from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.accounts.models import User
from lab.audit import records
from lab.equipment.models import Calibration, Failure, Instrument
from lab.equipment.standards.errors_found import ErrorFound
from lab.refusal import Refusal
from lab.unclear_units import is_a_meaning_of, questions_about

_CERTIFIED = ("unit", "result_unit", "uncertainty_unit")


def in_record(instrument: Instrument) -> list[str]:
    units = [instrument.unit, *(row.unit for row in instrument.sheet_rows)]
    return [
        _("%(question)s Edit the record of %(instrument)s.")
        % {"question": question, "instrument": instrument}
        for question in questions_about(units)
    ]


def in_certificate(calibration: Calibration) -> list[str]:
    """Warnings about the certificate's ambiguous units, other than the standard's own unit."""
    units = [unit for unit in units_of(calibration) if unit != calibration.standard.unit]
    names = {"number": calibration.number, "standard": calibration.standard}
    return [
        _("%(question)s Correct the certificate %(number)s of %(standard)s.")
        % {"question": question, **names}
        for question in questions_about(units)
    ]


def in_error_found(error: ErrorFound) -> list[str]:
    """Likewise, for what an impact review found a standard to be."""
    failure = error.failure
    if failure.found_in:
        return in_certificate(failure.found_in)
    units = {getattr(error.results, key) for key in _CERTIFIED} - {failure.standard.unit}
    return [
        _("%(question)s Correct the results found in the impact review %(review)s.")
        % {"question": question, "review": failure.reference}
        for question in questions_about(sorted(units))
    ]


def units_of(calibration: Calibration) -> list[str]:
    return [calibration.stored_results[key] for key in _CERTIFIED]


def carry_over(instrument: Instrument, *, by: User) -> None:
    """Give its corrected unit to its drafts, points, certificates and errors found. No number changes."""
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
        if is_a_meaning_of(unit, record.unit):
            record.unit = unit
            records.save(record, by=by, action=action)
    for calibration in Calibration.objects.filter(standard=instrument.pk):
        calibration.stored_results = _cleared_up(calibration.stored_results, unit)
        records.save(calibration, by=by, action=action)
    for failure in Failure.objects.filter(standard=instrument.pk):
        if failure.stored_found:
            failure.stored_found = _cleared_up(failure.stored_found, unit)
            records.save(failure, by=by, action=action)


def _cleared_up(results: dict[str, Any], unit: str) -> dict[str, Any]:
    return results | {key: unit for key in _CERTIFIED if is_a_meaning_of(unit, results[key])}
