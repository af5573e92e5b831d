"""Polynomial least squares in 120-digit decimals.

In doubles even QR keeps only half the digits on data such as NIST's Filip. With this much precision the
normal equations keep them all, and the answer is the same on every machine.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext

from uncertainty.messages import gettext_noop, refusal
from uncertainty.numbers import as_decimal

Vector = list[Decimal]

_PRECISE = Context(prec=120)


def _dot(a: Sequence[Decimal], b: Sequence[Decimal]) -> Decimal:
    return sum((x * y for x, y in zip(a, b, strict=True)), Decimal(0))


def _inverse(matrix: list[Vector]) -> list[Vector]:
    """Gauss-Jordan elimination. A positive definite matrix needs no pivoting."""
    size = len(matrix)
    rows = [[*row, *(Decimal(i == j) for j in range(size))] for i, row in enumerate(matrix)]
    for i in range(size):
        if rows[i][i] <= matrix[i][i].scaleb(-70):
            raise refusal(gettext_noop("The points are too close together for this degree. Lower it."))
        pivot = [entry / rows[i][i] for entry in rows[i]]
        rows = [[a - row[i] * b for a, b in zip(row, pivot, strict=True)] for row in rows]
        rows[i] = pivot
    return [row[size:] for row in rows]


@dataclass(frozen=True)
class Solution:
    centre: Decimal
    coefficients: Vector
    covariance: list[Vector]
    residuals: list[float]
    residual_sd: float | None
    chi_squared: float
    dof: int

    def about(self, offset: float) -> tuple[list[float], list[list[float]]]:
        """The coefficients of the powers of (x − offset), and their covariance."""
        size = len(self.coefficients)
        with localcontext(_PRECISE):
            shift = as_decimal(offset) - self.centre
            binomial = [
                [math.comb(j, i) * shift ** (j - i) if j > i else Decimal(i == j) for j in range(size)]
                for i in range(size)
            ]
            half = [[_dot(row, column) for column in self.covariance] for row in binomial]
            covariance = [[float(_dot(row, other)) for other in binomial] for row in half]
            terms = [[b * c for b, c in zip(row, self.coefficients, strict=True)] for row in binomial]
            return [float(_cleaned(sum(row, Decimal(0)), max(map(abs, row)))) for row in terms], covariance


def _cleaned(number: Decimal, beside: Decimal) -> Decimal:
    """Zero, if the number is only what rounding left of an exact cancellation."""
    return number if abs(number) > beside.scaleb(-45) else Decimal(0)


class LeastSquares:
    def __init__(
        self, x: Sequence[float], y: Sequence[float], u_y: Sequence[float] | None, degree: int
    ) -> None:
        self.weighted = u_y is not None
        with localcontext(_PRECISE):
            self.centre = (as_decimal(min(x)) + as_decimal(max(x))) / 2
            self.x = [as_decimal(value) - self.centre for value in x]
            self.y = [as_decimal(value) for value in y]
            self.weights = [as_decimal(u) ** -2 for u in u_y] if u_y else [Decimal(1)] * len(x)
            self.sums: Vector = []
            self.moments: Vector = []
            column = self.weights
            for power in range(2 * degree + 1):
                self.sums.append(sum(column, Decimal(0)))
                if power <= degree:
                    self.moments.append(_dot(column, self.y))
                column = [entry * value for entry, value in zip(column, self.x, strict=True)]

    def solve(self, degree: int) -> Solution:
        size = degree + 1
        dof = len(self.x) - size
        with localcontext(_PRECISE):
            inverse = _inverse([self.sums[i : i + size] for i in range(size)])
            largest, reach = max(map(abs, self.y)), max(map(abs, self.x)) or Decimal(1)
            coefficients = [
                _cleaned(_dot(row, self.moments[:size]), largest / reach**i) for i, row in enumerate(inverse)
            ]
            fitted = [coefficients[-1]] * len(self.x)
            for coefficient in reversed(coefficients[:-1]):
                fitted = [value * x + coefficient for value, x in zip(fitted, self.x, strict=True)]
            residuals = [_cleaned(y - value, largest) for y, value in zip(self.y, fitted, strict=True)]
            variance = _dot(residuals, residuals) / max(dof, 1)
            scale = Decimal(1) if self.weighted else variance
            return Solution(
                centre=self.centre,
                coefficients=coefficients,
                covariance=[[entry * scale for entry in row] for row in inverse],
                residuals=[float(residual) for residual in residuals],
                residual_sd=float(variance.sqrt()) if dof else None,
                chi_squared=float(_dot(self.weights, [residual * residual for residual in residuals])),
                dof=dof,
            )
