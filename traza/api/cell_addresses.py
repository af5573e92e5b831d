"""Finding a cell of the worksheet by what a person at the bench knows of it."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Literal

from django.utils.translation import gettext as _
from pydantic import Field

from lab.measurements.models import MeasurementSession
from lab.procedures.binding.cells import Slot
from lab.procedures.format.cells import Column, Condition, Parameter, Test
from lab.procedures.planning.plans import Point
from lab.refusal import Refusal, explain
from lab.typed_numbers import decimal_text
from traza.api.schemas import Given
from uncertainty import BudgetError


class Address(Given):
    """Whatever can mean only one thing may be left out."""

    name: str | None = Field(
        None, description="The column, test, condition or parameter; by default the only column."
    )
    point: str | None = Field(None, description="For a column: the point's nominal value.")
    label: str | None = Field(None, description="Tells apart points of the same nominal value.")
    point_id: int | None = Field(None, description="Instead of `point` and `label`.")
    row: str | None = Field(
        None, description="For a test with several rows: the row's title in the procedure."
    )
    repeat: int | None = Field(
        None, ge=1, description="Counted from 1. For a condition, 1 is the start and 2 the end."
    )
    channel: str | None = None
    run: Literal["found", "left"] | None = Field(
        None,
        description="Without it, a parameter that belongs to a run is set in both runs while they hold "
        "the same, and else in the run `left`.",
    )


def _one_of(field: str, given: str | None, choices: Sequence[str]) -> str:
    if not any(choices):
        if given:
            raise Refusal(_("This does not apply to that name. Leave it out."), field=field)
        return ""
    if given in choices or (given is None and len(choices) == 1):
        return given or choices[0]
    raise Refusal(_("Give one of: %(choices)s.") % {"choices": ", ".join(choices)}, field=field)


def _point(session: MeasurementSession, address: Address) -> Point:
    try:
        nominal = None if address.point is None else Decimal(decimal_text(address.point))
    except BudgetError as error:
        raise Refusal(explain(error), field="point") from error
    points = session.plan.points
    found = [
        point
        for point in points
        if nominal in (None, Decimal(point.nominal))
        and address.label in (None, point.label)
        and address.point_id in (None, point.id)
    ]
    if len(found) == 1:
        return found[0]
    why = (
        _("Several points fit: %(points)s. Add the nominal value, the label or the point_id.")
        if found
        else _("This session has no such point. It has: %(points)s.")
    )
    told = "; ".join(
        " ".join(filter(None, [p.nominal, p.label, f"(id {p.id})"])) for p in (found or points)[:20]
    )
    raise Refusal(why % {"points": told or "–"}, field="point")


def slots_from(session: MeasurementSession, address: Address, count: int) -> list[Slot]:
    """The cell at the address, and those of the following repeats up to `count` in all."""
    definition, columns = session.definition, session.definition.names_of(Column)
    names = [name for name, _cell in definition.cells()]
    name = _one_of("name", address.name, columns if address.name is None and len(columns) == 1 else names)
    cell, runs = definition.cell(name), session.runs if definition.is_per_run(name) else []
    run = _one_of("run", address.run or (runs[-1] if runs and isinstance(cell, Parameter) else None), runs)
    channels = session.live_channels if isinstance(cell, Column) and not cell.shared else []
    channel = _one_of("channel", address.channel, channels)
    test = cell if isinstance(cell, Test) else None
    title = _one_of("row", address.row, test.rows if test else [])
    if isinstance(cell, Column):
        row, repeats = _point(session, address).id, session.plan.repeats[name]
    else:
        for field in ("point", "label", "point_id"):
            _one_of(field, str(getattr(address, field) or ""), [])
        row = test.rows.index(title) if test and title else 0
        repeats = test.repeats if test else 2 if isinstance(cell, Condition) else 1
    if address.repeat is None and count == 1 < repeats:
        raise Refusal(_("Say which repeat this is, from 1 to %(last)d.") % {"last": repeats}, field="repeat")
    first = (address.repeat or 1) - 1
    if first + count > repeats:
        why = _("There is no repeat %(repeat)d: the last is %(last)d.")
        raise Refusal(why % {"repeat": first + count, "last": repeats}, field="repeat")
    return [Slot(name, run, channel, row, first + step) for step in range(count)]


def address_of(session: MeasurementSession, slot: Slot) -> Address:
    cell = session.definition.cell(slot.name)
    point = next(p for p in session.plan.points if p.id == slot.row) if isinstance(cell, Column) else None
    return Address.model_validate(
        {
            "name": slot.name,
            "point": point and point.nominal,
            "label": (point and point.label) or None,
            "point_id": point and point.id,
            "row": cell.rows[slot.row] if isinstance(cell, Test) and cell.rows else None,
            "repeat": slot.repeat + 1,
            "channel": slot.channel or None,
            "run": slot.run or None,
        }
    )
