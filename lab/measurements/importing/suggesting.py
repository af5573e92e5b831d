"""A first proposal of where a file's columns go, made only where names and sizes agree."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from lab.documents.tabular import NumericColumn
from lab.equipment.names import mentions
from lab.measurements.importing.placing import Placement, Series, has_known_unit, series_in
from lab.measurements.models import MeasurementSession, Run
from lab.procedures.planning.plans import Point
from lab.procedures.planning.sections import SectionInUse
from lab.searching import fold
from lab.typed_numbers import converts, in_unit
from lab.typesetting.texts import versions_of

# By their position in the file.
Columns = Mapping[int, NumericColumn]


def suggest(session: MeasurementSession, columns: Sequence[NumericColumn]) -> list[Placement]:
    """With several sections, a column goes to the one that its head or its sheet names."""
    as_found = [series for series in series_in(session).values() if series.rows[0][0].run == Run.AS_FOUND]
    sections, placements = list(session.sections.values()), []
    owners = [_owner(column, sections) for column in columns]
    for section in sections:
        near = {position: c for position, c in enumerate(columns) if owners[position] in (None, section.key)}
        points = session.plan.points_of(section.key)
        # Only the first such column lists the points: a good instrument's readings equal them too.
        orders = {position: _order_of_points(c, points, section.unit) for position, c in near.items()}
        of_nominals = next((position for position in near if orders[position] is not None), None)
        if of_nominals is None or orders[of_nominals]:
            free = {i: c for i, c in near.items() if owners[i] == section.key and i != of_nominals}
            placements += _placed([series for series in as_found if series.section == section.key], free)
    return placements


def _owner(column: NumericColumn, sections: Sequence[SectionInUse]) -> str | None:
    head = f"{column.sheet} {column.name}"
    named = [
        section.key
        for section in sections
        if len(sections) == 1
        or section.key in _words(head)
        or any(mentions(head, title) for title in versions_of(section.definition.title))
    ]
    return named[0] if len(named) == 1 else None


def _words(name: str) -> list[str]:
    return fold(name).replace("_", " ").split()


def _order_of_points(column: NumericColumn, points: Sequence[Point], unit: str) -> bool | None:
    """None unless the column lists the points, and else whether it has them in the worksheet's order."""
    listed = list(dict.fromkeys(map(Decimal, column.values)))
    own = column.unit if column.unit and has_known_unit(column) and converts(column.unit, unit) else unit
    for units in ([own] * len(points), [point.shown_in or unit for point in points]):
        texts = (in_unit(point.nominal, unit, other) for point, other in zip(points, units, strict=True))
        nominals = list(dict.fromkeys(map(Decimal, texts)))
        if sorted(listed) == sorted(nominals):
            return listed == nominals
    return None


def _placed(of_section: Sequence[Series], free: Columns) -> list[Placement]:
    placements = []
    for series in of_section:
        word = fold(series.channel or series.name)
        named = [i for i, c in free.items() if word in _words(c.name) or word == fold(c.name)]
        if len(named) == 1 and len(free[named[0]].cells) == len(series.cells("all")):
            placements.append(Placement(named[0], series.key))
    of_points = [series for series in of_section if not series.is_test]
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
