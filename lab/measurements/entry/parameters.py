"""A session's parameter cells: what they start as, and what becomes of them when runs or versions change."""

from collections.abc import Mapping

from django.utils import translation

from lab.measurements.entry.cell_text import value_of
from lab.measurements.entry.worksheet import describe
from lab.measurements.models import MeasurementSession, Reading
from lab.procedures.binding.cells import Slot, parameter_slots
from lab.procedures.format.cells import Parameter
from lab.procedures.format.parameters import choices_of, takes, value_for
from lab.procedures.planning.defaults import default_of


def typed_parameters(session: MeasurementSession) -> dict[str, str]:
    """For the trail: what each cell holds, by its name in English."""
    typed = session.readings.filter(name__in=session.parameters).exclude(typed="")
    with translation.override("en"):
        return {describe(session, reading.slot): reading.typed for reading in typed}


def fill_defaults(session: MeasurementSession) -> None:
    """Put the defaults into the parameter cells in which nothing has ever been typed."""
    for name, text in _defaults(session).items():
        for slot in parameter_slots(name, session.parameters[name], session.runs):
            _fill(session, slot, text)


def drop_defaults(session: MeasurementSession) -> None:
    """Empty the cells that still hold their defaults."""
    for name, text in _defaults(session).items():
        session.readings.filter(name=name, typed=text).delete()


def drop_with_their_run(session: MeasurementSession) -> None:
    session.readings.filter(name__in=session.parameters).exclude(run__in=["", *session.runs]).delete()


def copy_numbers_to_last_run(session: MeasurementSession) -> None:
    """Copy numeric parameters from the first run. Choices are not copied: each describes one run."""
    first, last = session.runs[0], session.runs[-1]
    numbers = [name for name, p in session.parameters.items() if p.per_run and not p.is_chosen]
    for reading in session.readings.filter(name__in=numbers, run=first).exclude(typed=""):
        _fill(session, Slot(reading.name, last), reading.typed)


def carry_over(session: MeasurementSession, earlier: Mapping[str, Parameter]) -> None:
    """Put what was typed under the `earlier` parameters into the cells that this version has for them."""
    for name, parameter in session.parameters.items():
        old = earlier.get(name)
        if old is None or _cells_alike(old, parameter):
            continue
        stored = session.readings.filter(name=name)
        texts = {reading.run: _carried(reading, old, parameter) for reading in stored.exclude(typed="")}
        stored.delete()
        slots = parameter_slots(name, parameter, session.runs)
        if old.per_run != parameter.per_run:
            # One answer cannot be known to fit two runs, nor two answers one cell: these are asked again.
            answers = set(texts.values())
            fits = len(answers) == 1 and not (parameter.is_chosen and len(slots) > 1)
            texts = dict.fromkeys((slot.run for slot in slots), answers.pop()) if fits else {}
        for slot in slots:
            if texts.get(slot.run):
                _fill(session, slot, texts[slot.run])


def _cells_alike(one: Parameter, other: Parameter) -> bool:
    return (one.per_run, one.kind, one.choices) == (other.per_run, other.kind, other.choices)


def _carried(reading: Reading, old: Parameter, new: Parameter) -> str:
    """The cell's text in the new version. A choice is matched by title, as its number may change."""
    if not new.is_chosen:
        return reading.value or reading.typed
    text = choices_of(old).get(reading.value, reading.value)
    return value_for(new, text) if takes(new, text) else ""


def _fill(session: MeasurementSession, slot: Slot, text: str) -> None:
    cell = {"typed": text, "value": value_of(text, session, slot)}
    Reading.objects.get_or_create(cell, session=session, **slot.address)


def _defaults(session: MeasurementSession) -> dict[str, str]:
    return {
        name: text
        for name, parameter in session.parameters.items()
        if (text := default_of(name, parameter, session.section_of_cell(name)))
    }
