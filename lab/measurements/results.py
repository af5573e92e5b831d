"""A report's results as tables, for the pages and for the certificate."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from lab.measurements.appraisal import Appraisal, Standing
from lab.measurements.models import Run
from lab.measurements.report import ChannelCurve, Evaluation, Report
from lab.pages.budgets import VERDICTS, assess, shown
from lab.pages.tables import Cell, Head, Table, figure
from uncertainty.results import OutputResult

OUT_OF_SCOPE, AT_CMC = "*", "†"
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


def statement(output: OutputResult) -> str:
    reported = output.reported
    if reported.interval:
        low, high = map(figure, reported.interval)
        return f"{figure(reported.value)} [{low}; {high}] {output.unit}"
    return f"({figure(reported.value)} ± {figure(reported.U)}) {output.unit}"


def limits_text(evaluation: Evaluation) -> str:
    low, high = evaluation.limits or (None, None)
    lower, upper = (
        figure(shown(end, 9 if low and high and low > 0 else 6, trimmed=True)) for end in (low, high)
    )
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


def sections(report: Report, standings: Sequence[Standing], link: Link | None) -> Iterator[Section]:
    """With a `link` to each point's budget, the tables are for the screen and also show the validation."""
    for run, channel in dict.fromkeys((standing.run, standing.channel) for standing in standings):
        group = [standing for standing in standings if (standing.run, standing.channel) == (run, channel)]
        unit = next((e.output.unit or "" for s in group if (e := s.evaluation or s.preview)), report.unit)
        heads = [
            Head(_("Nominal"), report.unit, True),
            Head(_("Label")),
            Head(_("Range"), report.unit, True),
            *(Head(_(title), report.unit, True, always=True) for title in report.method.figure_titles),
            Head(_(report.method.result_title), symbol="±\u00a0U", centred=True),
            Head("", numeric=True, symbol="k", always=True),
            Head("", "%", True, "p", always=True),
            Head(_("Total error"), unit, True),
            Head(_("Tolerance"), unit, centred=True),
            Head(_("Conformity")),
            Head("Monte Carlo", always=bool(link)),
        ]
        table = Table(heads, caption=group_title(report, run, channel))
        for standing in group:
            point = standing.point
            table.add(point.nominal, point.label, point.range, *_figures(report, standing, link))
        yield Section(run, channel, table.without_empty_columns(), report.curve_of(run, channel))


def _figures(report: Report, standing: Standing, link: Link | None) -> list[object]:
    evaluation = standing.evaluation or standing.preview
    if evaluation is None:
        why = Cell("–") if standing.waiting else Cell(_("No result"), tone="bad")
        return [*[""] * len(report.method.figure_titles), why, *[""] * 6]
    output = evaluation.output
    marks = OUT_OF_SCOPE * (report.in_scope and evaluation.cmc is None) + AT_CMC * output.floored
    url = link(standing.run, standing.channel, standing.point.id) if link and standing.evaluation else ""
    note = _("so far") if standing.preview else _("provisional") if output.provisional else ""
    return [
        *evaluation.figures,
        Cell(statement(output), url, mark=marks, note=note),
        output.reported.k,
        output.reported.probability,
        evaluation.total_error if report.method.prints_total_error else "",
        limits_text(evaluation) if link or output.decision else "",
        verdict_of(evaluation),
        validation_cell(standing) if url else "",
    ]


def validation_cell(standing: Standing) -> Cell:
    assessment = assess(standing.evaluation.output) if standing.evaluation else None
    if assessment:
        return assessment.badge
    if standing.job and standing.job.failure:
        return Cell(_("Failed"), tone="bad", note=standing.job.failure_text)
    return Cell(_("Running"), progress=standing.job.progress if standing.job else 0.0)


def frozen(report: Report) -> Appraisal:
    """A stored report, in the shape that the pages show."""
    return Appraisal(report, [Standing(e.run, e.channel, e.point, e) for e in report.evaluations])


def footnotes(report: Report) -> list[str]:
    notes = []
    if report.in_scope and any(evaluation.cmc is None for evaluation in report.evaluations):
        notes.append(f"{OUT_OF_SCOPE} " + _("This result is outside the laboratory's accredited scope."))
    if any(evaluation.output.floored for evaluation in report.evaluations):
        notes.append(
            f"{AT_CMC} "
            + _("U is the laboratory's best capability (CMC) at this point; the calculated U is smaller.")
        )
    return notes + [
        _("Channel %(name)s was not calibrated: %(reason)s") % {"name": name, "reason": reason}
        for name, reason in report.dead_channels.items()
    ]


def cautions(report: Report) -> list[str]:
    """What does not stop the work, but a reviewer should see."""
    notes = [
        _("%(title)s was outside the procedure's limits.") % {"title": _(ambient.title)}
        for ambient in report.environment
        if not ambient.within_limits
    ]
    notes += [
        _("The reading %(value)s is excluded: %(reason)s")
        % {"value": figure(r.value), "reason": r.excluded_because}
        for r in report.readings
        if r.excluded_because
    ]
    if report.evaluations and report.accredited and not report.in_scope:
        notes.append(
            _("No point is within the accredited scope, so the certificate will not mention accreditation.")
        )
    if report.agreed.decision_rule and any(evaluation.limits is None for evaluation in report.evaluations):
        notes.append(_("A decision rule is agreed, but points with no tolerance get no verdict."))
    return notes
