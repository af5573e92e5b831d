"""What the charts of a whole calibration show. Nothing is drawn here, so the bench can ask at every cell."""

import math
from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from lab.documents.charts.across_points import Curves, Errors, Fitted, Mark
from lab.documents.charts.drawing import Chart, with_unit
from lab.measurements.evaluation.session import SessionEvaluation
from lab.measurements.report.contents import ChannelCurve, Evaluation, Report
from lab.measurements.report.tables import group_title
from lab.typesetting.figures import figure
from uncertainty import BudgetError
from uncertainty.curves import Curve
from uncertainty.units import convert

# The ratio of the widest tolerance to the narrowest that one scale can still show.
WIDEST_SPREAD = 20


def session_charts(evaluated: SessionEvaluation) -> dict[str, Chart]:
    report = evaluated.report
    charts: dict[str, Chart] = {}
    if report.evaluations:
        charts["errors"] = _errors(evaluated)
    if report.curves:
        charts["curves"] = _curves(report)
    return charts


def _errors(evaluated: SessionEvaluation) -> Errors:
    report = evaluated.report
    points = {standing.point.id: standing.point for standing in evaluated.statuses}
    places = {key: place for place, key in enumerate(points)}
    unit, title = report.evaluations[0].output.unit or "", _(report.method.result_title)
    origins = _nominal_values(report, unit) if report.method.meaning == "value" else {}
    quantity = _("Result − nominal") if origins else title
    chart = Errors(
        alt=_("Each point's result with its expanded uncertainty, against the tolerance where there is one."),
        x_label=with_unit(_("Nominal"), report.unit),
        y_label=with_unit(quantity, unit),
        points=[f"{figure(point.nominal)} {point.label}".strip() for point in points.values()],
        series=[
            (
                group_title(report, *group) or f"{title} ± U",
                [_mark(e, places[e.point.id], origins.get(e.point.id, 0.0)) for e in evaluations],
            )
            for group, evaluations in report.groups().items()
        ],
    )
    return _in_proportion(chart, quantity)


def _in_proportion(chart: Errors, quantity: str) -> Errors:
    """Where tolerances span decades, as over a meter's ranges, only a share of each shows every point."""
    limits = [mark.limits for _label, marks in chart.series for mark in marks]
    sizes = [upper for lower, upper in limits if upper and lower == -upper]
    if len(sizes) < len(limits) or max(sizes) <= WIDEST_SPREAD * min(sizes):
        return chart

    def share(mark: Mark) -> Mark:
        scale = 100 / (mark.limits[1] or 1)
        return Mark(mark.place, mark.value * scale, mark.low * scale, mark.high * scale, (-100, 100))

    return replace(
        chart,
        y_label=with_unit(quantity, _("percent of tolerance")),
        series=[(label, [share(mark) for mark in marks]) for label, marks in chart.series],
    )


def _nominal_values(report: Report, unit: str) -> dict[int, float]:
    """Empty where the result is another kind of quantity than the points, such as a sensitivity."""
    try:
        return {e.point.id: convert(float(e.point.nominal), report.unit, unit) for e in report.evaluations}
    except BudgetError:
        return {}


def _mark(evaluation: Evaluation, place: int, origin: float) -> Mark:
    """From the printed figures, so that the chart says what the table says."""
    reported = evaluation.output.reported
    value, expanded = float(reported.value), float(reported.U)
    low, high = map(float, reported.interval or (value - expanded, value + expanded))
    lower, upper = (None if end is None else end - origin for end in evaluation.limits or (None, None))
    return Mark(place, value - origin, low - origin, high - origin, (lower, upper))


def _curves(report: Report) -> Curves:
    unit, groups = report.curves[0].unit, report.groups()
    fits = []
    for fitted in report.curves:
        evaluations, curve = groups[fitted.run, fitted.channel], Curve.from_data(fitted.curve)
        fits.append(
            Fitted(
                group_title(report, fitted.run, fitted.channel),
                curve,
                [fitted.at[evaluation.point.id] for evaluation in evaluations],
                _residuals(fitted, curve, evaluations),
            )
        )
    return Curves(
        alt=_("The fitted curve as a correction to the indication, and the points' residuals about it."),
        x_label=with_unit(_("Indication"), unit),
        y_label=with_unit(_("Adjusted value − indication"), unit),
        residual_label=with_unit(_("Residual"), unit),
        fits=fits,
        as_correction=True,
    )


def _residuals(fitted: ChannelCurve, curve: Curve, evaluations: Sequence[Evaluation]) -> list[float]:
    """How far the curve would have to move at each point to leave no error there.

    Those are the fit's residuals if the result is the remaining error or correction. They are
    given only when they reproduce the fit's own residual standard deviation.
    """
    residuals = []
    for evaluation in evaluations:
        output = evaluation.output
        slope = output.sensitivities.get(fitted.input)
        if not slope:
            return []
        residuals.append(-output.gum.value / slope)
    scatter = math.sqrt(math.fsum(residual**2 for residual in residuals) / max(curve.dof, 1))
    noise = 1e-12 * max(map(abs, fitted.at.values()))
    return residuals if math.isclose(scatter, curve.residual_sd or 0, rel_tol=1e-6, abs_tol=noise) else []
