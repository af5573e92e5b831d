"""Statements of conformity (JCGM 106; ILAC G8)."""

import math
import sys
from collections.abc import Callable

import numpy as np

from uncertainty.budget import Process, Tolerance
from uncertainty.messages import gettext_noop, refusal
from uncertainty.results import Decision, Interval, Verdict


def _limits(tolerance: Tolerance) -> Interval:
    lower = -math.inf if tolerance.lower is None else tolerance.lower
    upper = math.inf if tolerance.upper is None else tolerance.upper
    if lower > upper or (math.isinf(lower) and math.isinf(upper)):
        raise refusal(gettext_noop("The tolerance needs a lower limit, an upper one, or both in that order."))
    if tolerance.rule in ("rss", "method6") and math.isinf(upper - lower):
        raise refusal(
            gettext_noop("The rule '%(rule)s' needs both limits. Give both, or choose 'guard_band'."),
            rule=tolerance.rule,
        )
    if tolerance.guard != 1 and tolerance.rule not in ("guard_band", "non_binary"):
        raise refusal(
            gettext_noop("The rule '%(rule)s' takes no guard. Remove it, or choose 'guard_band'."),
            rule=tolerance.rule,
        )
    if tolerance.guard < 0 and tolerance.rule == "non_binary":
        raise refusal(gettext_noop("The rule 'non_binary' needs a guard of 0 or more."))
    return lower, upper


def _guard_band(tolerance: Tolerance, half_span: float, U: float) -> float:
    """How far inside each tolerance limit its acceptance limit lies."""
    if tolerance.rule == "simple" or U == 0:
        return 0.0
    if tolerance.rule == "rss":
        return half_span - math.sqrt(half_span**2 - U**2) if half_span >= U else math.inf
    if tolerance.rule == "method6":
        return U * max(0.0, 1.04 - (half_span / U) ** 0.38 * math.exp(-0.54))
    return tolerance.guard * U


def global_risks(limits: Interval, acceptance: Interval, process: Process, u: float) -> tuple[float, float]:
    """The consumer's and the producer's risk, for a normal process and measurement (JCGM 106 9.5.2)."""
    from scipy.special import ndtr

    lower, upper, accept_from, accept_to = ((x - process.mean) / process.sd for x in (*limits, *acceptance))
    # Gauss-Legendre panels one standard deviation wide, on the scale of the process and of the measurement.
    noise, steps = max(u / process.sd, 1e-200), np.arange(-10.0, 11.0)
    cuts = np.unique(
        np.r_[steps, lower, upper, accept_from + noise * steps, accept_to + noise * steps].clip(-10, 10)
    )
    nodes, weights = np.polynomial.legendre.leggauss(16)
    half = np.diff(cuts)[:, None] / 2
    z = cuts[:-1, None] + half * (1 + nodes)
    mass = half * weights * np.exp(-z * z / 2) / math.sqrt(2 * math.pi)
    with np.errstate(over="ignore"):
        accepted = np.maximum(ndtr((accept_to - z) / noise) - ndtr((accept_from - z) / noise), 0.0)
    conforms = (lower <= z) & (z <= upper)
    return float(np.sum(mass * accepted * ~conforms)), float(np.sum(mass * (1 - accepted) * conforms))


def decide(
    tolerance: Tolerance, *, value: float, u: float, U: float, noise: float, below: Callable[[float], float]
) -> Decision:
    """Apply a decision rule. `below(x)` is the probability that the measurand is at most x.

    `noise` bounds the rounding error in `value`: a result that near a limit is on it, and so inside it.
    """
    lower, upper = _limits(tolerance)
    half_span = (upper - lower) / 2
    band = _guard_band(tolerance, half_span, U)

    def slack(limit: float) -> float:
        return (
            2 * noise + 4 * sys.float_info.epsilon * abs(limit) + 1e-12 * U if math.isfinite(limit) else 0.0
        )

    def inside(margin: float) -> bool:
        return lower + margin - slack(lower) <= value <= upper - margin + slack(upper)

    verdict: Verdict = "pass" if inside(band) else "fail"
    if tolerance.rule == "non_binary" and verdict == "fail":
        verdict = "conditional_pass" if inside(0) else "conditional_fail" if inside(-band) else "fail"
    accept_from, accept_to = lower + band, upper - band
    accepts_any = verdict == "pass" or accept_from <= accept_to
    risks = None
    if tolerance.process:
        acceptance = (accept_from, accept_to) if accepts_any else (lower, lower)
        risks = global_risks((lower, upper), acceptance, tolerance.process, u)
    conformance = below(upper + slack(upper)) - below(lower - slack(lower)) if U else float(inside(0))
    return Decision(
        verdict=verdict,
        rule=tolerance.rule,
        acceptance=(finite(accept_from), finite(accept_to)) if accepts_any else None,
        conformance_probability=min(1.0, max(0.0, conformance)),
        tur=finite(half_span / U) if U else None,
        total_error=abs(value) + U,
        consumer_risk=risks[0] if risks else None,
        producer_risk=risks[1] if risks else None,
    )


def finite(number: float) -> float | None:
    return number if math.isfinite(number) else None
