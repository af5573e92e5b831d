"""Validation of a method: the GUM against Monte Carlo at each point of a calibration (JCGM 101 clause 8)."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from lab.documents.charts.budgets import budget_charts
from lab.documents.charts.drawing import Chart
from lab.measurements.report.contents import Evaluation, Report
from lab.measurements.report.printed.places import address_of, place_of
from lab.typesetting.assessment import Assessment
from lab.typesetting.budget_tables import normalised, validation_heads, validation_steps, yes_or_no
from lab.typesetting.figures import count, figure, shown
from lab.typesetting.results import statement
from lab.typesetting.tables import Cell, Head, Table, sole
from uncertainty.results import OutputResult, Validation
from uncertainty.rounding import significant, to_place_of


@dataclass(frozen=True)
class Point:
    """A point on which Monte Carlo has been run."""

    name: str
    evaluation: Evaluation
    assessment: Assessment
    facts: str
    convergence: Table
    charts: dict[str, Chart]

    @property
    def place(self) -> dict[str, str]:
        return address_of(self.evaluation)


def _gap_heads(unit: str) -> list[Head]:
    heads = [Head("", unit, True, symbol) for symbol in ("Δu", "d_low", "d_high")]
    return [*heads, Head("", numeric=True, symbol="En")]


def _rounded_alike(output: OutputResult, *numbers: float | None) -> list[str]:
    """Round the numbers to the third digit of u, or to one digit past δ's if that is finer."""
    simulated, check = output.monte_carlo, output.validation
    assert simulated is not None and check is not None  # noqa: PT018
    u = output.gum.u or simulated.u or output.U or 1
    like = max(
        significant(u, 3), significant(check.tolerance or u, 2), key=lambda x: len(x.partition(".")[2])
    )
    return ["–" if number is None else to_place_of(number, like) for number in numbers]


def _gaps(output: OutputResult, u: float | None, check: Validation) -> list[str]:
    gaps = _rounded_alike(output, None if u is None else u - output.gum.u, check.d_low, check.d_high)
    return [*gaps, normalised(check.En)]


def _point(report: Report, evaluation: Evaluation) -> Point | None:
    output, assessment = evaluation.output, evaluation.assessment
    simulated, final, gum, unit = output.monte_carlo, output.validation, output.gum, output.unit or ""
    if simulated is None or final is None or assessment is None:
        return None
    budget = evaluation.budget
    table = Table(
        [
            Head(_("Trials"), numeric=True),
            Head(_("Estimate"), unit, True),
            Head("", unit, True, "u"),
            *_gap_heads(unit),
            Head(_("Same u, within δ")),
            Head(_("Both gaps within δ")),
        ]
    )
    for step, check in validation_steps(budget, output):
        table.add(
            count(step.trials),
            *_rounded_alike(output, step.mean, step.u),
            *_gaps(output, step.u, check),
            yes_or_no(check.u_agrees),
            yes_or_no(check.validated),
        )
    table.add("GUM", *_rounded_alike(output, gum.value, gum.u), *[""] * 6)
    tolerance = f"{figure(shown(final.tolerance, 2, trimmed=True))} {unit}".strip()
    facts = [
        f"{evaluation.name} = {statement(output)}",
        f"k = {figure(output.reported.k)}",
        f"p = {figure(output.reported.probability)} %",
        f"δ = {tolerance}",
        _("seed %(seed)d") % {"seed": simulated.seed},
    ]
    charts = budget_charts(budget, evaluation.result, evaluation.name)
    charts.pop("contributions", None)
    return Point(place_of(report, evaluation), evaluation, assessment, " · ".join(facts), table, charts)


def _summary(points: list[Point]) -> Table:
    unit = sole({point.evaluation.output.unit or "" for point in points})
    table = Table([*validation_heads(unit), *_gap_heads(unit), Head(_("Unit")), Head(_("Verdict"))])
    for number, point in enumerate(points, 1):
        output = point.evaluation.output
        if output.monte_carlo and output.validation:
            table.add(
                Cell(point.name, f"#point-{number}"),
                count(output.monte_carlo.trials),
                *_rounded_alike(output, output.gum.u, output.monte_carlo.u),
                shown(output.validation.tolerance, 2, trimmed=True),
                *_gaps(output, output.monte_carlo.u, output.validation),
                "" if unit else output.unit,
                point.assessment.badge,
            )
    return table.without_empty_columns() if table.rows else table


def _conclusion(points: list[Point], missing: int) -> Cell:
    """The badge, with the sentence as its note."""
    if missing or not points:
        text = _("Monte Carlo has not been run on every point, so nothing can be concluded yet.")
        return Cell(_("Incomplete"), tone="plain", note=text)
    if any(point.assessment.needs_action for point in points):
        text = _("The GUM understates the uncertainty at some points. Report those in another way.")
        return Cell(_("Needs action"), tone="bad", note=text)
    if all((check := point.evaluation.output.validation) and check.validated for point in points):
        return Cell(
            _("Validated"), tone="good", note=_("Monte Carlo validates the GUM result at every point.")
        )
    text = _(
        "Monte Carlo does not validate the GUM result within δ at every point, but no point needs action."
    )
    return Cell(_("No action needed"), tone="info", note=text)


def method_context(report: Report, planned: int) -> dict[str, Any]:
    """`planned` counts the points that have no result yet too."""
    points = list(filter(None, (_point(report, evaluation) for evaluation in report.evaluations)))
    tally = Counter(str(point.assessment.badge.text) for point in points)
    return {
        "report": report,
        "models": "\n".join(dict.fromkeys(section.method.model for section in report.sections)),
        "points": points,
        "complete": bool(points) and len(points) == planned,
        "summary": _summary(points),
        "conclusion": _conclusion(points, planned - len(points)),
        "tally": " · ".join(f"{verdict}: {number}" for verdict, number in tally.items()),
        "digits": points[0].evaluation.budget.monte_carlo.digits if points else None,
        "engines": ", ".join(sorted({point.evaluation.engine for point in points})),
    }
