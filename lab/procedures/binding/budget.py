"""Builds a point's whole Budget: its inputs, its tolerance and its CMC."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from lab.procedures.binding.inputs import PointBinding
from lab.procedures.format.definition import Definition
from lab.procedures.models import ScopeEntry
from lab.procedures.scope import cmc_at
from lab.refusal import Refusal
from lab.stored import sha256, to_text
from uncertainty import Budget
from uncertainty.units import convert, parse_unit

Limits = tuple[float | None, float | None]


@dataclass(frozen=True)
class Terms:
    """The customer's decision rule and the accredited scope, which apply to every result."""

    decision_rule: str = ""
    guard: str = "1"
    scope: Sequence[ScopeEntry] = ()
    # In the result's unit. An amendment keeps the CMC that held for the work, if today's is smaller.
    least_cmc: float = 0.0

    def rule_for(self, definition: Definition) -> tuple[str, str]:
        """The decision rule and its guard factor. A limit on |e| + U is a guard band of U."""
        if not definition.output.total_error:
            return self.decision_rule, self.guard
        if self.decision_rule in ("guard_band", "non_binary"):
            return self.decision_rule, max(self.guard, "1", key=float)
        return "guard_band", "1"


@dataclass(frozen=True)
class Bound:
    """A point's budget. `limits` and `cmc` are in the result's unit; the others are in the session's."""

    budget: Budget
    limits: Limits | None
    cmc: float | None
    indication: float | None
    figures: list[float]


def is_relative(definition: Definition) -> bool:
    """Whether the result is a share of the nominal value, such as an error in percent."""
    unit = definition.output.unit
    return bool(unit) and parse_unit(unit).dimension != parse_unit(definition.unit).dimension


def bind(point: PointBinding, terms: Terms) -> Bound:
    definition, bench = point.definition, point.bench
    point.names.data_sheet.require_in_range()
    inputs = point.inputs()

    def in_session_unit(formula: str) -> float:
        with point.about(formula, formula):
            return convert(point.number(formula), definition.unit, bench.unit)

    indication = in_session_unit(definition.indication) if definition.indication else None
    limits = _limits(point, indication)
    cmc = cmc_at(terms.scope, definition, point.names.nominal)
    cmc = None if cmc is None else max(_in_result_unit(point, cmc, definition.unit), terms.least_cmc)
    output: dict[str, Any] = {
        "unit": definition.output.unit or bench.unit,
        "description": definition.output.title,
        "minimum_U": cmc,
    }
    if limits and terms.decision_rule:
        rule, guard = terms.rule_for(definition)
        output["tolerance"] = {"lower": limits[0], "upper": limits[1], "rule": rule, "guard": guard}
    shared = ("model", "correlations", "simultaneous", "coverage", "order", "monte_carlo", "rounding")
    data = {key: value for key, value in definition.to_data().items() if key in shared}
    budget = Budget.from_data(
        {"format": 1, **data, "inputs": inputs, "outputs": {definition.output.name: output}}
    )
    if budget.monte_carlo.seed is None:
        # The seed comes from the figures, so nobody can rerun Monte Carlo until a point validates.
        budget = budget.with_monte_carlo(seed=int(sha256(to_text(budget.to_data()))[:8], 16))
    return Bound(
        budget, limits, cmc, indication, [in_session_unit(figure.value) for figure in definition.figures]
    )


def _in_result_unit(point: PointBinding, size: float, unit: str) -> float:
    definition = point.definition
    if not is_relative(definition):
        return convert(size, unit, definition.output.unit or point.bench.unit, difference=True)
    if point.names.nominal == 0:
        raise Refusal(_("A relative result has no value at zero. Remove this point."))
    share = convert(size, unit, definition.unit, difference=True) / abs(point.names.nominal)
    return convert(float(f"{share:.15g}"), "", definition.output.unit)


def _limits(point: PointBinding, indication: float | None) -> Limits | None:
    """The limits on the procedure's result that follow from the tolerance, which is on the error."""
    sheet, definition, bench = point.names.data_sheet, point.definition, point.bench
    text, written_in = (point.point.tolerance, "") if point.point.tolerance else sheet.tolerance()
    if not text:
        return None
    unit = bench.instrument.unit
    reading = None if indication is None or is_relative(definition) else convert(indication, bench.unit, unit)
    low, high = (
        None if x is None else _in_result_unit(point, x, unit)
        for x in sheet.limits(text, written_in, indication=reading)
    )
    if definition.output.meaning == "correction":
        return (None if high is None else -high, None if low is None else -low)
    if definition.output.meaning == "value":
        nominal = convert(point.names.nominal, definition.unit, definition.output.unit or bench.unit)
        low, high = (None if x is None else float(f"{nominal + x:.15g}") for x in (low, high))
    return low, high
