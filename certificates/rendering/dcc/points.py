"""The table of one run and channel: a quantity for each column, with the printed figures."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import zip_longest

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
from lab.measurements.report.printed import statements
from lab.measurements.report.printed.limits import Ends
from lab.measurements.report.printed.report import Group
from lab.measurements.report.printed.results import Mark
from lab.typesetting.texts import translated
from uncertainty import BudgetError
from uncertainty.curves import Curve
from uncertainty.results import Reported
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
FLAGS = {
    Mark.MONTE_CARLO: "traza_monteCarlo",
    Mark.SECOND_ORDER: "traza_secondOrder",
    Mark.AT_CMC: "traza_uncertaintyIsCMC",
}


def table_of_points(table: Group) -> Element:
    section, evaluations = table.section.contents, table.evaluations
    method, unit = section.method, to_dsi(section.unit)
    points, printed = [e.point for e in evaluations], [result.figures for result in table.results]
    size = to_dsi(section.result_unit, difference=True)
    own = to_dsi(section.result_unit) if method.meaning == "value" else size
    # The schema has no place for a k below 1.
    as_intervals = any(figures.interval or Decimal(figures.k) < 1 for figures in printed)
    nominals = reals([point.nominal for point in points], unit, labels=[point.label for point in points])
    columns = [
        quantity(_("Nominal"), nominals, ref=vocabulary.NOMINAL),
        column(_("Range"), [point.range for point in points], unit, "traza_range"),
        *_figures(table),
        quantity(
            translated(method.result_title),
            text("description", table.section.meaning),
            reals([figures.value for figures in printed], own, _uncertainty(printed, as_intervals)),
            group("measurementMetaData", _conformity(table, own), *_marks(table)),
            ref=vocabulary.AFTER_CURVE if table.curve else RESULTS[method.meaning],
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


def _figures(table: Group) -> Iterator[Child]:
    """The procedure's own columns. It gives them only titles, so their role is told from their figures."""
    section, indications = table.section.contents, [e.indication for e in table.evaluations]
    indicated = vocabulary.INDICATION if section.method.meaning == "value" else vocabulary.MEASURED
    own = list(zip_longest(section.method.figure_titles, section.method.figure_units))
    for index, (title, unit) in enumerate(own):
        figures, ref = [e.figures[index] for e in table.evaluations], ""
        if index == 0 and not unit and len(own) > 1 and _is_reference(table):
            ref = vocabulary.REFERENCE
        elif figures == indications:
            ref, indications = indicated, []
        yield column(translated(title), figures, to_dsi(unit or section.unit), ref)
    yield column(_("Indication"), indications, to_dsi(section.unit), indicated)


def _is_reference(table: Group) -> bool:
    """Whether every result is the gap between the indication and the first figure, to within U."""
    section, fitted = table.section.contents, table.curve
    sign = {"error": 1, "correction": -1}.get(section.method.meaning)
    if sign is None or not all(evaluation.indication for evaluation in table.evaluations):
        return False
    for evaluation in table.evaluations:
        output, indication = evaluation.output, float(evaluation.indication)
        if fitted:
            adjusted = Curve.from_data(fitted.curve).predict(fitted.at[evaluation.point.id]).value
            indication = convert(adjusted, fitted.unit, section.unit)
        try:
            result, U = (
                convert(x, output.unit or "", section.unit, difference=True) for x in (output.value, output.U)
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


def _conformity(table: Group, unit: str) -> Child:
    results = table.results
    if not any(result.verdict for result in results):
        return None
    verdicts = " ".join(VERDICTS[result.verdict] if result.verdict else "none" for result in results)
    all_judged = all(result.verdict for result in results)
    tolerances = [result.tolerance if result.verdict else (None, None) for result in results]
    acceptances = [result.acceptance for result in results]

    def limits(title: str, pairs: Sequence[Ends], end: int, ref: str) -> Child:
        return column(title, [None if pair[end] is None else str(pair[end]) for pair in pairs], unit, ref)

    declaration = [statements.rule(table.section.report), statements.total_error(table.section.contents)]
    if any(Mark.DECIDED_UNROUNDED in result.marks for result in results):
        declaration.append(Mark.DECIDED_UNROUNDED.text)
    if any(result.accepts_nothing for result in results):
        declaration.append(
            _("Where a tolerance has no acceptance limits, the guard band leaves nothing to accept.")
        )
    in_words = quantity(_("Conformity"), leaf("charsXMLList", verdicts), ref="traza_verdict")
    return dcc(
        "metaData",
        text("name", _("Conformity")),
        text("declaration", *declaration),
        # The schema's own list has no word for a point that was not judged.
        leaf("conformityXMLList", verdicts) if all_judged else None,
        dcc(
            "data",
            None if all_judged else in_words,
            limits(_("Lower tolerance limit"), tolerances, 0, "basic_toleranceLimitLower"),
            limits(_("Upper tolerance limit"), tolerances, 1, "basic_toleranceLimitUpper"),
            limits(_("Lower acceptance limit"), acceptances, 0, "basic_acceptanceLimitLower"),
            limits(_("Upper acceptance limit"), acceptances, 1, "basic_acceptanceLimitUpper"),
        ),
        ref=vocabulary.CONFORMITY,
    )


def _marks(table: Group) -> Iterator[Element]:
    """What the PDF says in footnotes, as true or false for each point."""

    def flags(declaration: str, holds: Sequence[bool], ref: str) -> Element:
        valid = leaf("validXMLList", " ".join("true" if flag else "false" for flag in holds))
        return dcc("metaData", text("declaration", declaration), valid, ref=ref)

    if table.section.report.in_scope:
        within = [result.is_accredited for result in table.results]
        yield flags(_("The result is within the laboratory's accredited scope."), within, "basic_isInCMC")
    for mark, ref in FLAGS.items():
        if any(marked := [mark in result.marks for result in table.results]):
            yield flags(mark.text, marked, ref)
