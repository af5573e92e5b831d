"""The cells of a session, laid out as grids."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from django.utils.translation import gettext as _

from lab.equipment.standards import contributions
from lab.equipment.standards.references import Reference
from lab.measurements.entry.cell_text import choices_in, fault_in, mark_of, shown, unit_of
from lab.measurements.models import MeasurementSession, Reading, Run
from lab.procedures.binding.cells import (
    Slot,
    column_slots,
    condition_slots,
    parameter_slots,
    test_slots,
)
from lab.procedures.binding.standard_choice import StandardChoice
from lab.procedures.format.definition import Column, Condition, Test
from lab.procedures.planning.plans import Point
from lab.refusal import Refusal
from lab.stored import to_text
from lab.typesetting.figures import figure
from uncertainty import BudgetError
from uncertainty.units import convert


def key_of(slot: Slot) -> str:
    return to_text(list(slot.address.values()))


def point_name(point: Point, unit: str) -> str:
    return point.name(unit)


def run_titles(session: MeasurementSession) -> dict[str, str]:
    """The words that tell the runs apart; none where there is one run."""
    return {run: str(Run(run).label).lower() for run in session.runs if len(session.runs) > 1}


def describe(session: MeasurementSession, slot: Slot) -> str:
    """A cell as a person would point to it: "Caliper reading 3 at 100 mm"."""
    cell, number = session.definition.cell(slot.name), slot.repeat + 1
    parts = [_(cell.title) if cell else slot.name]
    match cell:
        case Condition():
            parts.append(_("end") if slot.repeat else _("start"))
        case Test(rows=rows):
            parts.append(f"{_(rows[slot.row])} {number}" if rows else str(number))
        case Column():
            point = next(point for point in session.plan.points if point.id == slot.row)
            place = {"title": parts[0], "number": number, "point": point_name(point, session.unit)}
            parts = [_("%(title)s %(number)d at %(point)s") % place]
    return ", ".join(filter(None, [*parts, slot.channel, run_titles(session).get(slot.run)]))


@dataclass(frozen=True)
class Box:
    id: str
    key: str
    unit: str
    starts_series: bool
    label: str
    typed: str
    fault: str
    mark: dict[str, str]
    is_parameter: bool
    choices: dict[str, str]

    @property
    def options(self) -> list[tuple[str, str]]:
        """The drop-down's options. Stored text that is none of the choices is added, so it stays visible."""
        options = {"": "", **self.choices}
        options.setdefault(self.typed, self.typed)
        return list(options.items())


@dataclass(frozen=True)
class Line:
    title: str
    note: str
    boxes: list[Box]


@dataclass(frozen=True)
class Grid:
    """`bands` are headings that span several of the columns named in `heads`."""

    title: str
    heads: Sequence[object]
    lines: list[Line]
    bands: Sequence[tuple[str, int]] = ()


class Worksheet:
    def __init__(self, session: MeasurementSession, standards: Mapping[str, Sequence[Reference]]) -> None:
        self.session, self.definition, self.plan = session, session.definition, session.plan
        self.standards = standards
        self._ids = itertools.count()
        self.readings = {reading.slot: reading for reading in session.readings.all()}

    def general(self) -> list[Grid]:
        conditions = [
            self._line(f"{_(c.title)} / {c.unit}", condition_slots(name), _limits(c.lower, c.upper))
            for name, c in self.definition.conditions.items()
        ]
        runs = self.session.runs
        parameters = [
            self._line(
                _(p.title) if p.is_chosen else self._with_unit(_(p.title), p.unit),
                parameter_slots(self.definition, name, runs),
            )
            for name, p in self.definition.parameters.items()
        ]
        once = [line for line in parameters if len(line.boxes) == 1]
        in_each_run = [line for line in parameters if len(line.boxes) > 1]
        grids = [
            Grid(_("Environment"), [_("Start"), _("End")], conditions),
            Grid(_("Parameters"), [_("Value")], once),
            Grid(_("Parameters of each run"), [Run(run).label for run in runs], in_each_run),
        ]
        return [grid for grid in grids if grid.lines]

    def runs(self) -> Iterator[tuple[str, list[Grid], list[Grid]]]:
        """For each run: its title, the grids of its points, and those of its tests."""
        for run in self.session.runs:
            title = str(Run(run).label) if len(self.session.runs) > 1 else _("Readings")
            yield title, list(self._points(run)), [self._test(name, run) for name in self.definition.tests]

    def _test(self, name: str, run: str) -> Grid:
        test = self.definition.tests[name]
        lines = map(self._line, map(_, test.rows or [""]), test_slots(self.definition, name, run))
        return Grid(self._with_unit(_(test.title), test.unit), range(1, test.repeats + 1), list(lines))

    def _points(self, run: str) -> Iterator[Grid]:
        series = [
            (name, channel)
            for name, column in self.definition.columns.items()
            for channel in ([""] if column.shared else self.session.live_channels)
        ]
        bands = []
        for name, channel in series:
            column = self.definition.columns[name]
            bands.append((self._with_unit(channel or _(column.title), column.unit), self.plan.repeats[name]))
        lines = []
        for point in self.plan.points:
            slots = [
                s
                for n, channel in series
                for s in column_slots(self.definition, self.plan, n, run, channel, point)
            ]
            lines.append(self._line(point_name(point, self.session.unit), slots, self._measured_with(point)))
        if series and lines:
            yield Grid("", [number + 1 for _title, count in bands for number in range(count)], lines, bands)

    def _measured_with(self, point: Point) -> str:
        """The standards and pieces that the budget counts on, so that these are the ones used."""
        unit = self.definition.unit
        try:
            nominal = convert(float(point.nominal), self.session.unit, unit)
        except BudgetError:  # one of the two units is unclear, and the results say so
            return ""
        choice = StandardChoice(self.standards, nominal, unit, point.pieces)
        at_the_point = {given.standard for given in self.definition.inputs.values() if not given.at}
        for role, references in self.standards.items():
            if not contributions.are_pieces(references):
                with suppress(BudgetError, Refusal):  # the results say why
                    if len(candidates := choice.candidates(references)) == 1:
                        choice.use(role, candidates[0])
            elif role in at_the_point:
                try:
                    choice.pieces(role, references, nominal)
                except (BudgetError, Refusal):
                    return _("no pieces make this")
        return "" if str(choice) == point.nominal and not point.pieces else str(choice)

    def _with_unit(self, title: str, unit: str) -> str:
        return title if unit == "1" else f"{title} / {unit or self.session.unit}"

    def _line(self, title: str, slots: Sequence[Slot], note: str = "") -> Line:
        readings = [self.readings.get(slot) or Reading() for slot in slots]
        boxes = [
            Box(
                f"cell-{next(self._ids)}",
                key_of(slot),
                unit_of(self.session, slot),
                slot.repeat == 0 and slot != slots[0] and isinstance(self.definition.cell(slot.name), Column),
                describe(self.session, slot),
                shown(reading),
                fault_in(reading),
                mark_of(reading),
                self.definition.is_parameter(slot.name),
                choices_in(self.session, slot),
            )
            for slot, reading in zip(slots, readings, strict=True)
        ]
        return Line(title, note, boxes)


def _limits(lower: str, upper: str) -> str:
    if lower and upper:
        return f"{figure(lower)} … {figure(upper)}"
    return f"≥ {figure(lower)}" if lower else f"≤ {figure(upper)}" if upper else ""
