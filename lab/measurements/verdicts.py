"""How the verdicts of several results combine into one."""

from collections.abc import Iterable

from uncertainty.results import Verdict

# Frozen: each certificate stores its worst verdict, and `traza verify` works it out again.
FROM_BEST_TO_WORST: tuple[Verdict, ...] = ("pass", "conditional_pass", "conditional_fail", "fail")


def worst(verdicts: Iterable[Verdict]) -> str:
    """Empty if there is no verdict."""
    return max(verdicts, key=FROM_BEST_TO_WORST.index, default="")
