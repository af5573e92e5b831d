"""The optional pages after the results: each point's budget, and its validation by Monte Carlo."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from lab.documents.charts.budgets import budget_charts
from lab.measurements.report.contents import Evaluation, Report, Section
from lab.measurements.report.printed.places import place_of
from lab.measurements.report.printed.results import common_unit
from lab.typesetting.budget_tables import correlations, estimate, source_cells, source_heads, validation_heads
from lab.typesetting.figures import count, degrees, figure, shown
from lab.typesetting.results import source_name, statement
from lab.typesetting.tables import Head, Table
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


def _point_budgets(report: Report, section: Section) -> Iterator[PointBudget]:
    for evaluation in section.evaluations:
        output, inputs = evaluation.output, evaluation.result.inputs
        heads = [Head(_("Input")), Head(_("Estimate"), numeric=True), Head(_("Source"))]
        table = Table([*heads, *source_heads(output)], caption=place_of(report, evaluation))
        previous = None
        for line in output.budget:
            first, previous = line.input != previous, line.input
            of_input = (line.input, estimate(inputs[line.input])) if first else ("", "")
            table.add(*of_input, source_name(line), *source_cells(line))
        figures = [
            f"u = {figure(shown(output.u))} {output.unit or ''}".strip(),
            f"ν = {figure(degrees(output.dof))}".replace("= >", ">"),
            f"k = {figure(output.reported.k)}",
            f"{evaluation.name} = {statement(output)}",
        ]
        yield PointBudget(table, "; ".join([*correlations(evaluation.budget), *figures]))


def validation(report: Report) -> Validation | None:
    """Every point's criteria, and the picture of the one with the widest gap."""
    checked = [(e, e.output.validation, e.output.monte_carlo) for e in report.evaluations]
    unit = common_unit(report.evaluations)
    ends = [Head(_("Gap at the lower end"), unit, True), Head(_("Gap at the upper end"), unit, True)]
    table = Table([*validation_heads(unit), *ends, Head(_("Outcome"))])
    gaps: list[tuple[float, Evaluation]] = []
    for evaluation, check, run in checked:
        if check and run and evaluation.assessment:
            table.add(
                place_of(report, evaluation),
                count(run.trials),
                shown(evaluation.output.gum.u),
                shown(run.u),
                shown(check.tolerance, 1),
                shown(check.d_low, 2),
                shown(check.d_high, 2),
                evaluation.assessment.badge.text,
            )
            gaps.append((max(check.d_low, check.d_high) / evaluation.output.U, evaluation))
    if not gaps:
        return None
    widest = max(gaps, key=lambda gap: gap[0])[1]
    chart = budget_charts(widest.budget, widest.result, widest.name).get("distribution")
    return Validation(table, place_of(report, widest), chart.inline() if chart else SafeString())
