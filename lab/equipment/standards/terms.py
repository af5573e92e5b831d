"""One term of the uncertainty that a standard contributes."""

from dataclasses import dataclass
from math import inf, sqrt

from django.utils.translation import gettext_noop

CERTIFICATE, INTERPOLATION, DRIFT = (
    gettext_noop("certificate"),
    gettext_noop("interpolation"),
    gettext_noop("drift"),
)
DIVISORS = {"rectangular": sqrt(3), "triangular": sqrt(6)}


@dataclass(frozen=True)
class Term:
    """`origin` names records and dates only, so that a budget is the same in every language."""

    name: str
    u: float
    origin: str
    dof: float = inf
    distribution: str = "normal"
