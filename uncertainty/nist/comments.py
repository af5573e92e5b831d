"""The comment lines that carry what NIST's format lacks. They follow NIST's own, which keep their places."""

import hashlib
import json
import re
from typing import Any

from uncertainty.budget import Budget
from uncertainty.messages import gettext_noop, refusal

_OURS = re.compile(r"^[ \t]*#[ \t]*traza (budget|check):(.*)", re.MULTILINE)
# These lines say how to run a budget, not what it is, so they may be edited.
_ABOUT_THE_RUN = ("version", "seed", "nbreal", "outputfile", "symmetrical")


def run_settings(budget: Budget) -> dict[str, int]:
    """The trials and seed as NIST's lines can state them."""
    settings = budget.monte_carlo
    trials = 10**6 if settings.trials == "adaptive" else settings.trials or 10**6
    return {"trials": trials, "seed": (settings.seed or 0) % 2**31}


def _check(text: str, budget: str) -> str:
    """A digest of NIST's lines and the budget together, whatever an editor does to spaces and line ends."""
    lines = ["".join(line.split()) for line in text.splitlines()]
    kept = [line for line in lines if line and not line.lower().startswith(("#", *_ABOUT_THE_RUN))]
    return hashlib.sha256("\n".join([*kept, budget]).encode(errors="replace")).hexdigest()[:16]


def with_comments(text: str, budget: Budget) -> str:
    whole = json.dumps(budget.to_data())
    return (
        f"{text}# Traza reads the whole budget from the next line, unless this file is edited.\n"
        f"# traza budget: {whole}\n# traza check: {_check(text, whole)}\n"
    )


def has_comments(text: str) -> bool:
    return bool(_OURS.search(text))


def carried_budget(text: str) -> Budget | None:
    """The budget in the comments, if neither they nor NIST's lines have changed since they were written."""
    found = {kind: content.strip() for kind, content in _OURS.findall(text)}
    if "budget" not in found or found.get("check") != _check(text, found["budget"]):
        return None
    try:
        data: Any = json.loads(found["budget"])
    except (ValueError, RecursionError):
        raise refusal(gettext_noop("Traza's comment lines are damaged. Delete them.")) from None
    return Budget.from_data(data)
