"""The parts of a report that are copied from records, and not calculated."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from lab.equipment.standards.references import Reference
from lab.measurements.evaluation.accreditation import is_accredited
from lab.measurements.models import MeasurementSession, Reading
from lab.measurements.report.contents import Agreed, Ambient, Item, Method, Party, RawReading, StandardUsed
from lab.procedures.binding.cells import Slot, condition_slots
from lab.procedures.format.definition import Definition
from uncertainty.numbers import parse_decimal

COPIED = (
    *("reference", "order_reference", "unit", "received_on", "measured_on", "finished_on"),
    *("place", "adjustment", "departures", "remarks", "supplied_data", "channels", "dead_channels"),
)


def particulars(
    session: MeasurementSession,
    readings: Mapping[Slot, Reading],
    standards: Mapping[str, Sequence[Reference]],
) -> dict[str, Any]:
    instrument, definition, customer = session.instrument, session.definition, session.instrument.customer
    contact = (
        ", ".join(filter(None, (customer.contact, customer.email, customer.telephone))) if customer else ""
    )
    identity = {name: getattr(instrument, name) for name in Item.model_fields if name != "condition"}
    return {
        **{name: getattr(session, name) for name in COPIED},
        "customer": Party(name=customer.name, address=customer.address, contact=contact)
        if customer
        else None,
        "item": Item(**identity, condition=session.condition),
        "method": _method(definition, session.version.number),
        "agreed": Agreed(
            decision_rule=session.decision_rule,
            guard=session.guard,
            by=session.agreed_by,
            on=session.agreed_on,
            next_due=instrument.due_after(session.last_day) if session.due_date_agreed else None,
        ),
        "accredited": is_accredited(session.amended_report),
        "environment": list(_environment(definition, readings)),
        "standards": [
            _used(definition.standards[role].title, reference)
            for role, references in standards.items()
            for reference in references
        ],
        "readings": [
            RawReading(
                **slot.address,
                value=reading.value,
                excluded_because=reading.excluded_because,
                earlier=reading.earlier_values,
            )
            for slot, reading in sorted(readings.items())
            if reading.value
        ],
    }


def _method(definition: Definition, version: int) -> Method:
    output = definition.output
    return Method(
        code=definition.code,
        version=version,
        title=definition.title,
        description=definition.method,
        model=definition.model,
        result_title=output.title,
        result_definition=output.definition,
        meaning=output.meaning,
        figure_titles=[figure.title for figure in definition.figures],
        prints_total_error=output.total_error,
    )


def _environment(definition: Definition, readings: Mapping[Slot, Reading]) -> Iterator[Ambient]:
    for name, condition in definition.conditions.items():
        start, end = (readings[slot].value if slot in readings else "" for slot in condition_slots(name))
        values = [parse_decimal(value) for value in (start, end) if value]
        too_low = condition.lower and any(value < parse_decimal(condition.lower) for value in values)
        too_high = condition.upper and any(value > parse_decimal(condition.upper) for value in values)
        yield Ambient(
            title=condition.title,
            unit=condition.unit,
            start=start,
            end=end,
            within_limits=not (too_low or too_high),
        )


def _used(role: str, reference: Reference) -> StandardUsed:
    calibration = reference.calibration
    return StandardUsed(
        role=role,
        description=reference.standard.description,
        identifier=reference.standard.identifier,
        issuer=calibration.issuer,
        number=calibration.number,
        calibrated_on=calibration.calibrated_on,
        due_on=calibration.due_on,
        calibration_id=calibration.pk,
    )
