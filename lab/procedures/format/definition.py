"""The procedure format (docs/procedures.md): a budget that says where its numbers come from."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from lab.equipment.standards.certified_results import Meaning
from uncertainty.budget import Correlation, Coverage, EvaluationType, MonteCarlo, Rounding
from uncertainty.messages import gettext_noop, refusal
from uncertainty.schema import Format, Table, Whole, one_of

MOST_POINTS = 200
MOST_REPEATS = 50
SIZE_KEYS = ("u", "U", "half_width", "resolution", "pooled_sd")


def _as_text(value: object) -> object:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return str(value)
    return value.strip() if isinstance(value, str) else value


def _as_answer(value: object) -> object:
    return int(value) if isinstance(value, bool) else value


def _not_empty(text: str) -> str:
    if not text:
        raise refusal(gettext_noop("It is empty. Fill it in."))
    return text


def _at_most(limit: int) -> AfterValidator:
    def check(text: str) -> str:
        if len(text) > limit:
            raise refusal(gettext_noop("It is longer than %(limit)s characters. Shorten it."), limit=limit)
        return text

    return AfterValidator(check)


# A number, a size such as "10 %", or a formula that starts with "=".
Text = Annotated[str, BeforeValidator(_as_text), _at_most(500)]
Required = Annotated[Text, AfterValidator(_not_empty)]
Repeats = Annotated[Whole, Field(ge=1, le=MOST_REPEATS)]
StandardKind = Literal["pieces", "scale", "characterised"]
ItemKind = Literal["indicating", "material_measure", "source"]
Take = Literal["value", "correction", "error"]
ParameterKind = Literal["number", "positive", "not_negative", "yes_no", "choice"]
Shape = Literal["normal", "t", "rectangular", "triangular", "arcsine", "trapezoid"]


class Named(Table):
    title: Required


class Role(Named):
    """A part that a standard plays."""

    kind: Annotated[StandardKind, one_of(StandardKind)]


class Column(Named):
    """Readings taken at every point; `shared` ones are read once for all channels."""

    repeats: Repeats = 1
    shared: bool = False
    unit: Text = ""


class Figure(Named):
    """Something that the certificate prints, and the formula for it."""

    value: Required


class Test(Named):
    """Readings taken once for all points, such as an eccentricity test, and the `results` to report."""

    rows: Annotated[list[Required], Field(max_length=20)] = []
    repeats: Repeats = 1
    unit: Text = ""
    results: Annotated[list[Figure], Field(max_length=10)] = []


class Condition(Named):
    """Something about the room, read at the start and at the end."""

    unit: Required
    lower: Text = ""
    upper: Text = ""


class Option(Named):
    """One of a parameter's choices, and the number that formulas see for it."""

    value: Required


class Parameter(Named):
    """One value for the whole session or, with `per_run`, one before an adjustment and one after."""

    unit: Text = ""
    default: Annotated[Text, BeforeValidator(_as_answer)] = ""
    kind: Annotated[ParameterKind, one_of(ParameterKind)] = "number"
    choices: Annotated[list[Option], Field(max_length=30)] = []
    per_run: bool = False

    @property
    def is_chosen(self) -> bool:
        return self.kind in ("yes_no", "choice")

    @property
    def own_unit(self) -> str:
        """Empty for a number that is typed in the session's unit. A choice's number is never converted."""
        return self.unit or ("1" if self.is_chosen else "")


CellKind = Column | Test | Condition | Parameter


class Source(Table):
    name: Required
    type: Annotated[EvaluationType, one_of(EvaluationType)] | None = None
    distribution: Annotated[Shape, one_of(Shape)] | None = None
    u: Text = ""
    U: Text = ""
    half_width: Text = ""
    resolution: Text = ""
    pooled_sd: Text = ""
    k: Text = ""
    n: Text = ""
    beta: Text = ""
    dof: Text = ""


class Input(Table):
    """Its estimate is one of `readings`, `value`, `standard` (with `take` and `at`) or `curve`."""

    description: Text = ""
    unit: Text = ""
    readings: Text = ""
    value: Text = ""
    standard: Text = ""
    take: Annotated[Take, one_of(Take)] | None = None
    at: Text = ""
    curve: bool = False
    sources: Annotated[list[Source], Field(max_length=30)] = []

    def estimate_formulas(self) -> list[str]:
        return [text for text in (self.readings, self.at, self.value.startswith("=") and self.value) if text]


class Output(Table):
    name: Required
    title: Required
    # No default: a wrong sign here would bias every later result.
    meaning: Annotated[Meaning, one_of(Meaning)]
    definition: Text = ""
    unit: Text = ""
    total_error: bool = False


class CurveAcrossPoints(Table):
    """The true value `y` as a polynomial in the indication `x`, fitted to all points of a channel."""

    x: Required
    y: Required
    degree: Annotated[Whole, Field(ge=1, le=5)] | None = None
    max_degree: Annotated[Whole, Field(ge=1, le=5)] = 3

    @property
    def least_points(self) -> int:
        """Enough to leave a residual, which holds the repeatability."""
        return (self.degree or 1) + 2


class Definition(Table):
    format: Format = 1
    code: Annotated[Required, _at_most(60)]
    title: Annotated[Required, _at_most(200)]
    quantity: Annotated[Required, _at_most(100)]
    unit: Required
    item: Annotated[ItemKind, one_of(ItemKind)] | None = None
    method: Text = ""
    instructions: Annotated[str, _at_most(20_000)] = ""
    model: str
    points: Annotated[list[Required], Field(min_length=1, max_length=MOST_POINTS)]
    indication: Text = ""
    simultaneous: list[list[str]] = []
    correlations: list[Correlation] = []
    order: Annotated[Whole, Field(ge=1, le=2)] = 1
    output: Output
    coverage: Coverage = Coverage()
    monte_carlo: MonteCarlo = MonteCarlo()
    rounding: Rounding = Rounding()
    standards: Annotated[dict[str, Role], Field(max_length=10)] = {}
    columns: Annotated[dict[str, Column], Field(max_length=10)] = {}
    tests: Annotated[dict[str, Test], Field(max_length=10)] = {}
    conditions: Annotated[dict[str, Condition], Field(max_length=10)] = {}
    parameters: Annotated[dict[str, Parameter], Field(max_length=30)] = {}
    inputs: Annotated[dict[str, Input], Field(min_length=1, max_length=100)]
    curve: CurveAcrossPoints | None = None
    figures: Annotated[list[Figure], Field(max_length=5)] = []
    examples: dict[str, Required] = {}

    def to_data(self) -> dict[str, Any]:
        """Without the keys that only repeat a default, so that equal procedures are equal data."""
        return {"format": self.format} | self.model_dump(mode="json", exclude_defaults=True)

    def cells(self) -> list[tuple[str, CellKind]]:
        """Everything that is typed at the bench, with its name."""
        return [pair for table in self._cell_tables() for pair in table.items()]

    def cell(self, name: str) -> CellKind | None:
        """What kind of cell a name is, as the part of the procedure that asks for it."""
        for table in self._cell_tables():
            if name in table:
                return table[name]
        return None

    def _cell_tables(self) -> tuple[Mapping[str, CellKind], ...]:
        return self.columns, self.tests, self.conditions, self.parameters

    def is_reading(self, name: str) -> bool:
        """True for a reading at a point or in a test, which has repeats and can be excluded."""
        return isinstance(self.cell(name), Column | Test)

    def is_parameter(self, name: str) -> bool:
        """A parameter often starts as a default and is no observation, so it can change without a reason."""
        return isinstance(self.cell(name), Parameter)

    def is_per_run(self, name: str) -> bool:
        cell = self.cell(name)
        return cell.per_run if isinstance(cell, Parameter) else self.is_reading(name)

    def unit_of_cell(self, name: str) -> str:
        """Empty for a cell that is typed in the session's unit."""
        cell = self.cell(name)
        return cell.own_unit if isinstance(cell, Parameter) else cell.unit if cell else ""

    def unit_of_role(self, role: str) -> str | None:
        """The unit in which inputs draw on a standard, if any does."""
        return next(
            (given.unit or self.unit for given in self.inputs.values() if given.standard == role), None
        )

    def texts(self) -> list[str]:
        """Its words for people, as against names and formulas."""
        return [
            *(self.title, self.quantity, self.method, self.instructions),
            *(self.output.title, self.output.definition),
            *(part.title for _name, part in (*self.standards.items(), *self.cells())),
            *(choice.title for parameter in self.parameters.values() for choice in parameter.choices),
            *(row for test in self.tests.values() for row in test.rows),
            *(figure.title for test in self.tests.values() for figure in test.results),
            *(figure.title for figure in self.figures),
            *(given.description for given in self.inputs.values()),
            *(source.name for given in self.inputs.values() for source in given.sources),
        ]

    def units(self) -> list[tuple[str, str]]:
        """Each unit that it states, after the title or name of what has it."""
        units = [(self.title, self.unit), (self.output.title, self.output.unit)]
        units += [(cell.title, cell.unit) for _name, cell in self.cells()]
        return units + [(name, given.unit) for name, given in self.inputs.items()]

    def formulas(self) -> list[str]:
        always = [self.indication, *(figure.value for figure in self.figures)]
        always += [figure.value for test in self.tests.values() for figure in test.results]
        always += [self.curve.x, self.curve.y] if self.curve else []
        always += [text for given in self.inputs.values() for text in (given.readings, given.at)]
        marked = [given.value for given in self.inputs.values()]
        marked += [
            getattr(source, key)
            for given in self.inputs.values()
            for source in given.sources
            for key in (*SIZE_KEYS, "k", "n", "beta", "dof")
        ]
        return [text for text in always if text] + [text for text in marked if text.startswith("=")]
