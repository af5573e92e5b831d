"""How the verdicts of several results combine into one."""

from collections.abc import Iterable

from lab.measurements.report.contents import Report
from uncertainty.results import Verdict

# Frozen: each certificate stores its worst verdict, and `traza verify` works it out again.
FROM_BEST_TO_WORST: tuple[Verdict, ...] = ("pass", "conditional_pass", "conditional_fail", "fail")


def worst(verdicts: Iterable[Verdict]) -> str:
    """Empty if there is no verdict."""
    return max(verdicts, key=FROM_BEST_TO_WORST.index, default="")


def overall_verdict(report: Report) -> str:
    """The worst of the item as it leaves."""
    final = (e.output.decision for e in report.evaluations if e.run == report.final_run)
    return worst(decision.verdict for decision in final if decision)
