"""The budget format, as docs/budget-format.md describes it.

Reading a budget checks its keys and the kind of each value. What the values mean together is checked
when the budget is evaluated.
"""

import secrets
from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag

from uncertainty import limits
from uncertainty.rounding import Direction
from uncertainty.schema import (
    Dof,
    Format,
    NonNegative,
    Number,
    Positive,
    Probability,
    Readings,
    Size,
    Table,
    Whole,
    one_of,
    whole_number,
)

DistributionName = Literal[
    "normal",
    "t",
    "rectangular",
    "triangular",
    "arcsine",
    "trapezoid",
    "curvilinear_trapezoid",
    "exponential",
    "lognormal",
    "weibull",
    "gamma",
    "beta",
    "truncated_normal",
    "samples",
]
EvaluationType = Literal["A", "B"]
Method = Literal["t", "dominant", "convolution", "monte_carlo"]
Rule = Literal["simple", "guard_band", "non_binary", "rss", "method6"]
TypeADraws = Literal["t", "normal"]
IntervalKind = Literal["symmetric", "shortest"]
Copula = Literal["matched", "gaussian", "student"]

_SYNONYMS = {
    "uniform": "rectangular",
    "gaussian": "normal",
    "u_shaped": "arcsine",
    "trapezoidal": "trapezoid",
}
_TOP_LEVEL = frozenset(
    {
        "title",
        "model",
        "outputs",
        "correlations",
        "simultaneous",
        "coverage",
        "order",
        "monte_carlo",
        "rounding",
    }
)
Count = Annotated[Whole, Field(ge=1, le=10**12)]
Digits = Annotated[Whole, Field(ge=1, le=6)]


class Source(Table):
    """One source of uncertainty."""

    keys_from_above = _TOP_LEVEL

    name: str | None = None
    description: str | None = None
    type: Annotated[EvaluationType, one_of(EvaluationType)] | None = None
    distribution: Annotated[DistributionName, one_of(DistributionName, **_SYNONYMS)] | None = None
    u: Size | None = None
    U: Size | None = None
    k: Positive | None = None
    probability: Probability | None = None
    pooled_sd: Size | None = None
    n: Count | None = None
    sd: Size | None = None
    half_width: Size | None = None
    limit_half_width: Size | None = None
    resolution: Size | None = None
    beta: Annotated[Number, Field(ge=0, le=1)] | None = None
    lower: Number | None = None
    upper: Number | None = None
    mode: Number | None = None
    location: Number | None = None
    shape: Positive | None = None
    second_shape: Positive | None = None
    scale: Positive | None = None
    samples: Readings | None = None
    dof: Dof = None
    reliability: Annotated[Number, Field(gt=0, le=1)] | None = None


class GroupSummary(Table):
    mean: Number
    sd: NonNegative
    n: Count


def _kind_of_group(group: object) -> str:
    return "<summary>" if isinstance(group, Mapping | GroupSummary) else "<readings>"


Group = Annotated[
    Annotated[GroupSummary, Tag("<summary>")] | Annotated[Readings, Tag("<readings>")],
    Discriminator(_kind_of_group),
]


class Input(Source):
    """An input quantity. One source of uncertainty may be written on the input itself."""

    unit: str | None = None
    value: Number | None = None
    readings: Readings | None = None
    groups: Annotated[list[Group], Field(max_length=limits.READINGS // 10)] | None = None
    sensitivity: Number | None = None
    sources: Annotated[list[Source], Field(max_length=limits.SOURCES)] = []


class Process(Table):
    """The spread of the true values of the items that come to be measured."""

    mean: Number
    sd: Positive


class Tolerance(Table):
    lower: Number | None = None
    upper: Number | None = None
    rule: Annotated[Rule, one_of(Rule)] = "simple"
    guard: Number = 1.0
    process: Process | None = None


class Output(Table):
    keys_from_above = _TOP_LEVEL

    unit: str | None = None
    description: str | None = None
    minimum_U: Size | None = None
    tolerance: Tolerance | None = None


class Coverage(Table):
    probability: Probability = 0.9545
    method: Annotated[Method, one_of(Method)] = "t"
    k: Annotated[Number, Field(ge=0.1, le=1000)] | None = None


def _trials(value: object) -> int | None:
    adaptive = value is None or (isinstance(value, str) and value.strip().lower() == "adaptive")
    return None if adaptive else whole_number(value)


def _kind_of_trials(value: object) -> str:
    return "<adaptive>" if isinstance(value, str) else "<fixed>"


Trials = Annotated[
    Annotated[Literal["adaptive"], Tag("<adaptive>")]
    | Annotated[int, Field(ge=0, le=limits.TRIALS), Tag("<fixed>")],
    Discriminator(_kind_of_trials),
    BeforeValidator(lambda value: "adaptive" if _trials(value) is None else _trials(value)),
]


class MonteCarlo(Table):
    trials: Trials = "adaptive"
    max_trials: Annotated[Whole, Field(ge=10, le=limits.TRIALS)] = 30_000_000
    seed: Annotated[Whole, Field(ge=0, le=2**64 - 1)] | None = None
    type_a: Annotated[TypeADraws, one_of(TypeADraws)] = "t"
    digits: Digits = 2
    interval: Annotated[IntervalKind, one_of(IntervalKind)] = "symmetric"
    copula: Annotated[Copula, one_of(Copula)] = "matched"
    copula_dof: Annotated[Number, Field(ge=1)] | None = None

    @property
    def most_trials(self) -> int:
        return self.max_trials if self.trials == "adaptive" else self.trials


class Rounding(Table):
    digits: Digits = 2
    direction: Annotated[Direction, one_of(Direction)] = "nearest"


Correlation = tuple[str, str, Annotated[Number, Field(ge=-1, le=1)]]


class Budget(Table):
    """Everything that a result depends on, as plain self-contained data."""

    format: Format = 1
    title: str | None = None
    description: str | None = None
    model: str | None = None
    inputs: Annotated[dict[str, Input], Field(min_length=1, max_length=limits.INPUTS)]
    outputs: Annotated[dict[str, Output], Field(max_length=limits.OUTPUTS)] = {}
    correlations: Annotated[list[Correlation], Field(max_length=limits.CORRELATED_SOURCES**2)] = []
    simultaneous: Annotated[list[list[str]], Field(max_length=limits.INPUTS)] = []
    coverage: Coverage = Coverage()
    order: Annotated[Whole, Field(ge=1, le=2)] = 1
    monte_carlo: MonteCarlo = MonteCarlo()
    rounding: Rounding = Rounding()

    def with_monte_carlo(self, **settings: object) -> Self:
        """The same budget with other Monte Carlo settings."""
        changed = MonteCarlo.from_data(self.monte_carlo.to_data() | settings)
        return self.model_copy(update={"monte_carlo": changed})

    def seeded(self) -> Self:
        """The same budget with a seed, freshly drawn if it has none."""
        return self if self.monte_carlo.seed is not None else self.with_monte_carlo(seed=secrets.randbits(31))
