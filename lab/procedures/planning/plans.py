"""What is to be measured: the points, and how often each is read."""

from collections.abc import Sequence
from decimal import Decimal

from django.utils.translation import gettext as _

from lab.equipment.datasheet import DataSheet
from lab.equipment.models import Calibration, Instrument, Standard
from lab.procedures.format.definition import Definition
from lab.refusal import Refusal
from lab.stored import Document
from lab.typed_numbers import converts
from lab.typesetting.figures import figure
from uncertainty import BudgetError
from uncertainty.numbers import parse_decimal
from uncertainty.units import convert, parse_unit


class Point(Document):
    """A point to measure, in the instrument's unit.

    Readings refer to its `id`, so points can be reordered.
    """

    id: int
    nominal: str
    label: str = ""
    range: str = ""
    pieces: str = ""
    tolerance: str = ""
    # The key of its section.
    section: str = ""

    def name(self, unit: str) -> str:
        name = f"{figure(self.nominal)} {unit}"
        return f"{name} ({self.label})" if self.label else name

    def data_sheet(self, instrument: Instrument, unit: str) -> DataSheet:
        """The instrument's figures at this point, whose numbers are in `unit`."""
        selected = convert(float(self.range), unit, instrument.unit) if self.range else None
        return DataSheet(instrument.function(), convert(float(self.nominal), unit, instrument.unit), selected)


class Asked(Document):
    """The points, as written, and the repeats that a version of a procedure asks for."""

    points: list[str]
    repeats: dict[str, int]

    @classmethod
    def by(cls, definition: Definition) -> "Asked":
        repeats = {name: column.repeats for name, column in definition.columns.items()}
        return cls(points=definition.points, repeats=repeats)


class Plan(Document):
    points: list[Point]
    repeats: dict[str, int]
    # No id is given twice, so that a window left open cannot type into a point that it does not show.
    last_id: int = 0
    # What the procedure asked for when this was last set, so that only what is new is offered.
    asked: Asked | None = None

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
        return self.model_copy(update={"points": numbered, "last_id": last_id})

    def revised(self, points: list[Point], repeats: dict[str, int], definition: Definition) -> "Plan":
        """The plan as someone has set it, knowing what this version asks for."""
        return self.with_points(points).model_copy(update={"repeats": repeats, "asked": Asked.by(definition)})

    def fitted_to(self, definition: Definition) -> "Plan":
        """The same plan with a number of repeats for each column of this version."""
        repeats = {
            name: self.repeats.get(name, column.repeats) for name, column in definition.columns.items()
        }
        return self.model_copy(update={"repeats": repeats})


def nominals_asked(
    texts: Sequence[str], written_in: str, item: Instrument, unit: str
) -> list[tuple[str, bool]]:
    """A procedure's points that lie in the item's range, in `unit`, and whether each is a share of it.

    "50 %" is half-way along the range.
    """

    def end(text: str) -> Decimal:
        return Decimal(text if item.unit == unit else tidy(convert(Decimal(text), item.unit, unit)))

    if not (converts(item.unit, unit) and converts(written_in, unit)):
        return []  # a unit with several meanings, or its record was given another kind of unit since
    low, high = end(item.range_from or "0"), end(item.range_to) if item.range_to else None
    nominals = []
    for text in texts:
        if not text.endswith("%"):
            nominals.append((tidy(convert(parse_decimal(text), written_in, unit)), False))
        elif high is not None:
            nominals.append((tidy(low + (high - low) * parse_decimal(text[:-1].strip()) / 100), True))
    return [pair for pair in nominals if high is None or low <= Decimal(pair[0]) <= high]


def default_plan(definition: Definition, instrument: Instrument) -> Plan:
    asked = nominals_asked(definition.points, definition.unit, instrument, instrument.unit)
    points = [Point(id=number, nominal=nominal) for number, (nominal, _is_share) in enumerate(asked, 1)]
    return Plan(points=points, repeats={}, asked=Asked.by(definition)).fitted_to(definition)


def pieces_of(instrument: Instrument, unit: str) -> list[Point]:
    """If it is one of the laboratory's sets, a point for each piece on its latest certificate."""
    if instrument.customer_id:
        return []
    latest = Calibration.objects.filter(
        standard=instrument.pk, standard__kind=Standard.Kind.PIECES, void_because=""
    ).first()
    if latest is None or not converts(latest.results.unit, unit):
        return []
    own = latest.results.unit
    return [
        Point(id=number, nominal=tidy(convert(Decimal(piece.nominal), own, unit)), label=piece.label)
        for number, piece in enumerate(latest.results.points, 1)
    ]


def tidy(number: float | Decimal) -> str:
    return f"{Decimal(f'{number:.9g}').normalize():f}"


def suits(definition: Definition, unit: str) -> bool:
    """True if the unit converts to the procedure's. Temperatures must be on the same scale.

    A procedure does not say which of its figures are temperature differences.
    """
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
