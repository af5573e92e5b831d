"""Reporting one point by Monte Carlo or at second order, where the GUM's first order falls short."""

from django.utils.translation import gettext_lazy as _

from lab.stored import to_text
from uncertainty import Budget

METHOD_OVERRIDES = {"monte_carlo": _("by Monte Carlo"), "second_order": _("at second order")}


def place_key(run: str, channel: str, point: int) -> str:
    return to_text([run, channel, point])


def with_override(budget: Budget, override: str) -> Budget:
    """The seed stays, so that an override is no way to draw luckier trials."""
    if not override:
        return budget
    if override == "second_order":
        return Budget.from_data(budget.to_data() | {"order": 2})
    coverage = {"method": "monte_carlo", "probability": budget.coverage.probability}
    return Budget.from_data(budget.to_data() | {"coverage": coverage})
