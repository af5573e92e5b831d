"""What a Monte Carlo validation means for a result, in words, and whether it needs action."""

import json
from dataclasses import dataclass
from functools import lru_cache

from django.utils.translation import gettext as _

from lab.stored import to_text
from lab.typesetting.figures import figure
from lab.typesetting.tables import Cell
from uncertainty import Budget, evaluate
from uncertainty.results import OutputResult
from uncertainty.rounding import significant

# Past this, the Monte Carlo interval reaches far enough outside y ± U to mislead a customer.
TOLERATED_EXCESS = 0.05
# A second, short run tells whether a gap vanishes. Its noise at an interval's end is about 0.15 % of U.
SECOND_RUN, VANISHED = 1_000_000, 0.01


@dataclass(frozen=True)
class Assessment:
    badge: Cell
    explanation: str
    needs_action: bool = False


def from_few_readings(budget: Budget, name: str, output: OutputResult) -> bool:
    """Whether the gap vanishes when readings are drawn as normal and not as t."""
    check = output.validation
    if check is None or not check.excess or check.excess * output.gum.U <= check.tolerance:
        return False
    has_readings = any(given.readings or given.groups for given in budget.inputs.values())
    if budget.monte_carlo.type_a != "t" or not has_readings or output.coverage_method == "monte_carlo":
        return False
    excess = _excess(to_text(budget.with_monte_carlo(type_a="normal", trials=SECOND_RUN).to_data()), name)
    return excess is not None and excess <= max(VANISHED, check.tolerance / output.gum.U)


@lru_cache(maxsize=4096)
def _excess(budget: str, name: str) -> float | None:
    check = evaluate(Budget.from_data(json.loads(budget)), workers=1).outputs[name].validation
    return check.excess if check else None


def assess(output: OutputResult, advice: str = "", *, few_readings: bool = False) -> Assessment | None:
    """JCGM 101 clause 8 in plain words: whether it holds and, if not, how large the gap is and which way."""
    validation = output.validation
    if validation is None:
        return None
    if output.coverage_method == "monte_carlo":
        return Assessment(
            Cell(_("By Monte Carlo"), tone="good"), _("The result reported is Monte Carlo's own.")
        )
    if validation.validated:
        return Assessment(
            Cell(_("Validated"), tone="good"),
            _("Monte Carlo validates the GUM result: the ends of the two intervals agree within δ."),
        )
    if not output.gum.U or validation.excess is None:
        return Assessment(
            Cell(_("Needs action"), tone="bad"),
            _("The GUM's first order sees no uncertainty here, and Monte Carlo does."),
            needs_action=True,
        )
    if validation.excess * output.gum.U <= validation.tolerance:
        gap = figure(significant(100 * max(validation.d_low, validation.d_high) / output.gum.U, 2))
        return Assessment(
            Cell(_("Safe side"), tone="info"),
            _(
                "Not validated within δ, but on the safe side: the Monte Carlo interval ends up to "
                "%(gap)s %% of U inside y ± U. No action is needed."
            )
            % {"gap": gap},
        )
    gap = figure(significant(100 * validation.excess, 2))
    text = _("Not validated: the Monte Carlo interval reaches %(gap)s %% of U outside y ± U.") % {"gap": gap}
    if few_readings:
        cause = _("The gap vanishes when the readings are drawn as normal and not as t. No action is needed.")
        return Assessment(Cell(_("Few readings"), tone="info"), f"{text} {cause}")
    if validation.excess <= TOLERATED_EXCESS:
        return Assessment(Cell(_("Small gap"), tone="warn"), text + " " + _("Up to 5 % needs no action."))
    advice = advice or _(
        "Report this point by Monte Carlo or at second order, or have the reviewer accept it with a reason."
    )
    return Assessment(Cell(_("Needs action"), tone="bad"), f"{text} {advice}", needs_action=True)
