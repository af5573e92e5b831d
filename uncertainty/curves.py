"""Calibration curves: least-squares polynomials with their covariance (GUM H.3)."""

import math
import sys
from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np
from numpy.polynomial import Polynomial
from pydantic import BeforeValidator, Field

from uncertainty import limits
from uncertainty.anova import Sample
from uncertainty.least_squares import LeastSquares, Solution
from uncertainty.messages import BudgetError, gettext_noop, refusal, say
from uncertainty.results import Interval, Record, ResultWarning
from uncertainty.rounding import brief
from uncertainty.schema import Format, Number, Positive, Table, Whole, whole_number

Points = Annotated[list[Number], Field(max_length=limits.FIT_POINTS, fail_fast=True)]


def _degree(value: object) -> int | str:
    if isinstance(value, str) and value.strip().lower() == "auto":
        return "auto"
    if not 0 <= (degree := whole_number(value)) <= limits.FIT_DEGREE:
        raise refusal(
            gettext_noop("The degree must be 'auto' or from 0 to %(limit)s."), limit=limits.FIT_DEGREE
        )
    return degree


class Fit(Table):
    """Points to fit with y = Σ bᵢ(x − x_offset)ⁱ, and what to read from the curve."""

    format: Format = 1
    title: str | None = None
    description: str | None = None
    x: Points
    y: Points
    # One for each point, or one for all.
    u_y: (
        Annotated[
            list[Positive], BeforeValidator(lambda u: u if isinstance(u, list | tuple | np.ndarray) else [u])
        ]
        | None
    ) = None
    degree: Annotated[int | Literal["auto"], BeforeValidator(_degree)] = 1
    max_degree: Annotated[Whole, Field(ge=1, le=limits.FIT_DEGREE)] = 3
    x_offset: Number = 0.0
    predict: Points = []
    invert: Annotated[list[Annotated[Points, Field(min_length=1)]], Field(max_length=10_000)] = []


class Prediction(Record):
    x: float
    value: float
    u: float


class Inversion(Record):
    value: float
    u: float


def _out_of_reach() -> BudgetError:
    return refusal(
        gettext_noop("The curve's figures are too large to compute. Use units nearer the data's size.")
    )


class Curve(Record):
    """A fitted polynomial, complete enough to be stored and used later."""

    coefficients: list[float]
    covariance: list[list[float]]
    x_offset: float = 0.0
    # None for a weighted fit through as many points as it has coefficients.
    residual_sd: float | None
    dof: int
    x_range: Interval | None = None

    def covers(self, x: float) -> bool:
        return self.x_range is None or self.x_range[0] <= x <= self.x_range[1]

    def predict(self, x: float) -> Prediction:
        """The curve at x, with the curve's own uncertainty, covariances included (GUM H.15)."""
        with np.errstate(all="ignore"):
            powers = (x - self.x_offset) ** np.arange(float(len(self.coefficients)))
            terms = (powers[:, None] * np.array(self.covariance) * powers).ravel()
            values = powers * self.coefficients
            gross = float(np.abs(terms).sum())
            if not math.isfinite(gross + float(np.abs(values).sum())):
                raise _out_of_reach()
        variance = math.fsum(terms)
        if variance < 1000 * sys.float_info.epsilon * gross:
            raise refusal(
                gettext_noop(
                    "The covariances of this curve cancel at %(x)s, so its uncertainty there is unknown. "
                    "Give them with more digits, or fit again with x_offset near the middle of the range."
                ),
                x=float(x),
            )
        return Prediction(x=x, value=math.fsum(values), u=math.sqrt(variance))

    def invert(self, readings: Sequence[float]) -> Inversion:
        """The x at which the curve gives the mean of new readings. They scatter as the fitted points did."""
        if self.residual_sd is None:
            raise refusal(gettext_noop("With no degrees of freedom the scatter is unknown. Fit more points."))
        y = float(Sample.of(readings).mean)
        low, high = self.x_range or (-math.inf, math.inf)
        scale = (high - low) / 2 if self.x_range and high > low else 1.0
        with np.errstate(all="ignore"):
            scaled = np.array(self.coefficients) * scale ** np.arange(float(len(self.coefficients)))
            if not np.isfinite(scaled).all():
                raise _out_of_reach()
            gap = (Polynomial(scaled) - y).trim(1e-15 * float(np.abs(scaled[1:]).max(initial=0)))
            slope = gap.deriv()
            roots = np.real([root for root in gap.roots() if root.imag == 0 and slope(root.real)])
            for _ in range(2):  # Newton's steps restore the digits that the eigenvalues lost
                roots = roots - gap(roots) / slope(roots)
        found = {float(self.x_offset + scale * root): float(slope(root)) / scale for root in roots}
        outside = {x: max(0.0, low - x, x - high) for x in found if math.isfinite(x) and found[x]}
        if not outside or sum(distance == 0 for distance in outside.values()) > 1:
            raise refusal(
                gettext_noop(
                    "The curve does not cross %(y)s exactly once. Fit a lower degree or a shorter range."
                ),
                y=y,
            )
        x = min(outside, key=lambda root: outside[root])
        u = math.hypot(self.predict(x).u, self.residual_sd / math.sqrt(len(readings))) / abs(found[x])
        if not math.isfinite(u):
            raise _out_of_reach()
        return Inversion(value=x, u=u)


class Candidate(Record):
    degree: int
    residual_sd: float | None
    dof: int


class FitResult(Record):
    format: int = 1
    title: str | None
    degree: int
    x_offset: float
    coefficients: list[float]
    u: list[float]
    covariance: list[list[float]]
    residual_sd: float | None
    dof: int
    chi_squared: float | None
    residuals: list[float]
    tried: list[Candidate]
    predictions: list[Prediction]
    inversions: list[Inversion]
    # The same polynomial about the middle of the range, where its covariances do not cancel. Store this one.
    curve: Curve
    warnings: list[ResultWarning]


def _degrees_to_try(spec: Fit) -> range:
    count, distinct = len(spec.x), len(set(spec.x))
    if len(spec.y) != count or (spec.u_y is not None and len(spec.u_y) not in (1, count)):
        raise refusal(
            gettext_noop("There are %(x)s values of x, %(y)s of y and %(u)s of u_y. Give as many of each."),
            x=count,
            y=len(spec.y),
            u=len(spec.u_y or ()),
        )
    least = 1 if spec.degree == "auto" else spec.degree
    # Without u_y, only the residuals can say how uncertain the curve is.
    spare = 0 if spec.u_y and spec.degree != "auto" else 1
    most = min(distinct - 1, count - 1 - spare)
    if least > most:
        raise refusal(
            gettext_noop(
                "Degree %(degree)s needs %(points)s points or more, at %(distinct)s different x. "
                "Add points or lower the degree."
            ),
            degree=least,
            points=least + 1 + spare,
            distinct=least + 1,
        )
    return range(least, (min(most, spec.max_degree) if spec.degree == "auto" else least) + 1)


def _curve(solution: Solution, x_offset: float, x_range: Interval) -> Curve:
    coefficients, covariance = solution.about(x_offset)
    if not all(map(math.isfinite, [*coefficients, *(entry for row in covariance for entry in row)])):
        raise _out_of_reach()
    return Curve(
        coefficients=coefficients,
        covariance=covariance,
        x_offset=x_offset,
        residual_sd=solution.residual_sd,
        dof=solution.dof,
        x_range=x_range,
    )


def _warnings(spec: Fit, solution: Solution, used_at: list[float]) -> list[ResultWarning]:
    from scipy.special import chdtrc

    low, high = min(spec.x), max(spec.x)
    slack, warnings = 1e-12 * (high - low), []
    if outside := [x for x in used_at if not low - slack <= x <= high + slack]:
        message = say(
            gettext_noop(
                "x = %(x)s lies outside the fitted range, %(low)s to %(high)s, where nothing shows that the "
                "curve holds. Calibrate over a wider range."
            ),
            x=outside[0],
            low=low,
            high=high,
        )
        warnings.append(ResultWarning.of("extrapolation", message))
    if spec.u_y and solution.dof and chdtrc(solution.dof, solution.chi_squared) < 0.01:
        message = say(
            gettext_noop(
                "The points scatter %(ratio)s times as much as u_y allows, so the curve's uncertainty is too "
                "small. Review u_y, or try another degree."
            ),
            ratio=brief(math.sqrt(solution.chi_squared / solution.dof), 3),
        )
        warnings.append(ResultWarning.of("poor_fit", message))
    return warnings


def _about_inversions(spec: Fit, solution: Solution, inversions: list[Inversion]) -> list[ResultWarning]:
    warnings, span = [], max(spec.x) - min(spec.x)
    if inversions and spec.u_y and (solution.residual_sd or 0.0) < min(spec.u_y) / 2:
        message = say(
            gettext_noop(
                "An inversion takes the scatter of new readings from the residuals, %(scatter)s, which is "
                "far below u_y. If new readings are as uncertain as the points, add that in a budget."
            ),
            scatter=solution.residual_sd or 0.0,
        )
        warnings.append(ResultWarning.of("small_scatter", message))
    if vague := [inversion for inversion in inversions if inversion.u > span / 4]:
        message = say(
            gettext_noop(
                "The curve is too flat for its scatter to place x = %(x)s, so its u is only a rough guide. "
                "Calibrate over a wider range, or with more points."
            ),
            x=vague[0].value,
        )
        warnings.append(ResultWarning.of("flat_curve", message))
    return warnings


def fit(spec: Fit) -> FitResult:
    """Fit a polynomial by least squares. Raises BudgetError."""
    degrees, x_range = _degrees_to_try(spec), (min(spec.x, default=0.0), max(spec.x, default=0.0))
    u_y = spec.u_y * len(spec.x) if spec.u_y and len(spec.u_y) == 1 else spec.u_y
    problem = LeastSquares(spec.x, spec.y, u_y, degrees[-1])
    solutions = {degree: problem.solve(degree) for degree in degrees}
    degree = min(solutions, key=lambda candidate: solutions[candidate].residual_sd or 0.0)
    solution = solutions[degree]
    if not math.isfinite(solution.chi_squared):
        raise _out_of_reach()
    stated, centred = _curve(solution, spec.x_offset, x_range), _curve(solution, sum(x_range) / 2, x_range)
    inversions = [centred.invert(readings) for readings in spec.invert]
    return FitResult(
        title=spec.title,
        degree=degree,
        x_offset=spec.x_offset,
        coefficients=stated.coefficients,
        u=[math.sqrt(row[i]) for i, row in enumerate(stated.covariance)],
        covariance=stated.covariance,
        residual_sd=solution.residual_sd,
        dof=solution.dof,
        chi_squared=solution.chi_squared if u_y else None,
        residuals=solution.residuals,
        tried=[Candidate(degree=d, residual_sd=s.residual_sd, dof=s.dof) for d, s in solutions.items()],
        predictions=[centred.predict(x) for x in spec.predict],
        inversions=inversions,
        curve=centred,
        warnings=_warnings(spec, solution, [*spec.predict, *(inversion.value for inversion in inversions)])
        + _about_inversions(spec, solution, inversions),
    )
