"""The optional pages after the results: each point's budget, and its validation by Monte Carlo."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from lab.documents.charts.budgets import budget_charts
from lab.measurements.report.contents import Evaluation, Report, Section
from lab.measurements.report.printed.places import place_of
from lab.typesetting.budget_tables import correlations, estimate, source_cells, source_heads, validation_heads
from lab.typesetting.figures import count, degrees, figure, shown
from lab.typesetting.results import source_name, statement
from lab.typesetting.tables import Head, Table, sole
from lab.typesetting.texts import translated


@dataclass(frozen=True)
class PointBudget:
    table: Table
    summary: str


@dataclass(frozen=True)
class Validation:
    table: Table
    place: str
    picture: SafeString


@dataclass(frozen=True)
class SectionBudgets:
    title: str
    model: str
    # Each input's symbol and what it stands for.
    symbols: list[tuple[str, str]]
    budgets: list[PointBudget]


def budgets(report: Report) -> Iterator[SectionBudgets]:
    for section in report.sections:
        inputs = section.evaluations[0].result.inputs
        yield SectionBudgets(
            translated(section.method.section_title),
            section.method.model.replace("**", "^").replace("*", "·").replace(" - ", " − "),
            [(name, translated(given.description)) for name, given in inputs.items() if given.description],
            list(_point_budgets(report, section)),
        )


def _results(report: Report, evaluations: Sequence[Evaluation]) -> Iterator[tuple[str, Evaluation, str]]:
    """Each result that is printed with its U: the words for it, its point, and its name."""
    for evaluation in evaluations:
        for name in evaluation.printed_with_U:
            further = (
                "" if name == evaluation.name else translated(evaluation.result.outputs[name].description)
            )
            yield " · ".join(filter(None, [place_of(report, evaluation), further])), evaluation, name


def _point_budgets(report: Report, section: Section) -> Iterator[PointBudget]:
    for place, evaluation, name in _results(report, section.evaluations):
        output, inputs = evaluation.result.outputs[name], evaluation.result.inputs
        heads = [Head(_("Input")), Head(_("Estimate"), numeric=True), Head(_("Source"))]
        table = Table([*heads, *source_heads(output)], caption=place)
        previous = None
        for line in output.budget:
            first, previous = line.input != previous, line.input
            of_input = (line.input, estimate(inputs[line.input])) if first else ("", "")
            table.add(*of_input, source_name(line), *source_cells(line))
        figures = [
            f"u = {figure(shown(output.u))} {output.unit or ''}".strip(),
            f"ν = {figure(degrees(output.dof))}".replace("= >", ">"),
            f"k = {figure(output.reported.k)}",
            f"{name} = {statement(output)}",
        ]
        yield PointBudget(table, "; ".join([*correlations(evaluation.budget), *figures]))


def validation(report: Report) -> Validation | None:
    """Every result's criteria, and the picture of the one with the widest gap."""
    results = list(_results(report, report.evaluations))
    unit = sole({evaluation.result.outputs[name].unit or "" for _place, evaluation, name in results})
    ends = [Head(_("Gap at the lower end"), unit, True), Head(_("Gap at the upper end"), unit, True)]
    table = Table([*validation_heads(unit), *ends, Head(_("Unit")), Head(_("Outcome"))])
    gaps: list[tuple[float, str, Evaluation, str]] = []
    for place, evaluation, name in results:
        output, assessment = evaluation.result.outputs[name], evaluation.assessment_of(name)
        if (check := output.validation) and (run := output.monte_carlo) and assessment:
            table.add(
                place,
                count(run.trials),
                shown(output.gum.u),
                shown(run.u),
                shown(check.tolerance, 1),
                shown(check.d_low, 2),
                shown(check.d_high, 2),
                "" if unit else output.unit,
                assessment.badge.text,
            )
            gaps.append((max(check.d_low, check.d_high) / (output.U or inf), place, evaluation, name))
    if not gaps:
        return None
    _gap, place, widest, name = max(gaps, key=lambda gap: gap[0])
    chart = budget_charts(widest.budget, widest.result, name).get("distribution")
    return Validation(table.without_empty_columns(), place, chart.inline() if chart else SafeString())
