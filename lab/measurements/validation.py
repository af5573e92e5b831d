"""What a session's details must satisfy, however they are entered."""

from collections.abc import Iterable, Mapping, Sequence

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from lab.equipment.models import Agreement, Instrument, Standard
from lab.equipment.validation import check_terms
from lab.measurements.models import MeasurementSession
from lab.unclear_units import meanings_of
from lab.validation import REQUIRED, CellRule, Faults
from uncertainty.units import parse_unit

DETAILS = (
    *("measured_on", "finished_on", "received_on", "order_reference", "place", "condition"),
    *("adjustment", "departures", "remarks", "supplied_data", "amendment_reason"),
)
WHY_DEAD = CellRule(200)
NO_STANDARD = _("There is no standard of this kind yet. Register it under Standards, with its certificate.")


def validate_details(
    session: MeasurementSession,
    before: Agreement,
    standards: Mapping[str, Sequence[int]],
    unread: Iterable[str] = (),
) -> dict[str, list[Standard]]:
    """Tidies the session in place and returns the standards with these keys, or raises `Faults`."""
    faults = Faults(unread)
    faults.read_fields(session, DETAILS)
    if session.amends_id and not session.amendment_reason:
        faults.add("amendment_reason", REQUIRED)
    check_terms(session, before, faults)
    chosen = {role: _chosen(session, role, standards[role], faults) for role in session.definition.standards}
    reasons = {
        name: faults.read_cell(f"dead_channels.{name}", session.dead_channels.get(name, ""), WHY_DEAD)
        for name in session.channels
    }
    session.dead_channels = {name: reason for name, reason in reasons.items() if reason}
    faults.raise_any()
    return chosen


def candidates(session: MeasurementSession, role: str) -> QuerySet[Standard]:
    """The standards that can take this role, and those that have it already."""
    definition = session.definition
    unit = definition.unit_of_role(role)
    of_kind = Standard.objects.filter(kind=definition.standards[role].kind).exclude(pk=session.instrument_id)
    suitable = [
        standard.pk
        for standard in of_kind.exclude(status=Instrument.Status.RETIRED)
        if unit is None or _may_measure(standard, unit)
    ]
    return of_kind.filter(pk__in=suitable + session.standard_keys(role)).order_by("search_text")


def _may_measure(standard: Standard, unit: str) -> bool:
    """One stored with an unclear unit is offered too, so that the worksheet can ask for its correction."""
    wanted = parse_unit(unit).dimension
    return any(
        parse_unit(meant).dimension == wanted for meant in (standard.unit, *meanings_of(standard.unit))
    )


def _chosen(session: MeasurementSession, role: str, keys: Sequence[int], faults: Faults) -> list[Standard]:
    offered, place = {standard.pk: standard for standard in candidates(session, role)}, f"standards.{role}"
    if not keys:
        missing = _("Choose the standard that you use: the budget needs its certificate.")
        faults.add(place, missing if offered else NO_STANDARD)
    elif unknown := [key for key in keys if key not in offered]:
        why = _("Select a valid choice. %(value)s is not one of the available choices.")
        faults.add(place, why % {"value": unknown[0]})
    return [standard for key, standard in offered.items() if key in keys]
