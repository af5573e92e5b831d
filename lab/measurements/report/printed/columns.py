"""The columns of a section's table of results. One that stays empty is not printed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import inf

from django.utils.translation import gettext as _

from lab.measurements.report.contents import Report, Section
from lab.measurements.report.printed import limits
from lab.measurements.report.printed.results import PrintedResult
from lab.procedures.planning.plans import Point
from lab.typesetting.figures import degrees, figure
from lab.typesetting.tables import Cell, Head
from uncertainty.quantiles import whole_dof
from uncertainty.units import parse_unit

# With more degrees of freedom than this, Student's t is the normal k to the digits that matter.
MANY_DEGREES = 100


@dataclass(frozen=True)
class PointColumn:
    """It says which point a row is, and so is filled in before there is a result."""

    key: str
    head: Head
    text: Callable[[Point], str]


@dataclass(frozen=True)
class ResultColumn:
    """`in_words` is for an amendment's list of changes. It is None where another column's words say it."""

    key: str
    head: Head
    cell: Callable[[PrintedResult], str | Cell]
    in_words: Callable[[PrintedResult], str] | None = None


def point_columns(section: Section) -> list[PointColumn]:
    return [
        PointColumn("nominal", Head(_("Nominal"), section.unit, True), lambda point: point.nominal),
        PointColumn("label", Head(_("Label")), lambda point: point.label),
        PointColumn("range", Head(_("Range"), section.unit, True), lambda point: point.range),
    ]


def result_columns(report: Report, section: Section, unit: str) -> Iterator[ResultColumn]:
    """`unit` is that of the results."""
    method = section.method
    if len({used.role for used in report.standards}) < len(report.standards):
        yield ResultColumn("standard", Head(_("Standard")), _measured_with, _measured_with)
    for index, title in enumerate(method.figure_titles):
        yield _figure_column(index, title, section.unit)
    yield ResultColumn(
        "result",
        Head(_(method.result_title), symbol="±\u00a0U", centred=True),
        lambda r: Cell(r.statement, mark=r.signs, note=_("provisional") * r.evaluation.output.provisional),
        lambda r: f"{r.statement}{r.signs}, k = {figure(r.figures.k)}",
    )
    yield ResultColumn("k", Head("", numeric=True, symbol="k", always=True), lambda r: r.figures.k)
    yield ResultColumn(
        "p",
        Head("", "%", True, "p", always=True),
        lambda r: r.figures.probability,
        lambda r: f"{figure(r.figures.probability)} %",
    )
    outputs = [evaluation.output for evaluation in section.evaluations]
    if any(output.coverage_method == "t" and (output.dof or inf) <= MANY_DEGREES for output in outputs):
        yield ResultColumn("dof", Head("", numeric=True, symbol="ν"), _degrees_of_freedom)
    # U/|y| says nothing about an error or a correction, or on a scale whose zero is a convention.
    if method.meaning == "value" and not parse_unit(unit).scale:
        yield ResultColumn("relative_U", Head("", "%", True, "U/|y|"), lambda r: r.figures.relative_U or "")
    if method.prints_total_error:
        yield ResultColumn(
            "total_error", Head(_("Total error"), unit, True), lambda r: r.evaluation.total_error
        )
    yield ResultColumn(
        "tolerance",
        Head(_("Tolerance"), unit, centred=True),
        lambda r: limits.in_words(r.tolerance) if r.verdict else "",
    )
    yield ResultColumn("verdict", Head(_("Conformity")), lambda r: r.badge, _conformity)


def _measured_with(result: PrintedResult) -> str:
    return result.evaluation.measured_with


def _figure_column(index: int, title: str, unit: str) -> ResultColumn:
    return ResultColumn(
        "figure",
        Head(_(title), unit, True, always=True),
        lambda result: result.evaluation.figures[index],
        lambda result: f"{figure(result.evaluation.figures[index])} {unit}",
    )


def _degrees_of_freedom(result: PrintedResult) -> str:
    output = result.evaluation.output
    return degrees(output.dof and whole_dof(output.dof)) if output.coverage_method == "t" else ""


def _conformity(result: PrintedResult) -> str:
    tolerance = f"{limits.in_words(result.tolerance)} {result.unit}".strip()
    return f"{result.badge.text} ({tolerance})" if result.verdict else ""
