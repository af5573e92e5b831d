"""Student's t, which at infinite degrees of freedom is the normal distribution."""

import math
from functools import lru_cache


@lru_cache(maxsize=4096)
def t_factor(probability: float, dof: float) -> float:
    """The t for which ±t holds `probability` (GUM G.3)."""
    from scipy import special

    tail = (1 - probability) / 2
    return -float(special.ndtri(tail) if dof > 1e12 else special.stdtrit(dof, tail))


def t_cdf(t: float, dof: float) -> float:
    from scipy import special

    return float(special.ndtr(t) if dof > 1e12 else special.stdtr(dof, t))


def whole_dof(dof: float) -> float:
    """Degrees of freedom rounded down (GUM G.4.1, note 1), though 3.999999999999999 is 4."""
    return dof if math.isinf(dof) or dof < 1 - 1e-9 else float(math.floor(dof * (1 + 1e-10)))
