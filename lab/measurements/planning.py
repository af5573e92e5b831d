"""A session's points, kept in step with its pieces and its procedure."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from lab.equipment.models import Standard
from lab.equipment.standards.references import Reference, reference_on
from lab.measurements.models import MeasurementSession
from lab.procedures.planning import proposals
from lab.procedures.planning.plans import Point
from lab.refusal import Refusal

Chosen = Mapping[str, Sequence[Standard]]


def adapt_to_pieces(session: MeasurementSession, stored: MeasurementSession, standards: Chosen) -> None:
    """Adapt the proposed points to the chosen pieces, unless they were edited or have readings."""

    def proposed(sets: proposals.Sets) -> list[str]:
        definition = session.definition
        return proposals.proposed(definition.points, definition, session.instrument, session.unit, sets)

    points = session.plan.points
    if _measured(session) or any(point != Point(id=point.id, nominal=point.nominal) for point in points):
        return
    nominals = [point.nominal for point in points]
    if nominals == proposed([]) or nominals == proposed(_sets(stored, _chosen(stored))):
        suited = proposed(_sets(session, standards))
        if suited != nominals:
            moved = [Point(id=point.id, nominal=to) for point, to in zip(points, suited, strict=True)]
            session.stored_plan = session.plan.with_points(moved).to_data()


def offer_for(session: MeasurementSession) -> proposals.Offer | None:
    return proposals.offer(
        session.plan,
        session.version,
        session.instrument,
        session.unit,
        sets=lambda: _sets(session, _chosen(session)),
        measured=_measured(session),
    )


def _measured(session: MeasurementSession) -> set[int]:
    typed = session.readings.filter(name__in=session.definition.columns).exclude(typed="")
    return set(typed.values_list("row", flat=True))


def _chosen(session: MeasurementSession) -> Chosen:
    chosen: dict[str, list[Standard]] = {}
    for use in session.uses.select_related("standard"):
        chosen.setdefault(use.role, []).append(use.standard)
    return chosen


def _sets(session: MeasurementSession, standards: Chosen) -> proposals.Sets:
    at_the_point = {given.standard for given in session.definition.inputs.values() if not given.at}
    sets: dict[str, list[Reference]] = {}
    for role, chosen in standards.items():
        for standard in chosen:
            if role in at_the_point and standard.kind == Standard.Kind.PIECES:
                with suppress(Refusal):  # the results say why it cannot be used
                    reference = reference_on(standard, session.measured_on, session.unit)
                    sets.setdefault(role, []).append(reference)
    return list(sets.values())
