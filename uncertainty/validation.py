"""Whether Monte Carlo confirms the GUM (JCGM 101 8)."""

import math

from uncertainty.conformity import finite
from uncertainty.results import GumFigures, Interval, Validation
from uncertainty.rounding import numerical_tolerance


def validate(
    gum: GumFigures,
    *,
    mean: float | None,
    u: float | None,
    interval: Interval,
    digits: int = 2,
    noise: float = 0.0,
) -> Validation:
    """Compare y ± U with a Monte Carlo interval: the final one, or one from the convergence trace.

    En and ζ compare only the two estimates, so they pass far too easily to be the verdict.
    """
    low, high = interval
    half_width = (high - low) / 2
    tolerance = numerical_tolerance(gum.u or (half_width / 2 if u is None else u), digits)
    beyond_low, beyond_high = (gum.value - low) - gum.U, (high - gum.value) - gum.U
    both_exact = gum.u == 0 and max(half_width, u or 0.0) <= noise

    def over(spread: float) -> float | None:
        return finite(abs(gum.value - mean) / spread) if mean is not None and spread else None

    return Validation(
        tolerance=tolerance,
        interval=interval,
        d_low=abs(beyond_low),
        d_high=abs(beyond_high),
        validated=both_exact or (gum.u > 0 and max(abs(beyond_low), abs(beyond_high)) <= tolerance),
        u_agrees=None if u is None else both_exact or abs(gum.u - u) <= tolerance,
        excess=finite(max(0.0, beyond_low, beyond_high) / gum.U) if gum.U else 0.0 if both_exact else None,
        En=over(math.hypot(gum.U, half_width)),
        zeta=None if u is None else over(math.hypot(gum.u, u)),
    )
