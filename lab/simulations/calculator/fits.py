"""A fitted curve as tables, a chart and sheets."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import Any

from django.utils.translation import gettext as _

from lab.documents.charts.across_points import Curves, Fitted
from lab.documents.charts.drawing import Chart
from lab.documents.tabular.writing import Rows
from lab.typesetting.advice import as_in_forms
from lab.typesetting.figures import figure, shown
from lab.typesetting.origins import exact
from lab.typesetting.tables import Head, Table
from uncertainty.curves import Fit, FitResult
from uncertainty.rounding import significant, to_place, to_place_of

_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def _names(result: FitResult) -> list[str]:
    return [f"b{power}".translate(_LOWERED) for power in range(result.degree + 1)]


def _equation(result: FitResult) -> str:
    offset = result.x_offset
    x = f"(x {'+' if offset < 0 else '−'} {figure(exact(abs(offset)))})" if offset else "x"
    powers = ["", f" {x}", *(f" {x}{str(n).translate(_RAISED)}" for n in range(2, result.degree + 1))]
    return "y = " + " + ".join(name + power for name, power in zip(_names(result), powers, strict=False))


def _table(caption: str, heads: Sequence[str], rows: Rows, *, named: bool = False) -> Table:
    table = Table(
        [Head(title, numeric=bool(i or not named)) for i, title in enumerate(heads)], caption=caption
    )
    for row in rows:
        table.add(*row)
    return table


def _with_u(value: float, u: float) -> tuple[str, str]:
    # An exact fit leaves only rounding error for u.
    if u <= 1e-13 * abs(value):
        return shown(value, 15, trimmed=True), shown(u, 2)
    return to_place_of(value, significant(u, 2)), significant(u, 2)


def _correlations(result: FitResult) -> Iterator[list[str]]:
    if result.degree and all(result.u):
        for name, row, u in zip(_names(result), result.covariance, result.u, strict=True):
            yield [name, *(to_place(c / u / other, -6) for c, other in zip(row, result.u, strict=True))]


def fit_context(spec: Fit, result: FitResult) -> dict[str, Any]:
    names = _names(result)
    # Coefficients are strongly correlated: rounded each to its own u, they would describe another curve.
    digits = 10 if result.degree < 3 else 15
    coefficients = [
        (name, shown(b, digits, trimmed=True), shown(u))
        for name, b, u in zip(names, result.coefficients, result.u, strict=True)
    ]
    predictions = [(exact(p.x), *_with_u(p.value, p.u)) for p in result.predictions]
    inversions = [
        ("; ".join(figure(exact(y)) for y in readings), *_with_u(found.value, found.u))
        for readings, found in zip(spec.invert, result.inversions, strict=True)
    ]
    tried = [(c.degree, shown(c.residual_sd, 4), c.dof) for c in result.tried if spec.degree == "auto"]
    points = [
        (exact(x), exact(y), exact(u) if u else "", shown(residual))
        for x, y, u, residual in _points(spec, result)
    ]
    return {
        "fit": result,
        "equation": _equation(result),
        "residual_sd": shown(result.residual_sd),
        "chi_squared": "" if result.chi_squared is None else shown(result.chi_squared),
        "warnings": [warning.render(as_in_forms) for warning in result.warnings],
        "coefficients": _table("", [_("Coefficient"), _("Value"), "u"], coefficients, named=True),
        "predictions": _table(_("Predictions"), ["x", "y", "u(y)"], predictions),
        "inversions": _table(_("Inversions"), [_("Readings of y"), "x", "u(x)"], inversions, named=True),
        "correlations": _table(
            _("Correlations of the coefficients"), ["r", *names], _correlations(result), named=True
        ),
        "tried": _table(_("Degrees tried"), [_("Degree"), _("Residual standard deviation"), "ν"], tried),
        "points": _table("", ["x", "y", "u(y)", _("Residual")], points).without_empty_columns(),
    }


def _points(spec: Fit, result: FitResult) -> Iterator[tuple[float, float, float | None, float]]:
    weights: Sequence[float | None] = spec.u_y or [None]
    return zip(spec.x, spec.y, cycle(weights), result.residuals, strict=False)


def fit_charts(spec: Fit, result: FitResult) -> dict[str, Chart]:
    chart = Curves(
        alt=_("The points with the fitted curve, and below them their residuals."),
        x_label="x",
        y_label="y",
        residual_label=_("Residual"),
        fits=[Fitted("", result.curve, spec.x, result.residuals)],
    )
    return {"curve": chart}


def fit_sheets(spec: Fit, result: FitResult) -> dict[str, Rows]:
    names = _names(result)
    covariances = [_("Covariance with %(name)s") % {"name": name} for name in names]
    coefficients = zip(names, result.coefficients, result.u, result.covariance, strict=True)
    inversions = zip(spec.invert, result.inversions, strict=True)
    return {
        _("Coefficients"): [
            [_("Coefficient"), _("Value"), "u", *covariances],
            *([name, b, u, *row] for name, b, u, row in coefficients),
        ],
        _("Points"): [["x", "y", "u(y)", _("Residual")], *_points(spec, result)],
        _("Predictions"): [["x", "y", "u(y)"], *([p.x, p.value, p.u] for p in result.predictions)],
        _("Inversions"): [
            ["x", "u(x)", _("Readings of y")],
            *([found.value, found.u, *readings] for readings, found in inversions),
        ],
        _("Model and notes"): [
            [_("What"), _("Text")],
            [_("Title"), spec.title],
            [_("Description"), spec.description],
            [_("Model"), _equation(result)],
            [_("Residual standard deviation"), result.residual_sd],
            [_("Degrees of freedom"), result.dof],
            ["χ²", result.chi_squared],
            *([_("Warning"), warning.render(as_in_forms)] for warning in result.warnings),
        ],
    }
