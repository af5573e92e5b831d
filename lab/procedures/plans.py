"""What is to be measured: the points, and how often each is read."""

from decimal import Decimal

from django.utils.translation import gettext as _

from lab.equipment.models import Instrument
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


class Plan(Document):
    points: list[Point]
    repeats: dict[str, int]

    def fitted_to(self, definition: Definition) -> "Plan":
        """The same plan with a number of repeats for each column of this version."""
        repeats = {
            name: self.repeats.get(name, column.repeats) for name, column in definition.columns.items()
        }
        return Plan(points=self.points, repeats=repeats)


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
