"""A session's sections and points, kept in step with its instrument, its pieces and its procedure."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress

from lab.equipment.models import Standard
from lab.equipment.standards.references import Reference, reference_on
from lab.measurements.models import MeasurementSession
from lab.procedures.format.cells import Column
from lab.procedures.planning import proposals
from lab.procedures.planning.asked import with_sections
from lab.procedures.planning.sections import SectionInUse, applying_to
from lab.refusal import Refusal

Chosen = Mapping[str, Sequence[Standard]]


def sections_offered(session: MeasurementSession) -> dict[str, SectionInUse]:
    """Those that it has taken, and those that apply to its instrument today, in the procedure's order."""
    found = applying_to(session.instrument, session.definition) | session.sections
    return {key: found[key] for key in session.definition.sections if key in found}


def take_sections(session: MeasurementSession, keys: Collection[str], left_out_because: str) -> None:
    """A section that is newly taken starts with the procedure's points. Nothing is saved."""
    taken = [section for key, section in sections_offered(session).items() if key in keys]
    plan = session.plan
    if [section.key for section in taken] != list(session.sections):
        plan = with_sections(plan, taken, session.sections)
    if (plan := plan.model_copy(update={"left_out_because": left_out_because})) != session.plan:
        session.stored_plan = plan.to_data()


def adapt_to_pieces(session: MeasurementSession, stored: MeasurementSession, standards: Chosen) -> None:
    """A section's points follow the chosen pieces while they are as proposed and have no readings."""
    measured, points = _measured(session), []
    for section in session.sections.values():
        own, asked = session.plan.points_of(section.key), section.definition.points
        unnumbered = [point.model_copy(update={"id": 0}) for point in own]
        earlier = [_sets(stored, section, {}), _sets(stored, section, _chosen(stored))]
        if not measured & {point.id for point in own} and any(
            unnumbered == proposals.proposed(asked, section, sets) for sets in earlier
        ):
            suited = proposals.proposed(asked, section, _sets(session, section, standards))
            own = [new.model_copy(update={"id": old.id}) for old, new in zip(own, suited, strict=True)]
        points += own
    if points != session.plan.points:
        session.stored_plan = session.plan.with_points(points).to_data()


def offer_for(session: MeasurementSession) -> proposals.Offer | None:
    return proposals.offer(
        session.plan,
        session.version,
        session.sections,
        sets=lambda section: _sets(session, section, _chosen(session)),
        measured=_measured(session),
    )


def _measured(session: MeasurementSession) -> set[int]:
    typed = session.readings.filter(name__in=session.definition.names_of(Column)).exclude(typed="")
    return set(typed.values_list("row", flat=True))


def _chosen(session: MeasurementSession) -> Chosen:
    chosen: dict[str, list[Standard]] = {}
    for use in session.uses.select_related("standard"):
        chosen.setdefault(use.role, []).append(use.standard)
    return chosen


def _sets(session: MeasurementSession, section: SectionInUse, standards: Chosen) -> proposals.Sets:
    at_the_point = {given.standard for given in section.definition.inputs.values() if not given.at}
    sets: dict[str, list[Reference]] = {}
    for role, chosen in standards.items():
        for standard in chosen:
            if role in at_the_point and standard.kind == Standard.Kind.PIECES:
                with suppress(Refusal):  # the results say why it cannot be used
                    reference = reference_on(standard, session.measured_on, section.unit)
                    sets.setdefault(role, []).append(reference)
    return list(sets.values())
