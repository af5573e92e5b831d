"""Reporting one point by Monte Carlo or at second order, where the GUM's first order falls short."""

from django.utils.translation import gettext_lazy as _

from lab.stored import to_text

METHOD_OVERRIDES = {"monte_carlo": _("by Monte Carlo"), "second_order": _("at second order")}


def place_key(run: str, channel: str, point: int) -> str:
    return to_text([run, channel, point])
