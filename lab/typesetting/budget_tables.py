"""One output of a budget as the tables that templates/budgets/ shows."""

import math
from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from lab.typesetting import origins
from lab.typesetting.advice import as_in_forms
from lab.typesetting.assessment import assess, from_few_readings
from lab.typesetting.figures import count, degrees, figure, shown
from lab.typesetting.results import VERDICTS, distribution_name, source_name, statement
from lab.typesetting.tables import Cell, Head, Table
from lab.typesetting.texts import translated
from uncertainty import Budget, Result
from uncertainty.results import BudgetLine, InputResult, OutputResult, TracePoint, Validation
from uncertainty.rounding import significant, to_place, to_place_of
from uncertainty.validation import validate

COVERAGE = {
    "normal": gettext_lazy("k is that of a normal distribution."),
    "t": gettext_lazy("k is Student's t at the effective degrees of freedom, rounded down."),
    "fixed": gettext_lazy("k is fixed by the budget."),
    "rectangular": gettext_lazy("k is that of the rectangular distribution that dominates."),
    "trapezoidal": gettext_lazy("k is that of the trapezoid that the two dominant rectangles make."),
    "convolution": gettext_lazy("k comes from the convolution of the contributions."),
    "monte_carlo": gettext_lazy("The estimate, u and the interval are those of the Monte Carlo trials."),
}


def lines_with_origins(budget: Budget, output: OutputResult) -> Iterator[tuple[BudgetLine, str, str]]:
    """Each line, with how its size was stated and the record or words that describe it."""
    stated = {name: origins.source_origins(given) for name, given in budget.inputs.items()}
    for line in output.budget:
        own = line.description if line.description != budget.inputs[line.input].description else None
        yield line, next(stated[line.input], ""), translated(own)


def estimate(given: InputResult) -> str:
    """Nine digits, or as many more as its uncertainty makes meaningful."""
    needed = math.ceil(math.log10(abs(given.value) / given.u)) + 3 if given.value and given.u else 15
    return shown(given.value, min(max(needed, 9), 15), trimmed=True)


def inputs_table(budget: Budget, result: Result, name: str, *, typeset: bool) -> Table:
    formulas, output = origins.slopes(budget, name), result.outputs[name]
    table = Table(
        [
            Head(_("Input")),
            Head(_("Description")),
            Head(_("Estimate"), numeric=True),
            Head("", numeric=True, symbol="u"),
            Head(_("Unit")),
            Head(_("Formula of the sensitivity")),
            Head(_("Sensitivity"), numeric=True),
        ]
    )
    for key, given in result.inputs.items():
        slope = formulas.get(key)
        words = [
            translated(given.description),
            origins.estimate_origin(budget.inputs[key]),
        ]
        title, note = [*filter(None, words), "", ""][:2]
        table.add(
            key,
            Cell(title, note=note),
            estimate(given),
            shown(given.u),
            given.unit,
            slope and (slope.markup if typeset else slope.text),
            shown(output.sensitivities[key], 4, trimmed=True),
        )
    return table.without_empty_columns()


def source_heads(output: OutputResult) -> list[Head]:
    """The columns that every table of a budget has. `source_cells` fills them."""
    return [
        Head(_("Distribution")),
        Head("", numeric=True, symbol="u"),
        Head(_("Unit")),
        Head(_("Sensitivity"), numeric=True),
        Head(_("Contribution"), output.unit or "", numeric=True),
        Head("", numeric=True, symbol="ν"),
    ]


def source_cells(line: BudgetLine) -> list[object]:
    sensitivity, contribution = shown(line.sensitivity, 4, trimmed=True), shown(line.contribution)
    return [distribution_name(line), shown(line.u), line.unit, sensitivity, contribution, degrees(line.dof)]


def share_cell(line: BudgetLine) -> Cell:
    return Cell(f"{figure(to_place(100 * line.share, -1))} %", share=min(abs(line.share), 1))


def budget_table(budget: Budget, output: OutputResult) -> Table:
    heads = [Head(_("Input")), Head(_("Source")), Head(_("Type"))]
    table = Table([*heads, *source_heads(output), Head(_("Share of variance"))])
    previous = None
    for line, stated, description in lines_with_origins(budget, output):
        first, previous = line.input != previous, line.input
        source = Cell(source_name(line), note="\n".join(filter(None, (stated, description))))
        table.add(line.input if first else "", source, line.type, *source_cells(line), share_cell(line))
    return table.without_empty_columns()


def _rounded_alike(output: OutputResult, *numbers: float | None) -> list[str]:
    """Round the numbers to the third digit of u."""
    simulated_u = output.monte_carlo.u if output.monte_carlo else None
    place = significant(output.gum.u or simulated_u or output.U or 1, 3)
    return ["–" if number is None else to_place_of(number, place) for number in numbers]


def comparison_table(output: OutputResult) -> Table | None:
    simulated, validation, gum = output.monte_carlo, output.validation, output.gum
    if simulated is None or validation is None:
        return None
    unit = output.unit or ""
    heads = [Head(_("Estimate"), unit, True), Head("", unit, True, "u")]
    table = Table(
        [Head(_("Method")), *heads, Head(_("Interval from"), unit, True), Head(_("Interval to"), unit, True)]
    )
    table.add("GUM", *_rounded_alike(output, gum.value, gum.u, gum.value - gum.U, gum.value + gum.U))
    table.add("Monte Carlo", *_rounded_alike(output, simulated.mean, simulated.u, *validation.interval))
    return table


def normalised(error: float | None) -> str:
    return "–" if error is None else to_place(error, -3)


def yes_or_no(holds: bool | None) -> Cell:
    if holds is None:
        return Cell("–")
    return Cell(_("Yes"), tone="good") if holds else Cell(_("No"), tone="plain")


def validation_heads(unit: str) -> list[Head]:
    """The first columns of a table that sets the GUM against Monte Carlo at each point."""
    methods = [Head(method, unit, True, "u") for method in ("GUM", "Monte Carlo")]
    return [Head(_("Point")), Head(_("Trials"), numeric=True), *methods, Head("", unit, True, "δ")]


def validation_steps(budget: Budget, output: OutputResult) -> Iterator[tuple[TracePoint, Validation]]:
    """The three criteria as they stood after 10, 100, ... trials, and at the end of the run."""
    if output.monte_carlo and output.validation:
        *earlier, last = output.monte_carlo.trace
        digits = budget.monte_carlo.digits
        for step in earlier:
            yield step, validate(output.gum, mean=step.mean, u=step.u, interval=step.interval, digits=digits)
        yield last, output.validation


def convergence_table(budget: Budget, output: OutputResult) -> Table | None:
    unit = output.unit or ""
    table = Table(
        [
            Head(_("Trials"), numeric=True),
            Head(_("Estimate"), unit, True),
            Head("", unit, True, "u"),
            Head(_("Gap at the lower end"), unit, True),
            Head(_("Gap at the upper end"), unit, True),
            Head(_("Both gaps within δ")),
            Head(_("Same u, within δ")),
            Head("", numeric=True, symbol="En"),
        ]
    )
    for step, check in validation_steps(budget, output):
        table.add(
            count(step.trials),
            *_rounded_alike(output, step.mean, step.u),
            shown(check.d_low, 2),
            shown(check.d_high, 2),
            yes_or_no(check.validated),
            yes_or_no(check.u_agrees),
            normalised(check.En),
        )
    return table if table.rows else None


def _percent(probability: float | None) -> str:
    """A probability in percent, never rounded to a false 0 or 100."""
    if probability is None:
        return ""
    text = to_place(100 * probability, -2)
    return {"100.00": "> 99.99", "0.00": "< 0.01"}.get(text, text)


def _span(output: OutputResult, low: float | None, high: float | None) -> str:
    """Limits as they were stated or, once a guard band has moved them, to the third digit of u."""
    stated = output.decision is not None and output.decision.rule == "simple"
    lower, upper = (
        None if end is None else figure(shown(end, 15, trimmed=True) if stated else rounded)
        for end, rounded in zip((low, high), _rounded_alike(output, low, high), strict=True)
    )
    return f"≥ {lower}" if upper is None else f"≤ {upper}" if lower is None else f"{lower} … {upper}"


def _conformity(output: OutputResult) -> dict[str, Any]:
    decision = output.decision
    if decision is None:
        return {}
    return {
        "verdict": VERDICTS[decision.verdict],
        "acceptance": _span(output, *decision.acceptance) if decision.acceptance else "",
        "probability": _percent(decision.conformance_probability),
        "tur": "" if decision.tur is None else shown(decision.tur),
        "consumer_risk": _percent(decision.consumer_risk),
        "producer_risk": _percent(decision.producer_risk),
    }


def correlations(budget: Budget) -> list[str]:
    return [f"r({a}, {b}) = {figure(origins.exact(r))}" for a, b, r in budget.correlations] + [
        _("Read together: %(names)s") % {"names": ", ".join(group)} for group in budget.simultaneous
    ]


def budget_context(
    budget: Budget, result: Result, name: str, *, advice: str = "", typeset: bool = True
) -> dict[str, Any]:
    """`advice` is what to do if validation fails. Without `typeset`, formulas are plain text."""
    output = result.outputs[name]
    validation = output.validation
    criteria = ("tolerance", "d_low", "d_high")
    return {
        "name": name,
        "output": output,
        "statement": statement(output),
        "estimate_label": translated(output.description) if output.description else _("Estimate"),
        "y": to_place_of(output.value, significant(output.u or output.U, 3))
        if output.U
        else output.reported.value,
        "u": shown(output.u),
        "U_calculated": shown(output.U_calculated),
        "trials": count(output.monte_carlo.trials) if output.monte_carlo else "",
        "dof": degrees(output.dof),
        "coverage": COVERAGE[output.coverage_method],
        "higher_order": budget.order == 2,
        "conformity": _conformity(output),
        "equations": origins.equations(budget.model),
        "inputs": inputs_table(budget, result, name, typeset=typeset),
        "budget": budget_table(budget, output),
        "correlations": correlations(budget),
        "warnings": [w.render(as_in_forms) for w in result.warnings if w.output in (None, name)],
        "assessment": assess(output, advice, few_readings=from_few_readings(budget, name, output)),
        "comparison": comparison_table(output),
        "convergence": convergence_table(budget, output),
        "criteria": {key: shown(getattr(validation, key), 2, trimmed=True) for key in criteria}
        | {"En": normalised(validation.En)}
        if validation
        else {},
    }
