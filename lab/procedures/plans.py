"""What is to be measured: the points, and how often each is read."""

from collections.abc import Callable
from decimal import Decimal

from django.utils.translation import gettext as _

from lab.equipment.datasheet import DataSheet
from lab.equipment.models import Calibration, Instrument, Standard
from lab.procedures.definition import Definition
from lab.refusal import Refusal
from lab.stored import Document
from uncertainty import BudgetError
from uncertainty.numbers import parse_decimal
from uncertainty.units import convert, parse_unit


class Point(Document):
    """Numbers are in the instrument's unit. Readings hang on the `id`, so that points can be reordered."""

    id: int
    nominal: str
    label: str = ""
    range: str = ""
    pieces: str = ""
    tolerance: str = ""

    def data_sheet(self, instrument: Instrument, unit: str) -> DataSheet:
        """The instrument's figures at this point, whose numbers are in `unit`."""
        selected = convert(float(self.range), unit, instrument.unit) if self.range else None
        return DataSheet(instrument, convert(float(self.nominal), unit, instrument.unit), selected)


class Plan(Document):
    points: list[Point]
    repeats: dict[str, int]
    # No id is given twice, so that a window left open cannot type into a point that it does not show.
    last_id: int = 0

    def with_points(self, points: list[Point]) -> "Plan":
        """A point keeps its id only while it keeps its nominal value."""
        known = {(point.id, Decimal(point.nominal)) for point in self.points}
        last_id, numbered = max([self.last_id, *(point.id for point in self.points)]), []
        for point in points:
            if (key := (point.id, Decimal(point.nominal))) in known:
                known.remove(key)
                numbered.append(point)
            else:
                last_id += 1
                numbered.append(point.model_copy(update={"id": last_id}))
        return Plan(points=numbered, repeats=self.repeats, last_id=last_id)

    def rounded(self, possible: Callable[[str], bool]) -> "Plan":
        """Each point that is not `possible` moved to a round value within 3 % that is: 0.984 in to 1 in."""

        def moved(point: Point) -> Point:
            exact = float(point.nominal)
            near = [_tidy(Decimal(f"{exact:.{digits}g}")) for digits in (1, 2, 3)]
            near = [nominal for nominal in near if abs(float(nominal) - exact) <= 0.03 * abs(exact)]
            nominal = next(filter(possible, [point.nominal, *near]), point.nominal)
            return point.model_copy(update={"nominal": nominal})

        points = [moved(point) for point in self.points]
        return self if points == self.points else self.with_points(points)

    def fitted_to(self, definition: Definition) -> "Plan":
        """The same plan with a number of repeats for each column of this version."""
        repeats = {
            name: self.repeats.get(name, column.repeats) for name, column in definition.columns.items()
        }
        return self.model_copy(update={"repeats": repeats})


def default_plan(definition: Definition, instrument: Instrument) -> Plan:
    """The procedure's points that lie in the instrument's range; "50 %" is half-way along it."""
    low = Decimal(instrument.range_from or 0)
    high = Decimal(instrument.range_to) if instrument.range_to else None
    nominals = []
    for text in definition.points:
        if not text.endswith("%"):
            nominals.append(_tidy(convert(parse_decimal(text), definition.unit, instrument.unit)))
        elif high is not None:
            nominals.append(_tidy(low + (high - low) * parse_decimal(text[:-1].strip()) / 100))
    within = [nominal for nominal in nominals if high is None or low <= Decimal(nominal) <= high]
    points = [Point(id=number, nominal=nominal) for number, nominal in enumerate(within, 1)]
    return Plan(points=points, repeats={}).fitted_to(definition)


def pieces_of(instrument: Instrument, unit: str) -> list[Point]:
    """If it is one of the laboratory's sets, a point for each piece on its latest certificate."""
    if instrument.customer_id:
        return []
    latest = Calibration.objects.filter(
        standard=instrument.pk, standard__kind=Standard.Kind.PIECES, void_because=""
    ).first()
    if latest is None:
        return []
    own = latest.results.unit
    return [
        Point(id=number, nominal=_tidy(convert(Decimal(piece.nominal), own, unit)), label=piece.label)
        for number, piece in enumerate(latest.results.points, 1)
    ]


def _tidy(number: float | Decimal) -> str:
    return f"{Decimal(f'{number:.9g}').normalize():f}"


def suits(definition: Definition, unit: str) -> bool:
    """Temperature scales must match: a procedure's figures do not say which of them are differences."""
    try:
        convert(1, unit, definition.unit)
    except BudgetError:
        return False
    return parse_unit(unit).scale == parse_unit(definition.unit).scale


def require_suitable(definition: Definition, unit: str) -> None:
    if not suits(definition, unit):
        raise Refusal(
            _(
                "This procedure works in %(own)s and the instrument reads in %(unit)s. Choose another "
                "procedure."
            )
            % {"own": definition.unit, "unit": unit},
            field="version",
        )
