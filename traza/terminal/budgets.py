"""An evaluated budget as a table and a few lines."""

from collections.abc import Iterator
from itertools import groupby
from math import hypot

from rich.console import RenderableType
from rich.text import Text

from traza.terminal.layout import beside, figure, table, warnings
from uncertainty.results import BudgetLine, Decision, MonteCarloResult, OutputResult, Result, Validation
from uncertainty.rounding import dof_text, to_place

_METHODS = {
    "normal": "normal distribution",
    "t": "Student t",
    "fixed": "fixed",
    "rectangular": "one dominant rectangle",
    "trapezoidal": "two dominant rectangles",
    "convolution": "convolution",
    "monte_carlo": "Monte Carlo",
}
_SHORT_NAMES = {
    "rectangular": "rect.",
    "triangular": "triang.",
    "trapezoid": "trapez.",
    "curvilinear_trapezoid": "curvil.",
    "exponential": "expon.",
    "lognormal": "lognorm.",
    "truncated_normal": "trunc.",
}


def _dof(dof: float | None) -> str:
    if dof is None:
        return "∞"
    return figure(dof) if dof > 1e6 else dof_text(dof)


def _percent(fraction: float, place: int = -1) -> str:
    return f"{to_place(100 * fraction, place)} %"


def _chance(probability: float) -> str:
    """A probability in percent, never rounded to a false 0 or 100."""
    return "> 99.9 %" if probability > 0.999 else "< 0.1 %" if probability < 0.001 else _percent(probability)


def _source_cells(line: BudgetLine) -> list[str]:
    kind = f"{line.type} {_SHORT_NAMES.get(line.distribution, line.distribution)}"
    return [kind, figure(line.u), _dof(line.dof), figure(line.contribution), _percent(line.share)]


def _rows(result: Result, output: OutputResult) -> Iterator[list[str]]:
    """A row for each input, and under it one for each source if it has several."""
    for name, group in groupby(output.budget, key=lambda line: line.input):
        lines, quantity = list(group), result.inputs[name]
        label = f"{name} ({quantity.unit})" if quantity.unit else name
        estimate = [beside(quantity.value, quantity.u), figure(lines[0].sensitivity, 4)]
        if len(lines) == 1:
            yield [label, *estimate, *_source_cells(lines[0])]
            continue
        yield [label, *estimate]
        yield from ([f"  {line.source}", "", "", *_source_cells(line)] for line in lines)
    listed = {line.input for line in output.budget}
    for name, quantity in result.inputs.items():
        if name not in listed and output.sensitivities[name] and not quantity.u:
            label = f"{name} ({quantity.unit})" if quantity.unit else name
            yield [label, beside(quantity.value, 0), figure(output.sensitivities[name], 4), "exact"]


def _simulation(simulated: MonteCarloResult, output: OutputResult) -> Iterator[str]:
    spread = simulated.u or (simulated.symmetric[1] - simulated.symmetric[0]) / 4
    trials = f"{simulated.trials:,}".replace(",", " ")
    settled = "" if simulated.converged else ", not settled to δ/5"
    yield f"Monte Carlo  {trials} trials, seed {simulated.seed}{settled}"
    yield f"             mean {beside(simulated.mean, spread)}, u = {figure(simulated.u)}"
    for kind, (low, high) in (("symmetric", simulated.symmetric), ("shortest", simulated.shortest)):
        yield f"             {kind} interval [{beside(low, spread)}, {beside(high, spread)}]"
    if output.validation:
        if output.validation.interval not in (simulated.symmetric, simulated.shortest):
            ends = ", ".join(beside(end, spread) for end in output.validation.interval)
            yield f"             at the {output.reported.probability} % that k gives [{ends}]"
        yield from _validation(output.validation, output.gum.U)


def _validation(validation: Validation, U: float) -> Iterator[str]:
    verdict = "the GUM is validated" if validation.validated else "the GUM is not validated"
    if not validation.validated and validation.excess is not None and U:
        gap = max(validation.d_low, validation.d_high) / U
        verdict += (
            f": its interval is short by {_percent(validation.excess)} of U"
            if validation.excess
            else f": its interval is wider by {_percent(gap)} of U"
        )
    yield f"Validation   {verdict}"
    yield (
        f"             δ = {figure(validation.tolerance, 1)}, d_low = {figure(validation.d_low, 2)}, "
        f"d_high = {figure(validation.d_high, 2)}, En = {figure(validation.En, 2)}"
    )


def _decision(decision: Decision, U: float) -> Iterator[str]:
    accepted = "nothing can be accepted"
    if decision.acceptance:
        low, high = decision.acceptance
        accepted = (
            f"accepts {'−∞' if low is None else beside(low, U)} to {'∞' if high is None else beside(high, U)}"
        )
    yield f"Decision     {decision.verdict.replace('_', ' ')} (rule {decision.rule}, {accepted})"
    ratio = "" if decision.tur is None else f", TUR {figure(decision.tur)}"
    yield f"             probability of conformance {_chance(decision.conformance_probability)}{ratio}"
    if decision.consumer_risk is not None and decision.producer_risk is not None:
        consumer, producer = (figure(100 * risk) for risk in (decision.consumer_risk, decision.producer_risk))
        yield f"             consumer's risk {consumer} %, producer's risk {producer} %"


def _has_higher_order(output: OutputResult) -> bool:
    first_order = hypot(*(line.contribution for line in output.budget))
    return output.second_order is not None and figure(first_order) != figure(output.gum.u)


def _analyses(result: Result) -> Iterator[Text]:
    for name, quantity in result.inputs.items():
        if anova := quantity.anova:
            yield Text(
                f"ANOVA of {name}: F({anova.dof_between}, {anova.dof_within}) = {figure(anova.F)}, "
                f"s within = {figure(anova.s_within)}, s between = {figure(anova.s_between)}"
            )


def _summary(output: OutputResult) -> Iterator[str]:
    unit = f" {output.unit}" if output.unit else ""
    yield f"Combined     u = {figure(output.u, 4)}{unit}, ν = {_dof(output.dof)}, {output.reported.concise}"
    if output.second_order and figure(output.second_order.u) != figure(output.gum.u):
        yield f"             with the higher-order terms u = {figure(output.second_order.u, 4)}{unit}"
    elif output.coverage_method != "monte_carlo" and _has_higher_order(output):
        yield "             u includes the higher-order terms, which the table leaves out"
    relative = f" ({output.reported.relative_U} %)" if output.reported.relative_U else ""
    method = _METHODS[output.coverage_method]
    yield f"Expanded     U = {figure(output.U, 4)}{unit}{relative}, k = {output.reported.k} ({method})"
    if output.floored:
        yield f"             raised to minimum_U from {figure(output.U_calculated, 4)}{unit}"
    if output.monte_carlo:
        yield from _simulation(output.monte_carlo, output)
    if output.decision:
        yield from _decision(output.decision, output.U)


def describe(result: Result) -> Iterator[RenderableType]:
    if result.title:
        yield Text(result.title, style="bold")
    for output in result.outputs.values():
        yield table(["Input"], ["Estimate", "c", "Type", "u", "ν", "c·u", "Share"], _rows(result, output))
        yield Text(output.statement, style="bold")
        yield Text("\n".join(_summary(output)))
    yield from _analyses(result)
    if result.correlations:
        names = list(result.outputs)
        cells = (
            [a, *("1" if a == b else figure(row[b]) for b in names)] for a, row in result.correlations.items()
        )
        yield table(["Correlation"], names, cells)
    yield from warnings(result.warnings)
