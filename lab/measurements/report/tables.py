"""A report's results as tables, for the pages and for the certificate."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import inf

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.measurements.entry.worksheet import point_name
from lab.measurements.evaluation import known_errors
from lab.measurements.evaluation.session import PointStatus, SessionEvaluation
from lab.measurements.models import Run
from lab.measurements.report.contents import ChannelCurve, Evaluation, Report
from lab.measurements.report.warnings import about_the_budgets, about_the_records
from lab.simulations.models import Job
from lab.typesetting.figures import degrees, figure, shown
from lab.typesetting.results import VERDICTS, statement
from lab.typesetting.tables import Cell, Head, Table
from uncertainty.budget import Tolerance
from uncertainty.conformity import decide
from uncertainty.quantiles import whole_dof
from uncertainty.results import OutputResult
from uncertainty.rounding import last_place, to_place
from uncertainty.units import parse_unit

OUT_OF_SCOPE, AT_CMC, BY_UNROUNDED = "*", "†", "‡"
REMEDY_MARKS = {"monte_carlo": "§", "second_order": "¶"}
NONE_IN_SCOPE = gettext_noop(
    "No point is within the accredited scope, so the certificate will not mention accreditation."
)
# With more degrees of freedom than this, Student's t is the normal k to the digits that matter.
MANY_DEGREES = 100
Link = Callable[[str, str, int], str]


@dataclass(frozen=True)
class Section:
    run: str
    channel: str
    table: Table
    curve: ChannelCurve | None

    @property
    def width(self) -> int:
        """Roughly how many characters wide the table is, so that the certificate can make room for it."""

        def longest(column: int) -> int:
            head, cells = self.table.heads[column], [str(row[column].text) for row in self.table.rows]
            words = cells if head.align else " ".join(cells).split()
            return max(map(len, [*words, *str(head.title).split(), f"/ {head.unit}"]))

        return sum(longest(column) + 2 for column in range(len(self.table.heads)))


def place_of_limits(evaluation: Evaluation) -> int:
    """Limits are printed to the last place of the result, or to three digits where that is finer."""
    low, high = evaluation.limits or (None, None)
    sizes = [low, high, None if low is None or high is None else (high - low) / 2]
    places = [Decimal(repr(size)).adjusted() - 2 for size in sizes if size]
    return min([last_place(Decimal(evaluation.output.reported.U)), *places])


def printed_limits(evaluation: Evaluation) -> tuple[float | None, float | None]:
    place, ends = place_of_limits(evaluation), evaluation.limits or (None, None)
    lower, upper = (None if end is None else float(to_place(end, place)) for end in ends)
    return lower, upper


def rounding_hides_verdict(evaluation: Evaluation) -> bool:
    """Whether a reader who applies the rule to the printed figures comes to another verdict."""
    output = evaluation.output
    if output.decision is None:
        return False
    lower, upper = printed_limits(evaluation)
    stated = evaluation.budget["outputs"][evaluation.name]["tolerance"]
    printed = decide(
        Tolerance.from_data(stated | {"lower": lower, "upper": upper}),
        value=float(output.reported.value),
        u=output.u,
        U=float(output.reported.U),
        noise=0,
        below=lambda _limit: 0,  # only the verdict is wanted
    )
    return printed.verdict != output.decision.verdict


def limits_text(evaluation: Evaluation) -> str:
    low, high = printed_limits(evaluation)
    lower, upper = (figure(shown(end, 15, trimmed=True)) for end in (low, high))
    if low is None or high is None:
        return f"≥ {lower}" if low is not None else f"≤ {upper}" if high is not None else ""
    return f"±{upper}" if low == -high else f"{lower} … {upper}"


def verdict_of(evaluation: Evaluation) -> Cell:
    decision = evaluation.output.decision
    if decision is None:
        return Cell()
    verdict = VERDICTS[decision.verdict]
    note = _("the guard band leaves nothing to accept") if decision.acceptance is None else ""
    return Cell(verdict.text, tone=verdict.tone, note=note)


def group_title(report: Report, run: str, channel: str) -> str:
    parts = [
        str(Run(run).label) if report.adjustment else "",
        _("Channel %(name)s") % {"name": channel} if channel else "",
    ]
    return " · ".join(filter(None, parts))


def place_of(report: Report, result: Evaluation | PointStatus) -> str:
    point = result.point
    # A meter is calibrated at one value in several ranges.
    in_range = point.range and f"{_('Range')} {figure(point.range)} {report.unit}"
    parts = point_name(point, report.unit), in_range, group_title(report, result.run, result.channel)
    return " · ".join(filter(None, parts))


def marks_of(report: Report, evaluation: Evaluation) -> str:
    return (
        OUT_OF_SCOPE * (report.in_scope and evaluation.cmc is None)
        + AT_CMC * evaluation.output.floored
        + BY_UNROUNDED * rounding_hides_verdict(evaluation)
        + REMEDY_MARKS.get(evaluation.remedy, "")
    )


def sections(report: Report, statuses: Sequence[PointStatus], link: Link | None) -> Iterator[Section]:
    """With a `link` to each point's budget, the tables are for the screen and also show the validation."""
    shares_a_role = len({used.role for used in report.standards}) < len(report.standards)
    with_dof = any(
        e.output.coverage_method == "t" and (e.output.dof or inf) <= MANY_DEGREES for e in report.evaluations
    )
    for run, channel in dict.fromkeys((standing.run, standing.channel) for standing in statuses):
        group = [standing for standing in statuses if (standing.run, standing.channel) == (run, channel)]
        unit = next((e.output.unit or "" for s in group if (e := s.evaluation or s.preview)), report.unit)
        heads = [
            Head(_("Nominal"), report.unit, True),
            Head(_("Label")),
            Head(_("Range"), report.unit, True),
            Head(_("Standard")),
            *(Head(_(title), report.unit, True, always=True) for title in report.method.figure_titles),
            Head(_(report.method.result_title), symbol="±\u00a0U", centred=True),
            Head("", numeric=True, symbol="k", always=True),
            Head("", "%", True, "p", always=True),
            Head("", numeric=True, symbol="ν"),
            Head("", "%", True, "U/|y|"),
            Head(_("Total error"), unit, True),
            Head(_("Tolerance"), unit, centred=True),
            Head(_("Conformity")),
            Head("Monte Carlo", always=bool(link)),
        ]
        table = Table(heads, caption=group_title(report, run, channel))
        for standing in group:
            point = standing.point
            used = standing.evaluation.measured_with if standing.evaluation and shares_a_role else ""
            table.add(
                point.nominal, point.label, point.range, used, *_figures(report, standing, link, with_dof)
            )
        yield Section(run, channel, table.without_empty_columns(), report.curve_of(run, channel))


def test_tables(report: Report) -> list[Table]:
    """The results of the auxiliary tests: a table for each test of each run."""
    tables = []
    for test in report.tests:
        caption = " · ".join(filter(None, [_(test.title), group_title(report, test.run, "")]))
        table = Table([Head(_("Result")), Head(_("Value"), numeric=True), Head(_("Unit"))], caption=caption)
        for finding in test.findings:
            title = f"{_(finding.title)}: {_(finding.row)}" if finding.row else _(finding.title)
            table.add(title, finding.value, finding.unit)
        tables.append(table.without_empty_columns())
    return tables


def _relative(report: Report, output: OutputResult) -> str:
    """It says nothing about an error or a correction, or on a scale whose zero is a convention."""
    helps = report.method.meaning == "value" and not parse_unit(output.unit or "").scale
    return (output.reported.relative_U or "") if helps else ""


def _figures(report: Report, standing: PointStatus, link: Link | None, with_dof: bool) -> list[object]:
    evaluation = standing.evaluation or standing.preview
    if evaluation is None:
        why = Cell("–") if standing.waiting else Cell(_("No result"), tone="bad")
        return [*[""] * len(report.method.figure_titles), why, *[""] * 8]
    output = evaluation.output
    url = link(standing.run, standing.channel, standing.point.id) if link and standing.evaluation else ""
    note = _("so far") if standing.preview else _("provisional") if output.provisional else ""
    return [
        *evaluation.figures,
        Cell(statement(output), url, mark=marks_of(report, evaluation), note=note),
        output.reported.k,
        output.reported.probability,
        degrees(output.dof and whole_dof(output.dof)) if with_dof and output.coverage_method == "t" else "",
        _relative(report, output),
        evaluation.total_error if report.method.prints_total_error else "",
        limits_text(evaluation) if link or output.decision else "",
        verdict_of(evaluation),
        validation_cell(standing) if url else "",
    ]


def validation_cell(standing: PointStatus) -> Cell:
    if standing.evaluation and (assessment := standing.evaluation.assessment):
        return assessment.badge
    if standing.job is None:
        return Cell(_("Not started"), tone="plain")
    if standing.job.state == Job.State.CANCELLED:
        return Cell(_("Cancelled"), tone="plain", note=standing.job.failure_text)
    if standing.job.failure:
        return Cell(_("Failed"), tone="bad", note=standing.job.failure_text)
    return Cell(_("Running"), progress=standing.job.progress)


def frozen(report: Report) -> SessionEvaluation:
    """A stored report, in the shape that the pages show."""
    return SessionEvaluation(report, [PointStatus(e.run, e.channel, e.point, e) for e in report.evaluations])


def footnotes(report: Report) -> list[str]:
    notes = []
    if report.in_scope and any(evaluation.cmc is None for evaluation in report.evaluations):
        notes.append(f"{OUT_OF_SCOPE} " + _("This result is outside the laboratory's accredited scope."))
    if any(evaluation.output.floored for evaluation in report.evaluations):
        notes.append(
            f"{AT_CMC} "
            + _("U is the laboratory's best capability (CMC) at this point; the calculated U is smaller.")
        )
    if any(map(rounding_hides_verdict, report.evaluations)):
        notes.append(
            f"{BY_UNROUNDED} "
            + _(
                "Conformity is decided before rounding. The rounded figures alone would give another verdict."
            )
        )
    ways = {
        "monte_carlo": _("This result and its interval were found by the Monte Carlo method (JCGM 101)."),
        "second_order": _("This result's uncertainty includes the second-order terms of the model."),
    }
    used = {evaluation.remedy for evaluation in report.evaluations}
    notes += [f"{REMEDY_MARKS[remedy]} {text}" for remedy, text in ways.items() if remedy in used]
    if report.method.prints_total_error and any(e.output.decision for e in report.evaluations):
        notes.append(_("A result passes only if its total error, |e| + U, is within the tolerance."))
    return notes + [
        _("Channel %(name)s was not calibrated: %(reason)s") % {"name": name, "reason": reason}
        for name, reason in report.dead_channels.items()
    ]


def outside_limits(report: Report) -> list[str]:
    return [
        _("%(title)s was outside the procedure's limits.") % {"title": _(ambient.title)}
        for ambient in report.environment
        if not ambient.within_limits
    ]


def shortfalls(report: Report) -> list[str]:
    return [
        shortfall.in_words(
            place_of(report, PointStatus(shortfall.run, shortfall.channel, shortfall.point))
            if shortfall.point
            else ""
        )
        for shortfall in report.shortfalls
    ]


def departures(report: Report) -> str:
    """From the procedure, as a certificate states them: those that were typed, then those found."""
    return "\n".join(filter(None, [report.departures, *shortfalls(report)]))


def as_a_departure(shortfall: str) -> str:
    return _("%(shortfall)s The certificate states this as a departure.") % {"shortfall": shortfall}


def flaws(report: Report) -> list[str]:
    """One that stops the work is among the faults."""
    return [str(flaw) for flaw in report.flaws if not flaw.stops_work]


def exclusions(report: Report) -> list[str]:
    return [
        _("The reading %(value)s is excluded: %(reason)s")
        % {"value": figure(r.value), "reason": r.excluded_because}
        for r in report.readings
        if r.excluded_because
    ]


def cautions(report: Report) -> list[str]:
    """What does not stop the work, but a reviewer should see."""
    notes = [*about_the_records(report), *outside_limits(report), *exclusions(report)]
    notes += [*flaws(report), *map(as_a_departure, shortfalls(report))]
    notes += map(known_errors.statement, report.errors_used)
    if report.evaluations and report.accredited and not report.in_scope:
        notes.append(_(NONE_IN_SCOPE))
    if report.agreed.decision_rule and any(evaluation.limits is None for evaluation in report.evaluations):
        notes.append(_("A decision rule is agreed, but points with no tolerance get no verdict."))
    return [*notes, *about_the_budgets(report)]
