"""A calculation's result, for its page, the panel beside its form, and its PDF."""

from typing import Any

from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import gettext as _

from lab.accounts.models import Laboratory
from lab.documents.charts.budgets import budget_charts
from lab.documents.pdf import render_pdf
from lab.simulations.calculator.fits import fit_charts, fit_context
from lab.simulations.models import Calculation
from lab.typesetting.advice import as_in_forms
from lab.typesetting.budget_tables import budget_context, share_cell
from lab.typesetting.figures import degrees, shown
from lab.typesetting.results import VERDICTS, source_name, statement
from lab.typesetting.tables import Cell, Head, Table
from uncertainty import Budget, Result
from uncertainty.curves import Fit, FitResult
from uncertainty.formulas import model_lines
from uncertainty.results import OutputResult
from uncertainty.rounding import to_place
from uncertainty.version import VERSION

PREVIEWED_SOURCES = 8


def output_context(budget: Budget, result: Result, name: str, *, typeset: bool = True) -> dict[str, Any]:
    advice = _(
        "To report the Monte Carlo result instead, edit the budget and choose it as the coverage factor."
    )
    context = budget_context(budget, result, name, advice=advice, typeset=typeset)
    has_readings = any(given.readings or given.groups for given in budget.inputs.values())
    validation = result.outputs[name].validation
    drawn_as_t = has_readings and budget.monte_carlo.type_a == "t"
    return context | {
        "widened_by_t": drawn_as_t and validation and validation.excess and not validation.validated
    }


def outputs_table(result: Result) -> Table | None:
    """Several outputs side by side, with their correlations (GUM H.9)."""
    if len(result.outputs) < 2:
        return None
    heads = [Head(_("Output")), Head(_("Result")), Head("", numeric=True, symbol="k"), Head(_("Conformity"))]
    table = Table(
        heads + [Head(_("r with %(name)s") % {"name": name}, numeric=True) for name in result.outputs]
    )
    for name, output in result.outputs.items():
        others = result.correlations.get(name, {})
        table.add(
            name,
            Cell(statement(output), note=_("provisional") if output.provisional else ""),
            output.reported.k,
            VERDICTS[output.decision.verdict] if output.decision else "",
            *("–" if (r := others.get(other)) is None else to_place(r, -3) for other in result.outputs),
        )
    return table.without_empty_columns()


def _largest(output: OutputResult) -> Table:
    table = Table([Head(_("Largest sources")), Head(_("Share of variance"))])
    for line in sorted(output.budget, key=lambda line: -abs(line.share))[:PREVIEWED_SOURCES]:
        table.add(", ".join(dict.fromkeys([line.input, source_name(line)])), share_cell(line))
    return table


def preview_context(result: Result) -> dict[str, Any]:
    outputs = [
        {
            "name": name,
            "output": output,
            "statement": statement(output),
            "u": shown(output.u),
            "dof": degrees(output.dof),
            "verdict": output.decision and VERDICTS[output.decision.verdict],
            "largest": _largest(output),
        }
        for name, output in result.outputs.items()
    ]
    return {"outputs": outputs, "warnings": [warning.render(as_in_forms) for warning in result.warnings]}


def _pdf(calculation: Calculation, **context: Any) -> bytes:
    context |= {
        "calculation": calculation,
        "laboratory": Laboratory.current(),
        "today": timezone.localdate(),
        "version": VERSION,
    }
    return render_pdf("simulations/pdf.html", context)


def budget_pdf(calculation: Calculation, budget: Budget, result: Result) -> bytes:
    # The PDF's renderer has no MathML.
    parts = [
        output_context(budget, result, name, typeset=False) | {"charts": budget_charts(budget, result, name)}
        for name in result.outputs
    ]
    lines = model_lines(budget.model) if budget.model else []
    markup = [
        render_to_string("simulations/pdf_output.html", part | {"model_lines": lines}) for part in parts
    ]
    return _pdf(calculation, parts=markup, summary=outputs_table(result))


def fit_pdf(calculation: Calculation, spec: Fit, result: FitResult) -> bytes:
    return _pdf(calculation, charts=fit_charts(spec, result), **fit_context(spec, result))
