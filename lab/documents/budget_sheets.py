"""A budget and its result for a spreadsheet, with every digit that the engine has."""

import math
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import combinations, zip_longest
from typing import NamedTuple

from django.http import HttpResponse
from django.utils.formats import get_format
from django.utils.translation import gettext as _

from lab.documents.files import download
from lab.documents.tabular.writing import CSV, XLSX, Rows, write_csv, write_xlsx
from lab.typesetting import origins
from lab.typesetting.advice import as_in_forms
from lab.typesetting.assessment import assess, from_few_readings
from lab.typesetting.budget_tables import lines_with_origins
from lab.typesetting.figures import figure
from lab.typesetting.results import VERDICTS, distribution_name, source_name, statement
from uncertainty import Budget, Result
from uncertainty.correlation import CorrelatedGroup, correlated_groups, label
from uncertainty.inputs import resolve_inputs
from uncertainty.results import OutputResult

Row = Sequence[object]


def csv_download(name: str, rows: Rows) -> HttpResponse:
    content = write_csv(rows, decimal_comma=get_format("DECIMAL_SEPARATOR") == ",")
    return download(f"{name}.csv", content, CSV)


def xlsx_download(name: str, sheets: Mapping[str, Rows]) -> HttpResponse:
    return download(f"{name}.xlsx", write_xlsx(sheets), XLSX)


def budget_rows(budget: Budget, result: Result) -> Iterator[Row]:
    """One table: each output's sources and other terms, whose variances add up to u², then u and U."""
    yield (
        _("Output"), _("Input"), _("Source"), _("Type"), _("Distribution"), _("Estimate"), "u", _("Unit"),
        _("Sensitivity"), _("Contribution"), _("Unit of the result"), _("Degrees of freedom"),
        _("Share of variance"), _("Stated as"), _("Description"), _("Correlation coefficient"),
        _("Variance"),
    )  # fmt: skip
    is_correlated = budget.correlations or budget.simultaneous
    groups = correlated_groups(budget, resolve_inputs(budget)) if is_correlated else ()
    for name, output in result.outputs.items():
        for line, stated, description in lines_with_origins(budget, output):
            yield (
                name, line.input, source_name(line), line.type, distribution_name(line), line.value, line.u,
                line.unit, line.sensitivity, line.contribution, output.unit, line.dof or "∞", line.share,
                stated, description, None, line.contribution**2,
            )  # fmt: skip
        for term in _other_terms(budget, groups, output):
            yield name, term.sources, term.kind, *[None] * 10, term.formula, None, term.r, term.variance
        note = _("provisional") if output.provisional else None
        yield (
            name, None, _("Standard uncertainty u"), None, None, output.value, output.u, output.unit,
            None, None, output.unit, output.dof or "∞", None, None, note, None, output.u**2,
        )  # fmt: skip
        note = note or (_("raised to the smallest U allowed") if output.floored else None)
        coverage = f"k = {figure(output.reported.k)}"
        yield (
            name, None, _("Expanded uncertainty U"), None, None, Decimal(output.reported.value),
            Decimal(output.reported.U), output.unit, None, None, output.unit, None, None, coverage, note,
            None, None,
        )  # fmt: skip


class _Term(NamedTuple):
    """A part of u² that belongs to no single source."""

    kind: str
    variance: float
    formula: str
    sources: str | None = None
    r: float | None = None


def _other_terms(budget: Budget, groups: Sequence[CorrelatedGroup], output: OutputResult) -> list[_Term]:
    terms = [term for group in groups for term in _covariances(group, output)]
    if budget.order == 2:
        first_order = math.fsum(line.contribution**2 for line in output.budget)
        terms.append(_Term(_("Higher-order terms"), output.gum.u**2 - first_order, "GUM 5.1.2"))
    if output.coverage_method == "monte_carlo":
        gap = output.u**2 - output.gum.u**2
        terms.append(_Term(_("Monte Carlo beyond the GUM"), gap, "u²(Monte Carlo) − u²(GUM)"))
    return terms


def _covariances(group: CorrelatedGroup, output: OutputResult) -> Iterator[_Term]:
    """GUM 5.2.2, one term for each pair."""
    contributions = {(line.input, line.source): line.contribution for line in reversed(output.budget)}
    kind = _("Inputs read together") if group.simultaneous else _("Correlation")
    for (i, a), (j, b) in combinations(enumerate(group.members), 2):
        first, second = (contributions.get((source.input, source.name)) for source in (a, b))
        if (r := float(group.matrix[i, j])) and first is not None and second is not None:
            yield _Term(kind, 2 * r * first * second + 0.0, "2·r·c₁u₁·c₂u₂", f"{label(a)}, {label(b)}", r)


def budget_sheets(budget: Budget, result: Result) -> dict[str, Rows]:
    sheets: dict[str, Rows] = {
        _("Budget"): budget_rows(budget, result),
        _("Result"): _result_rows(budget, result),
        _("Inputs"): _input_rows(budget, result),
    }
    if readings := {name: given.readings for name, given in budget.inputs.items() if given.readings}:
        sheets[_("Readings")] = [list(readings), *zip_longest(*readings.values())]
    if any(output.monte_carlo for output in result.outputs.values()):
        sheets["Monte Carlo"] = _simulation_rows(result)
    return sheets | {_("Model and notes"): _notes(budget, result)}


def _result_rows(budget: Budget, result: Result) -> Iterator[Row]:
    yield (
        _("Output"), _("Result"), _("Unit"), _("Estimate"), "u", _("Effective degrees of freedom"), "k", "U",
        _("Coverage probability"), _("Conformity"), _("Validation by Monte Carlo"),
    )  # fmt: skip
    for name, output in result.outputs.items():
        assessment = assess(output, few_readings=from_few_readings(budget, name, output))
        validation = assessment.badge.text if assessment else _("provisional") if output.provisional else None
        yield (
            name, statement(output), output.unit, output.value, output.u, output.dof or "∞", output.k,
            output.U, output.probability, output.decision and VERDICTS[output.decision.verdict].text,
            validation,
        )  # fmt: skip


def _input_rows(budget: Budget, result: Result) -> Iterator[Row]:
    yield (
        _("Output"), _("Input"), _("Description"), _("Estimate"), "u", _("Unit"),
        _("Formula of the sensitivity"), _("Sensitivity"),
    )  # fmt: skip
    for name, output in result.outputs.items():
        formulas = {key: slope.text for key, slope in origins.slopes(budget, name).items()}
        for key, given in result.inputs.items():
            yield (
                name, key, given.description and _(given.description), given.value, given.u, given.unit,
                formulas.get(key), output.sensitivities[key],
            )  # fmt: skip


def _simulation_rows(result: Result) -> Iterator[Row]:
    yield _("Output"), _("Trials"), _("Estimate"), "u", _("Interval from"), _("Interval to"), _("Seed")
    for name, output in result.outputs.items():
        if simulated := output.monte_carlo:
            for point in simulated.trace:
                yield name, point.trials, point.mean, point.u, *point.interval, simulated.seed


def _notes(budget: Budget, result: Result) -> Iterator[Row]:
    yield _("What"), _("Text")
    for what, text in ((_("Title"), budget.title), (_("Description"), budget.description)):
        if text:
            yield what, text
    yield from ((_("Model"), line) for line in (budget.model or "").splitlines() if line.strip())
    yield from ((_("Correlation"), f"{a}, {b}", r) for a, b, r in budget.correlations)
    yield from ((_("Inputs read together"), ", ".join(group)) for group in budget.simultaneous)
    for a, b in combinations(result.correlations, 2):
        yield _("Correlation of the outputs"), f"{a}, {b}", result.correlations[a][b]
    yield from ((_("Warning"), warning.render(as_in_forms)) for warning in result.warnings)
