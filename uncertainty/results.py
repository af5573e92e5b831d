"""The result of an evaluation, as docs/budget-format.md describes it. Whatever is infinite is None."""

from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict

from uncertainty.budget import EvaluationType, Rule
from uncertainty.coverage import CoverageMethod
from uncertainty.messages import Message, Translate, untranslated

Interval = tuple[float, float]
Verdict = Literal["pass", "conditional_pass", "conditional_fail", "fail"]


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> Self:
        return cls.model_validate(data)

    def to_data(self) -> dict[str, Any]:
        return self.model_dump(mode="json")


class ResultWarning(Record):
    code: str
    message: str
    output: str | None = None
    input: str | None = None
    # The message's template and parameters, for translation.
    text: dict[str, Any]

    @classmethod
    def of(cls, code: str, message: Message, *, output: str | None = None, input: str | None = None) -> Self:
        return cls(code=code, message=message.render(), output=output, input=input, text=message.to_data())

    def render(self, translate: Translate = untranslated) -> str:
        return Message.from_data(self.text).render(translate)


class AnovaResult(Record):
    F: float | None
    p_value: float | None
    s_within: float
    s_between: float
    dof_within: int
    dof_between: int


class InputResult(Record):
    value: float
    u: float
    unit: str | None = None
    description: str | None = None
    anova: AnovaResult | None = None


class BudgetLine(Record):
    input: str
    source: str
    description: str | None
    type: EvaluationType
    distribution: str
    value: float
    unit: str | None
    u: float
    dof: float | None
    sensitivity: float | None
    # Signed: the sensitivity times u.
    contribution: float
    # A fraction of the first-order variance. Covariance terms can make one negative; together they are 1.
    share: float


class Reported(Record):
    """Plain decimal text, rounded once."""

    value: str
    U: str
    u: str
    k: str
    # In percent, as is `relative_U`.
    probability: str
    relative_U: str | None
    interval: tuple[str, str] | None
    # The value with its standard uncertainty, as in 100.021 47(35) g.
    concise: str


class SecondOrder(Record):
    u: float


class GumFigures(Record):
    """What the GUM alone gives, before any floor: the side that Monte Carlo validates."""

    value: float
    u: float
    k: float
    U: float


class Histogram(Record):
    edges: list[float]
    densities: list[float]


class TracePoint(Record):
    trials: int
    mean: float | None
    u: float | None
    interval: Interval


class MonteCarloResult(Record):
    trials: int
    seed: int
    converged: bool
    undefined_trials: int
    mean: float | None
    u: float | None
    median: float
    symmetric: Interval
    shortest: Interval
    histogram: Histogram
    trace: list[TracePoint]


class Validation(Record):
    tolerance: float
    # The Monte Carlo interval that was compared with y ± U.
    interval: Interval
    d_low: float
    d_high: float
    validated: bool
    u_agrees: bool | None
    excess: float | None
    En: float | None
    zeta: float | None


class Decision(Record):
    verdict: Verdict
    rule: Rule
    # None at an open end, and None as a whole where the guard bands leave nothing to accept.
    acceptance: tuple[float | None, float | None] | None
    conformance_probability: float
    tur: float | None
    total_error: float
    consumer_risk: float | None = None
    producer_risk: float | None = None


class OutputResult(Record):
    unit: str | None
    description: str | None
    value: float
    u: float
    dof: float | None
    k: float
    probability: float
    coverage_method: CoverageMethod
    # The budget asks for Monte Carlo figures, and these are the GUM's until the simulation has run.
    provisional: bool
    U: float
    U_calculated: float
    floored: bool
    relative_U: float | None
    reported: Reported
    statement: str
    sensitivities: dict[str, float | None]
    budget: list[BudgetLine]
    gum: GumFigures
    second_order: SecondOrder | None
    monte_carlo: MonteCarloResult | None
    validation: Validation | None
    decision: Decision | None


class Result(Record):
    format: int = 1
    title: str | None = None
    inputs: dict[str, InputResult]
    outputs: dict[str, OutputResult]
    correlations: dict[str, dict[str, float | None]]
    warnings: list[ResultWarning]
