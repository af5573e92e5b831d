"""The cells of a session's worksheet."""

from collections.abc import Iterable, Mapping
from typing import Self

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from ninja import Router
from pydantic import ConfigDict, Field, model_validator

from lab.accounts.permissions import Request
from lab.measurements.entry import readings
from lab.measurements.entry.cell_text import choices_in, number_in, stored_unit
from lab.measurements.entry.worksheet import describe
from lab.measurements.models import MeasurementSession, Reading
from lab.procedures.binding.cells import Slot, parameter_slots
from lab.refusal import Refusal, explain
from traza.api.cell_addresses import Address, address_of, slots_from
from traza.api.problems import Declined
from traza.api.schemas import Given, Shown
from traza.api.sessions import draft_with
from uncertainty import BudgetError
from uncertainty.units import convert

router = Router(tags=["Readings"])
MOST_VALUES = 2000


class NewReading(Address):
    value: str | None = Field(None, description="Decimal text, as the instrument shows it.")
    values: list[str] | None = Field(
        None, min_length=1, description="Instead of `value`: successive repeats."
    )
    unit: str | None = Field(None, description="If given, it must be the cell's unit. Nothing is converted.")
    replaces: str | None = Field(None, description="For a correction: what the cell holds now.")
    reason: str = Field("", max_length=500, description="For a correction: why.")

    @model_validator(mode="after")
    def _has_one_kind_of_value(self) -> Self:
        if (self.value is None) == (self.values is None):
            raise ValueError(_("Give either “value” or “values”."))
        if self.values and self.replaces is not None:
            raise ValueError(_("Correct one value at a time."))
        return self

    @property
    def texts(self) -> list[str]:
        return [text.strip() for text in self.values or [self.value or ""]]


class NewReadings(Given):
    model_config = ConfigDict(
        json_schema_extra={"examples": [{"readings": [{"point": "100", "repeat": 1, "value": "99.80"}]}]}
    )

    readings: list[NewReading] = Field(min_length=1, max_length=MOST_VALUES)


class Cell(Address):
    title: str
    unit: str
    typed: str = Field(description="As it was entered.")
    value: str = Field(description="The same with a decimal point; empty if the cell is, or holds no number.")
    excluded_because: str
    choices: dict[str, str] = Field(
        {}, description="For a yes/no or a choice: each value with its title. Either can be sent."
    )


class Cells(Shown):
    cells: list[Cell]
    empty: int = Field(description="How many cells of the whole session are still empty.")


def _stored(session: MeasurementSession) -> dict[Slot, Reading]:
    return {reading.slot: reading for reading in session.readings.exclude(typed="")}


def _cells(session: MeasurementSession, slots: Iterable[Slot]) -> Cells:
    stored, nothing = _stored(session), Reading()
    cells = [
        Cell(
            **address_of(session, slot).model_dump(),
            title=describe(session, slot),
            unit=stored_unit(session, slot),
            choices=choices_in(session, slot),
            **{
                name: getattr(stored.get(slot, nothing), name)
                for name in ("typed", "value", "excluded_because")
            },
        )
        for slot in slots
    ]
    return Cells(cells=cells, empty=len(set(session.slots()) - stored.keys()))


@router.get("/sessions/{int:id}/readings", response=Cells)
def read_readings(request: Request, id: int) -> Cells:
    """Every cell, filled or not, with its address and its unit."""
    session = get_object_or_404(MeasurementSession, pk=id)
    return _cells(session, session.slots())


def _require_unit(given: str, wanted: str) -> None:
    try:
        same = all(abs(convert(float(number), given, wanted) - number) < 1e-12 for number in (0, 1))
    except BudgetError:
        same = False
    if not same:
        raise Refusal(_("This cell takes values in %(unit)s.") % {"unit": wanted}, field="unit")


def _entries(
    session: MeasurementSession, given: NewReading, stored: Mapping[Slot, Reading]
) -> list[readings.Entry]:
    slots, entries = slots_from(session, given, len(given.texts)), []
    if given.unit is not None:
        _require_unit(given.unit, stored_unit(session, slots[0]))
    cells = list(zip(slots, given.texts, strict=True))
    if given.run is None and session.definition.is_parameter(slots[0].name):
        # A program that names no run means both, unless it has told them apart.
        every = parameter_slots(slots[0].name, session.parameters[slots[0].name], session.runs)
        if len({stored[slot].value if slot in stored else "" for slot in every}) == 1:
            cells = [(slot, given.texts[0]) for slot in every]
    for slot, text in cells:
        now = stored.get(slot) or Reading()
        try:
            # A silent instrument must not pass for an empty cell; only a correction may clear one.
            value = "" if given.replaces and not text else number_in(text, session, slot)
        except (BudgetError, Refusal) as error:
            why = explain(error) if text else _("This value is empty.")
            raise Refusal(why, field="values" if given.values else "value") from error
        seen = session.definition.is_parameter(slot.name) and given.replaces is None
        seen = seen or (bool(now.value) and now.value in (value, given.replaces))
        entries.append(readings.Entry(slot, text, now.typed if seen else given.replaces or "", given.reason))
    return entries


def _objection(outcome: readings.Outcome) -> str:
    if outcome.status == readings.Status.CONFLICT:
        why = _("The cell holds “%(stored)s”. To correct it, give that as “replaces”, with a “reason”.")
        return why % {"stored": outcome.stored}
    needs_reason = outcome.status == readings.Status.NEEDS_REASON
    return _("A correction needs a “reason”.") if needs_reason else outcome.message


@router.post("/sessions/{int:id}/readings", response=Cells)
def post_readings(request: Request, id: int, body: NewReadings) -> Cells:
    """Saves all of them or none. A value that its cell holds already changes nothing."""
    session, nothing_saved = draft_with(id, request), _("Nothing was saved.")
    if sum(len(given.texts) for given in body.readings) > MOST_VALUES:
        raise Declined(413, "too_large", _("Send up to %(limit)d values at a time.") % {"limit": MOST_VALUES})
    stored = _stored(session)
    entries: dict[Slot, tuple[str, readings.Entry]] = {}
    faults: dict[str, list[str]] = {}
    for index, given in enumerate(body.readings):
        place = f"readings.{index}"
        try:
            for entry in _entries(session, given, stored):
                if entries.setdefault(entry.slot, (place, entry))[1] != entry:
                    raise Refusal(_("This request gives the same cell two values."), field="repeat")
        except Refusal as refusal:
            faults[f"{place}.{refusal.field}"] = [str(refusal)]
    if faults:
        raise Declined(422, "invalid", nothing_saved, faults)
    outcomes = readings.enter(session, [entry for _place, entry in entries.values()], by=request.user)
    for (place, entry), outcome in zip(entries.values(), outcomes, strict=True):
        if outcome.status != readings.Status.SAVED:
            faults.setdefault(place, []).append(f"{describe(session, entry.slot)}: {_objection(outcome)}")
    if faults:
        raise Declined(409, "conflict", nothing_saved, faults)
    return _cells(session, entries)
