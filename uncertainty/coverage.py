"""The coverage factor (GUM 6, G; EA-4/02 5, S9, S10)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Literal

from uncertainty.convolution import convolve
from uncertainty.gum import Propagated, Propagation
from uncertainty.messages import gettext_noop, refusal
from uncertainty.quantiles import t_cdf, t_factor, whole_dof
from uncertainty.sources import Component

CoverageMethod = Literal["normal", "t", "fixed", "rectangular", "trapezoidal", "convolution", "monte_carlo"]

_DOMINANCE = 0.3
# A fixed k keeps the stated probability while what it leaves out is within this factor of the stated share.
_TAIL_SLACK = 1.25


@dataclass(frozen=True)
class CoverageFactor:
    k: float
    # The probability that k gives, which for a fixed k may not be the one that was asked for.
    probability: float
    method: CoverageMethod
    # The distribution function of (Y − y)/u.
    cdf: Callable[[float], float]


def dominant_rectangles(propagation: Propagation, output: Propagated) -> list[Component]:
    """The one or two rectangular sources beside which the rest is at most 0.3 (EA-4/02 S9.14, S10.13)."""
    sizes = {
        component: abs(x)
        for component, x in output.contributions.items()
        if x and component.shape == "rectangular" and component not in propagation.correlated
    }
    largest = sorted(sizes, key=lambda component: -sizes[component])
    for count in (1, 2):
        variance = math.fsum(sizes[component] ** 2 for component in largest[:count])
        if variance and output.u * output.u - variance <= _DOMINANCE**2 * variance * (1 + 1e-9):
            return largest[:count]
    return []


def trapezoid_factor(probability: float, beta: float) -> float:
    """k for a trapezoid whose top is `beta` times its base (EA-4/02 S10.13)."""
    if beta > probability / (2 - probability):
        half_width = probability * (1 + beta) / 2
    else:
        half_width = 1 - math.sqrt((1 - probability) * (1 - beta**2))
    return half_width / math.sqrt((1 + beta**2) / 6)


def rectangles_cdf(t: float, half_widths: list[float]) -> float:
    """The distribution function of one or two rectangles and a normal rest, which together have u = 1."""
    if abs(t) > 10:
        return float(t > 0)
    rest = math.sqrt(max(1e-18, 1 - sum(a * a / 3 for a in half_widths)))

    def integral(x: float) -> float:
        """The distribution function of the normal part, integrated once for each rectangle."""
        below = math.erfc(-x / rest / math.sqrt(2)) / 2
        once = x * below + rest * math.exp(-((x / rest) ** 2) / 2) / math.sqrt(2 * math.pi)
        return once if len(half_widths) == 1 else (x * once + rest * rest * below) / 2

    corners = product(*((a, -a) for a in half_widths))
    total = math.fsum(math.copysign(1, math.prod(ends)) * integral(t + sum(ends)) for ends in corners)
    return total / math.prod(2 * a for a in half_widths)


def coverage_factor(propagation: Propagation, output: Propagated) -> CoverageFactor:
    coverage = propagation.budget.coverage
    probability, dof = coverage.probability, whole_dof(output.dof)
    student = partial(t_cdf, dof=dof)
    if coverage.k is not None:
        if coverage.method != "t":
            raise refusal(gettext_noop("The coverage has both a fixed k and a method. Keep one."))
        tail = 2 * student(-coverage.k)
        holds = 1 / _TAIL_SLACK <= tail / (1 - probability) <= _TAIL_SLACK
        return CoverageFactor(coverage.k, probability if holds else 1 - max(tail, 1e-12), "fixed", student)
    if coverage.method == "dominant" and (dominant := dominant_rectangles(propagation, output)):
        u = max(output.u, output.first_order_u)
        half_widths = [math.sqrt(3) * abs(output.contributions[component]) / u for component in dominant]
        flat = partial(rectangles_cdf, half_widths=half_widths)
        if len(dominant) == 1:
            return CoverageFactor(probability * math.sqrt(3), probability, "rectangular", flat)
        wider, narrower = half_widths
        k = trapezoid_factor(probability, (wider - narrower) / (wider + narrower))
        return CoverageFactor(k, probability, "trapezoidal", flat)
    if coverage.method == "convolution" and output.first_order_u:
        convolved = convolve(propagation, output, probability)
        return CoverageFactor(convolved.factor(probability), probability, "convolution", convolved.cdf)
    return CoverageFactor(
        t_factor(probability, dof), probability, "normal" if math.isinf(dof) else "t", student
    )
