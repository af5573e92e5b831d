"""A Shewhart chart's rules: Western Electric's four, and Nelson's for a trend and a sawtooth."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from django.utils.translation import gettext_lazy as _

ACTION, WARNING = "action", "warning"
RULES = {
    ACTION: _("Beyond an action limit (3σ)"),
    WARNING: _("Beyond a warning limit (2σ)"),
    "two_of_three": _("Two of three beyond 2σ on one side"),
    "four_of_five": _("Four of five beyond 1σ on one side"),
    "shift": _("Eight in a row on one side"),
    "trend": _("Six in a row rising or falling"),
    "sawtooth": _("Fourteen in a row going up and down by turns"),
}
# So many, of the last so many, beyond so many σ on one side.
_ZONES = {ACTION: (1, 1, 3), WARNING: (1, 1, 2), "two_of_three": (2, 3, 2)}
_ZONES |= {"four_of_five": (4, 5, 1), "shift": (8, 8, 0)}
_TREND, _SAWTOOTH = 6, 14


def broken(scores: Sequence[Fraction]) -> dict[str, int]:
    """The rules that the last score breaks, each with how many results back its pattern begins.

    A score is a departure from the centre line in σ. One that is exactly on a line is not beyond it.
    """
    side = 1 if scores[-1] > 0 else -1
    found = {}
    for rule, (needed, among, line) in _ZONES.items():
        beyond = [back for back, z in enumerate(reversed(scores[-among:])) if side * z > line]
        if len(beyond) >= needed and beyond[0] == 0:
            found[rule] = beyond[-1]
    if ACTION in found:
        del found[WARNING]
    steps = [after - before for before, after in pairwise(scores[-_SAWTOOTH:])]
    if len(scores) >= _TREND and all(a * b > 0 for a, b in pairwise(steps[1 - _TREND :])):
        found["trend"] = _TREND - 1
    if len(scores) >= _SAWTOOTH and all(a * b < 0 for a, b in pairwise(steps)):
        found["sawtooth"] = _SAWTOOTH - 1
    return found
