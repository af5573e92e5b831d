"""The records that depend on a function, and the changes that they forbid."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from lab.equipment.functions import Function
from lab.equipment.models import Instrument, Standard
from lab.refusal import Refusal
from lab.typed_numbers import converts


def refuse_breaking(stored: Instrument, edited: Instrument) -> None:
    """A further function that is in use stays, and keeps its kind of unit."""
    for function in stored.all_functions[1:]:
        unit = edited.function(function.key).unit if function.key in edited.further_functions else None
        names = {"name": function.name, "use": ""}
        if unit is None and (use := next(_uses(function), "")):
            text = _(
                "“%(name)s” cannot be removed, because %(use)s uses it. It can be renamed on its own page."
            )
            raise Refusal(text % (names | {"use": use}))
        if unit is None or unit == function.unit:
            continue
        for session in stored.sessions.filter(state__in=("draft", "in_review")):
            if _measures(session, function):
                text = _("The measurement %(session)s is open, in %(unit)s. Finish or cancel it first.")
                raise Refusal(text % {"session": session.reference, "unit": function.unit}, field="unit")
        if not converts(unit, function.unit) and (use := next(_uses(function), "")):
            text = _("The unit of “%(name)s” must stay of its kind, because %(use)s uses it.")
            raise Refusal(text % (names | {"use": use}), field="unit")


def _uses(function: Function) -> Iterator[str]:
    instrument, key = function.instrument, function.key
    for session in instrument.sessions.all():
        if _measures(session, function):
            yield _("the measurement %(reference)s") % {"reference": session.reference}
    for plan in instrument.plans.all():
        if _measures(plan, function):
            yield _("its list of points for %(procedure)s") % {"procedure": plan.procedure}
    if standard := Standard.objects.filter(pk=instrument.pk).first():
        for calibration in standard.calibrations.all():
            if key in calibration.results.functions:
                yield _("the certificate %(number)s") % {"number": calibration.number}
        for check in standard.checks.filter(function=key):
            yield _("the check “%(title)s”") % {"title": check.title}
        for failure in standard.failures.all():
            if failure.found and key in failure.found.functions:
                yield _("the impact review %(reference)s") % {"reference": failure.reference}


def _measures(record: Any, function: Function) -> bool:
    """The record is a measurement or a saved plan, whose models belong to later apps."""
    sections = record.stored_plan.get("sections", {})
    return any(section["function"] == function.key for section in sections.values())
