"""The table of one run and channel: a quantity for each column, with the printed figures."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.utils.translation import gettext as _

from certificates.rendering.dcc.elements import (
    Child,
    Element,
    as_list,
    column,
    dcc,
    group,
    leaf,
    numbers,
    quantity,
    reals,
    si,
    text,
)
from lab.documents.dcc import vocabulary
from lab.documents.dcc.units import to_dsi
from lab.measurements.report import statements
from lab.measurements.report.contents import Evaluation, Report
from lab.measurements.report.tables import place_of_limits, rounding_hides_verdict
from uncertainty import BudgetError
from uncertainty.curves import Curve
from uncertainty.results import Reported
from uncertainty.rounding import to_place
from uncertainty.units import convert

RESULTS = {
    "error": vocabulary.ERROR,
    "correction": vocabulary.CORRECTION,
    "value": f"{vocabulary.MEASURED} {vocabulary.TRUE_VALUE}",
}
VERDICTS = {
    "pass": "pass",
    "conditional_pass": "conditionalPass",
    "conditional_fail": "conditionalFail",
    "fail": "fail",
}
Ends = tuple[float | None, float | None] | None


def table_of_points(report: Report, evaluations: Sequence[Evaluation]) -> Element:
    method, unit = report.method, to_dsi(report.unit)
    points, printed = [e.point for e in evaluations], [e.output.reported for e in evaluations]
    result_unit = evaluations[0].output.unit or ""
    size = to_dsi(result_unit, difference=True)
    own = to_dsi(result_unit) if method.meaning == "value" else size
    has_curve = report.curve_of(evaluations[0].run, evaluations[0].channel) is not None
    # The schema has no place for a k below 1.
    as_intervals = any(figures.interval or Decimal(figures.k) < 1 for figures in printed)
    nominals = reals([point.nominal for point in points], unit, labels=[point.label for point in points])
    columns = [
        quantity(_("Nominal"), nominals, ref=vocabulary.NOMINAL),
        column(_("Range"), [point.range for point in points], unit, "traza_range"),
        *_figures(report, evaluations),
        quantity(
            _(method.result_title),
            text("description", statements.meaning(report)),
            reals([figures.value for figures in printed], own, _uncertainty(printed, as_intervals)),
            group("measurementMetaData", _conformity(report, evaluations, own), *_marks(report, evaluations)),
            ref=vocabulary.AFTER_CURVE if has_curve else RESULTS[method.meaning],
        ),
    ]
    if as_intervals:
        columns.append(column("U", [figures.U for figures in printed], size, vocabulary.EXPANDED))
        columns.append(column("k", [figures.k for figures in printed], r"\one", vocabulary.COVERAGE_FACTOR))
    if method.prints_total_error:
        totals = [evaluation.total_error for evaluation in evaluations]
        columns.append(column(_("Total error"), totals, size, "traza_totalError"))
    if any(pieces := [evaluation.measured_with for evaluation in evaluations]):
        columns.append(
            quantity(_("Standard"), leaf("charsXMLList", as_list(pieces)), ref="traza_measuredWith")
        )
    return dcc("list", *columns, ref="traza_points")


def _figures(report: Report, evaluations: Sequence[Evaluation]) -> Iterator[Child]:
    """The procedure's own columns. A procedure only titles them, so their figures must show what they are."""
    unit, indications = to_dsi(report.unit), [evaluation.indication for evaluation in evaluations]
    indicated = vocabulary.INDICATION if report.method.meaning == "value" else vocabulary.MEASURED
    for index, title in enumerate(report.method.figure_titles):
        figures = [evaluation.figures[index] for evaluation in evaluations]
        ref = ""
        if index == 0 and len(report.method.figure_titles) > 1 and _is_reference(report, evaluations):
            ref = vocabulary.REFERENCE
        elif figures == indications:
            ref, indications = indicated, []
        yield column(_(title), figures, unit, ref)
    yield column(_("Indication"), indications, unit, indicated)


def _is_reference(report: Report, evaluations: Sequence[Evaluation]) -> bool:
    """Whether every result is the gap between the indication and the first figure, to within U."""
    sign = {"error": 1, "correction": -1}.get(report.method.meaning)
    fitted = report.curve_of(evaluations[0].run, evaluations[0].channel)
    if sign is None or not all(evaluation.indication for evaluation in evaluations):
        return False
    for evaluation in evaluations:
        output, indication = evaluation.output, float(evaluation.indication)
        if fitted:
            adjusted = Curve.from_data(fitted.curve).predict(fitted.at[evaluation.point.id]).value
            indication = convert(adjusted, fitted.unit, report.unit)
        try:
            result, U = (
                convert(x, output.unit or "", report.unit, difference=True) for x in (output.value, output.U)
            )
        except BudgetError:  # a relative result
            return False
        if abs(indication - float(evaluation.figures[0]) - sign * result) > U:
            return False
    return True


def _uncertainty(printed: Sequence[Reported], as_intervals: bool) -> Element:
    """A list states all its uncertainties in one way, so one interval turns every y ± U into its ends."""
    probability = numbers("coverageProbabilityXMLList", [str(Decimal(p.probability) / 100) for p in printed])
    if as_intervals:
        ends = [figures.interval or _ends(figures) for figures in printed]
        stated = si(
            "coverageIntervalMUXMLList",
            numbers("valueStandardMUXMLList", [figures.u for figures in printed]),
            numbers("intervalMinXMLList", [low for low, _high in ends]),
            numbers("intervalMaxXMLList", [high for _low, high in ends]),
            probability,
        )
    else:
        stated = si(
            "expandedMUXMLList",
            numbers("valueExpandedMUXMLList", [figures.U for figures in printed]),
            numbers("coverageFactorXMLList", [figures.k for figures in printed]),
            probability,
        )
    return si("measurementUncertaintyUnivariateXMLList", stated)


def _ends(figures: Reported) -> tuple[str, str]:
    value, U = Decimal(figures.value), Decimal(figures.U)
    return str(value - U), str(value + U)


def _conformity(report: Report, evaluations: Sequence[Evaluation], unit: str) -> Child:
    decisions = [evaluation.output.decision for evaluation in evaluations]
    if not any(decisions):
        return None
    verdicts = " ".join(VERDICTS[decision.verdict] if decision else "none" for decision in decisions)
    tolerances = [e.limits if decision else None for e, decision in zip(evaluations, decisions, strict=True)]
    acceptances = [decision.acceptance if decision else None for decision in decisions]
    places = [place_of_limits(evaluation) for evaluation in evaluations]

    def limits(title: str, pairs: Sequence[Ends], end: int, ref: str) -> Child:
        figures = [
            _as_printed(pair[end] if pair else None, at) for pair, at in zip(pairs, places, strict=True)
        ]
        return column(title, figures, unit, ref)

    nothing_to_accept = any(decision and decision.acceptance is None for decision in decisions)
    return dcc(
        "metaData",
        text("name", _("Conformity")),
        text(
            "declaration",
            statements.rule(report),
            _("A result passes only if its total error, |e| + U, is within the tolerance.")
            if report.method.prints_total_error
            else "",
            _("Conformity is decided before rounding. The rounded figures alone would give another verdict.")
            if any(map(rounding_hides_verdict, evaluations))
            else "",
            _("Where a tolerance has no acceptance limits, the guard band leaves nothing to accept.")
            if nothing_to_accept
            else "",
        ),
        # The schema's own list has no word for a point that was not judged.
        leaf("conformityXMLList", verdicts) if all(decisions) else None,
        dcc(
            "data",
            None
            if all(decisions)
            else quantity(_("Conformity"), leaf("charsXMLList", verdicts), ref="traza_verdict"),
            limits(_("Lower tolerance limit"), tolerances, 0, "basic_toleranceLimitLower"),
            limits(_("Upper tolerance limit"), tolerances, 1, "basic_toleranceLimitUpper"),
            limits(_("Lower acceptance limit"), acceptances, 0, "basic_acceptanceLimitLower"),
            limits(_("Upper acceptance limit"), acceptances, 1, "basic_acceptanceLimitUpper"),
        ),
        ref=vocabulary.CONFORMITY,
    )


def _as_printed(limit: float | None, place: int) -> str | None:
    return None if limit is None else str(Decimal(to_place(limit, place)).normalize())


def _marks(report: Report, evaluations: Sequence[Evaluation]) -> Iterator[Element]:
    """What the PDF says in footnotes, as true or false for each point."""

    def flags(declaration: str, holds: Sequence[bool], ref: str) -> Element:
        valid = leaf("validXMLList", " ".join("true" if flag else "false" for flag in holds))
        return dcc("metaData", text("declaration", declaration), valid, ref=ref)

    if report.in_scope:
        within = [evaluation.cmc is not None for evaluation in evaluations]
        yield flags(_("The result is within the laboratory's accredited scope."), within, "basic_isInCMC")
    remedies = {
        "monte_carlo": (
            "traza_monteCarlo",
            _("This result and its interval were found by the Monte Carlo method (JCGM 101)."),
        ),
        "second_order": (
            "traza_secondOrder",
            _("This result's uncertainty includes the second-order terms of the model."),
        ),
    }
    for remedy, (kind, declaration) in remedies.items():
        if any(remedied := [evaluation.remedy == remedy for evaluation in evaluations]):
            yield flags(declaration, remedied, kind)
    if any(floored := [evaluation.output.floored for evaluation in evaluations]):
        yield flags(
            _("U is the laboratory's best capability (CMC) at this point; the calculated U is smaller."),
            floored,
            "traza_uncertaintyIsCMC",
        )
