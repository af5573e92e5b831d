"""What keeps a session from being submitted, apart from its points' own problems."""

from decimal import Decimal

from django.utils.translation import gettext as _

from lab.equipment.models import Standard
from lab.measurements.entry.cell_text import fault_in, is_remark
from lab.measurements.entry.worksheet import describe
from lab.measurements.models import MeasurementSession, Reading
from lab.procedures.binding.cells import Slot
from lab.procedures.binding.limits import is_of_another_kind
from lab.procedures.dry_run.running import item_indicates
from lab.procedures.format.sections import SectionDefinition
from lab.procedures.planning.plans import Point


def of_the_worksheet(
    session: MeasurementSession, readings: dict[Slot, Reading]
) -> tuple[list[str], list[str]]:
    slots = session.slots()
    faults = [
        f"{describe(session, slot)}: {fault}"
        for slot in slots
        if slot in readings and (fault := fault_in(readings[slot]))
    ]
    # A parameter is asked for only by the formula that needs it.
    empty = [
        s
        for s in slots
        if not (session.definition.is_parameter(s.name) or is_remark(session, s))
        and not (s in readings and readings[s].typed)
    ]
    if not empty:
        return faults, []
    first = describe(session, empty[0])
    return faults, [
        _("Cells still empty: %(count)d. The first is: %(first)s.") % {"count": len(empty), "first": first}
    ]


def as_a_standard(session: MeasurementSession) -> list[str]:
    """A standard's own certificate feeds later budgets, so it must be fit for that."""
    if session.instrument.customer_id:
        return []
    standard = (
        Standard.objects.filter(pk=session.instrument_id).exclude(kind=Standard.Kind.CHARACTERISED).first()
    )
    if standard is None:
        return []
    faults = []
    if not standard.interval_months:
        faults.append(
            _("%(standard)s is a standard, so it needs a calibration interval.") % {"standard": standard}
        )
    for section in session.sections.values():
        faults += _unfit_for(standard, section.definition, session.plan.points_of(section.key))
    return list(dict.fromkeys(faults))


def _unfit_for(standard: Standard, definition: SectionDefinition, points: list[Point]) -> list[str]:
    faults = []
    if is_of_another_kind(definition):
        faults.append(_("A standard cannot be calibrated by a procedure whose result is relative."))
    is_set = standard.kind == Standard.Kind.PIECES
    if is_set and definition.curve:
        faults.append(_("Pieces cannot be calibrated by a procedure that fits a curve."))
    elif is_set and item_indicates(definition):
        faults.append(
            _(
                "This procedure finds the error of an instrument that indicates, which would give these "
                "pieces the wrong sign. Use one whose result is a piece's value or its deviation."
            )
        )
    names = [
        ((is_set and point.label) or Decimal(point.nominal), *point.settings.values()) for point in points
    ]
    if len(set(names)) < len(names):
        faults.append(_("A standard's points must differ. Give two pieces of one size a label each."))
    return faults
