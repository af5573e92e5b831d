"""Which numbers of a file go into which cells."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from lab.documents.tabular import NumericColumn
from lab.measurements.entry.cell_text import unit_of
from lab.measurements.entry.worksheet import describe, run_titles
from lab.measurements.models import MeasurementSession, Run
from lab.procedures.binding.cells import Slot, column_slots, test_slots
from lab.procedures.planning.sections import SectionInUse
from lab.refusal import Refusal
from lab.searching import fold
from lab.stored import to_text
from lab.typesetting.texts import translated
from uncertainty import BudgetError
from uncertainty.units import check_unit, convert


@dataclass(frozen=True)
class Series:
    """The cells of a test, or of a column in one run and channel: a row for each position or point."""

    key: str
    title: str
    channel: str
    unit: str
    rows: list[list[Slot]]
    is_test: bool = False

    def cells(self, part: str) -> list[Slot]:
        """`part` is "all", "point:ID" for one point's repeats, or "repeat:N" for one repeat of every row."""
        kind, _colon, number = part.partition(":")
        every = [slot for row in self.rows for slot in row]
        if kind == "point":
            return [slot for slot in every if slot.row == int(number) and not self.is_test]
        return [slot for slot in every if kind == "all" or slot.repeat == int(number)]


@dataclass(frozen=True)
class Placement:
    """Rows `first` to `last` of the file's column at this position go to a part of a series."""

    column: int
    series: str
    part: str = "all"
    first: int | None = None
    last: int | None = None


@dataclass(frozen=True)
class Placed:
    slot: Slot
    value: str
    origin: str


def series_in(session: MeasurementSession) -> dict[str, Series]:
    every = (
        s
        for run in session.runs
        for section in session.sections.values()
        for s in _series(session, section, run)
    )
    return {series.key: series for series in every if series.rows}


def _series(session: MeasurementSession, section: SectionInUse, run: str) -> Iterator[Series]:
    definition, plan = section.definition, session.plan

    def titled(title: str, channel: str = "") -> str:
        words = ", ".join(filter(None, (translated(title), channel, run_titles(session).get(run))))
        return f"{section.title}: {words}" if section.key else words

    for name, column in definition.columns.items():
        for channel in [""] if column.shared else session.live_channels:
            rows = [
                column_slots(definition, plan, name, run, channel, p) for p in plan.points_of(section.key)
            ]
            key = to_text([definition.qualified(name), run, channel])
            yield Series(key, titled(column.title, channel), channel, column.unit or section.unit, rows)
    for name, test in definition.tests.items():
        key, rows = to_text([definition.qualified(name), run]), test_slots(definition, name, run)
        yield Series(key, titled(test.title), "", test.unit or section.unit, rows, is_test=True)


def parts_in(session: MeasurementSession) -> dict[str, str]:
    most = max((len(series.rows[0]) for series in series_in(session).values()), default=0)
    return {
        "all": _("every cell, row by row"),
        **{
            f"point:{p.id}": _("the repeats at %(point)s") % {"point": session.point_names[p.id]}
            for p in session.plan.points
        },
        **{
            f"repeat:{n}": _("repeat %(number)d of every row") % {"number": n + 1}
            for n in range(most if most > 1 else 0)
        },
    }


def column_name(column: NumericColumn, among: Sequence[NumericColumn]) -> str:
    sheet = f"{column.sheet}!" if len({other.sheet for other in among}) > 1 else ""
    return f"{sheet}{column.letter} · {column.name}" if column.name else f"{sheet}{column.letter}"


def place(
    session: MeasurementSession, columns: Sequence[NumericColumn], placements: Sequence[Placement]
) -> list[Placed]:
    """Put the numbers into their cells. They must fit exactly, or some would land at the wrong point."""
    known, placed = series_in(session), {}
    for placement in placements:
        column, series = columns[placement.column], known[placement.series]
        name, cells = column_name(column, columns), series.cells(placement.part)
        first, last = placement.first or 1, placement.last or column.cells[-1][0]
        taken = [(row, value) for row, value in column.cells if first <= row <= last]
        if len(taken) != len(cells):
            raise Refusal(
                _(
                    "%(column)s has %(numbers)d numbers in those rows, and they are to fill %(cells)d "
                    "cells of “%(series)s”. Change the rows or the cells, or the session's repeats."
                )
                % {"column": name, "numbers": len(taken), "cells": len(cells), "series": series.title}
            )
        for slot, (row, value) in zip(cells, taken, strict=True):
            if slot in placed:
                raise Refusal(
                    _("%(cell)s would be filled twice. Remove one line.") % {"cell": describe(session, slot)}
                )
            origin = _("%(column)s, row %(row)d") % {"column": name, "row": row}
            placed[slot] = Placed(slot, _in_unit(value, column, unit_of(session, slot), name), origin)
    return list(placed.values())


def has_known_unit(column: NumericColumn) -> bool:
    try:
        check_unit(column.unit or "?")
    except BudgetError:
        return False
    return True


def _in_unit(value: str, column: NumericColumn, unit: str, name: str) -> str:
    if column.unit is None or not has_known_unit(column):
        return value
    try:
        converted = Decimal(repr(convert(Decimal(value), column.unit, unit)))
    except BudgetError as error:
        raise Refusal(
            _("%(column)s is in %(own)s, which cannot be converted to %(unit)s. Choose another column.")
            % {"column": name, "own": column.unit, "unit": unit}
        ) from error
    factor = Decimal(repr(convert(1, column.unit, unit, difference=True))).normalize()
    # A change of prefix moves the decimal mark, and keeps the digits that were read.
    shifted = Decimal(value).scaleb(factor.adjusted())
    return f"{shifted if shifted == converted else Decimal(f'{converted:.12g}'):f}"


def suggest(session: MeasurementSession, columns: Sequence[NumericColumn]) -> list[Placement]:
    """A first proposal for the person to correct, made only where names and sizes agree."""
    every = list(series_in(session).values())
    as_found = [series for series in every if series.rows[0][0].run == Run.AS_FOUND]
    nominals = list(dict.fromkeys(Decimal(point.nominal) for point in session.plan.points))
    listed = [list(dict.fromkeys(map(Decimal, column.values))) for column in columns]
    # Only the first such column lists the points: a good instrument's readings equal them too.
    of_nominals = next((i for i, values in enumerate(listed) if sorted(values) == sorted(nominals)), None)
    if of_nominals is not None and listed[of_nominals] != nominals:
        return []  # the file has the points in another order
    free = {position: column for position, column in enumerate(columns) if position != of_nominals}
    placements = []
    for series in as_found:
        word = fold(series.channel or series.title.partition(",")[0])
        named = [
            i
            for i, c in free.items()
            if word in fold(c.name).replace("_", " ").split() or word == fold(c.name)
        ]
        if len(named) == 1 and len(free[named[0]].cells) == len(series.cells("all")):
            placements.append(Placement(named[0], series.key))
    of_points = [series for series in as_found if not series.is_test]
    if placements or len(of_points) != 1:
        return placements
    [series] = of_points
    points, repeats = len(series.rows), len(series.rows[0])
    layouts = [
        (points * repeats, ["all"]),
        (points, [f"repeat:{n}" for n in range(repeats)]),
        (repeats, [f"point:{row[0].row}" for row in series.rows]),
    ]
    for size, parts in (
        layouts[:1] if points == repeats else layouts
    ):  # a square table could be either way round
        fitting = [i for i, column in free.items() if len(column.cells) == size and not _counts_up(column)]
        if len(fitting) == len(parts):
            return [
                Placement(position, series.key, part) for position, part in zip(fitting, parts, strict=True)
            ]
    return []


def _counts_up(column: NumericColumn) -> bool:
    return column.values == [str(number) for number in range(1, len(column.cells) + 1)]
