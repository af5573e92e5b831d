"""A session as it stands now: every point evaluated from today's records, and what keeps it from going on."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cache

from django.utils.translation import gettext as _

from lab.equipment.models import Standard, Study
from lab.equipment.standards.references import Reference, out_of_use, reasons_unfit, reference_on
from lab.measurements.entry.cell_text import fault_in
from lab.measurements.entry.worksheet import describe, run_titles
from lab.measurements.evaluation import known_errors, unit_checks
from lab.measurements.evaluation.accreditation import as_accredited_then
from lab.measurements.evaluation.cache import CacheKeys, LeastRecentlyUsed
from lab.measurements.evaluation.curves import channel_curve
from lab.measurements.evaluation.method_overrides import place_key, with_override
from lab.measurements.evaluation.particulars import particulars
from lab.measurements.models import MeasurementSession, Reading, StandardUse
from lab.measurements.report.contents import ChannelCurve, Evaluation, KnownError, Report
from lab.measurements.report.warnings import record_warnings
from lab.procedures.binding.auxiliary_tests import AuxiliaryTest, auxiliary_tests
from lab.procedures.binding.bench import Bench, Waiting
from lab.procedures.binding.bench_messages import for_the_bench
from lab.procedures.binding.budget import Terms, bind, is_relative
from lab.procedures.binding.cells import EXCLUDED, Slot
from lab.procedures.binding.inputs import ChannelBinding, PointBinding
from lab.procedures.dry_run.running import item_indicates
from lab.procedures.flaws import flaws_in_use
from lab.procedures.planning.plans import Point
from lab.procedures.planning.shortfalls import shortfalls
from lab.procedures.scope import current_scope
from lab.refusal import Refusal
from lab.simulations import jobs
from lab.simulations.models import Job
from lab.typesetting.assessment import from_few_readings
from uncertainty import Budget, BudgetError, Result, evaluate
from uncertainty.rounding import significant, to_place_of
from uncertainty.units import convert
from uncertainty.version import VERSION


@dataclass(frozen=True)
class PointStatus:
    """One point: its evaluation and Monte Carlo job, or else why it has none."""

    run: str
    channel: str
    point: Point
    evaluation: Evaluation | None = None
    budget: Budget | None = None
    job: Job | None = None
    problem: str = ""
    waiting: bool = False
    # From the cells typed so far. It is shown on the bench, and goes no further.
    preview: Evaluation | None = None
    # The GUM's first order sees none of its inputs' uncertainty, so only a remedy gives it a result.
    blind: bool = False
    fingerprint: str = ""
    # The role and the key of each standard that it draws on.
    drawn_on: frozenset[tuple[str, int]] = frozenset()

    @property
    def key(self) -> str:
        return place_key(self.run, self.channel, self.point.id)

    @property
    def needs_action(self) -> bool:
        assessment = self.evaluation.assessment if self.evaluation else None
        return self.blind or bool(assessment and assessment.needs_action)

    @property
    def is_simulating(self) -> bool:
        return self.budget is not None and (self.job is None or self.job.state == Job.State.PENDING)


@dataclass
class SessionEvaluation:
    """`faults` are wrong and `unfinished` is still to be typed. Either one keeps it from being submitted."""

    report: Report
    statuses: list[PointStatus]
    faults: list[str] = field(default_factory=list)
    unfinished: list[str] = field(default_factory=list)
    # Errors found in its standards that its results should use, and do not. Each is also a fault.
    errors_ignored: list[KnownError] = field(default_factory=list)

    @property
    def obstacles(self) -> list[str]:
        return self.faults + self.unfinished

    @property
    def budgets(self) -> list[Budget]:
        return [standing.budget for standing in self.statuses if standing.budget]

    @property
    def is_simulating(self) -> bool:
        return any(standing.is_simulating for standing in self.statuses)

    @property
    def is_running(self) -> bool:
        """`is_simulating` also counts the runs that are still to be started."""
        return any(standing.job and standing.is_simulating for standing in self.statuses)


_RECALLED: LeastRecentlyUsed[PointStatus] = LeastRecentlyUsed(600)


def evaluate_session(session: MeasurementSession, *, recall: bool = False) -> SessionEvaluation:
    """With `recall`, a point whose inputs have not changed is not worked out again."""
    readings = {reading.slot: reading for reading in session.readings.all()}
    standards, faults = standards_of(session)
    references = [reference for of_role in standards.values() for reference in of_role]
    unclear = unit_checks.unclear(session, references)
    faults += unclear
    bench = Bench(
        session.definition,
        session.plan,
        session.instrument,
        session.unit,
        {slot: EXCLUDED if r.excluded_because else r.value for slot, r in readings.items() if r.typed},
        standards,
        cache(lambda code: Study.objects.filter(code=code, made_on__lte=session.measured_on).first()),
        run_titles(session),
    )
    terms = Terms(session.decision_rule, session.guard, current_scope())
    running = jobs.jobs_of(session.job_owner)
    statuses: list[PointStatus] = []
    curves: list[ChannelCurve] = []
    tests: list[AuxiliaryTest] = []
    inputs = CacheKeys(session, bench, terms) if recall else None
    for run in [] if unclear else session.runs:
        for channel in session.live_channels:
            binding = ChannelBinding(bench, run, channel)
            so_far = ChannelBinding(replace(bench, skips_empty_cells=True), run, channel)
            group = []
            for point, partial in zip(binding.points, so_far.points, strict=True):
                key = inputs and inputs.of(run, channel, point.point)
                standing = _recalled(key, running) if key else None
                if standing is None:
                    own = as_accredited_then(terms, session.amended_report, point.point)
                    standing = _standing(point, own, running, session.remedies)
                    if standing.waiting:
                        standing = replace(standing, preview=_standing(partial, own, {}, {}).evaluation)
                    if key:
                        _RECALLED.put(key, standing)
                group.append(standing)
            statuses += group
            if group and channel == session.live_channels[0]:
                try:
                    tests += auxiliary_tests(binding.points[0].names)
                except Refusal as refusal:
                    faults.append(str(refusal))
            if session.definition.curve and group and all(standing.evaluation for standing in group):
                curves.append(channel_curve(binding, [s.evaluation for s in group if s.evaluation]))
    evaluations = [standing.evaluation for standing in statuses if standing.evaluation]
    drawn_on = {use for standing in statuses for use in standing.drawn_on}
    listed = _used(standards, drawn_on) if len(evaluations) == len(statuses) else standards
    used = [reference for of_role in listed.values() for reference in of_role]
    unused = [r.standard for r in references if all(r.standard != other.standard for other in used)]
    errors = known_errors.known_errors(
        references,
        [draw for s in statuses if (e := s.evaluation or s.preview) for draw in e.draws],
    )
    errors_used, errors_ignored = (errors, []) if session.uses_errors_found else ([], errors)
    faults += map(known_errors.ignored, errors_ignored)
    report = Report(
        **particulars(session, readings, listed),
        evaluations=evaluations,
        curves=curves,
        tests=tests,
        shortfalls=list(shortfalls(bench, session.runs, session.live_channels)),
        flaws=list(flaws_in_use(session.version, bench.readings, session.runs)),
        errors_used=errors_used,
        doubts=record_warnings(session, used, unused, evaluations),
    )
    faults += [str(flaw) for flaw in report.flaws if flaw.stops_work]
    if session.owner_changed:
        faults.append(_("The instrument has another owner now. Check the agreed terms under Details."))
    typing_faults, unfinished = _of_the_worksheet(session, readings)
    faults += typing_faults + _as_a_standard(session)
    faults += dict.fromkeys(
        s.problem for s in statuses if s.problem and not s.waiting and s.problem not in faults
    )
    if not (statuses or unclear):
        unfinished.append(_("There is nothing to measure yet. Add points."))
    # Points that wait for empty cells are already counted.
    unfinished += dict.fromkeys(s.problem for s in statuses if s.waiting and not (unfinished or faults))
    return SessionEvaluation(report, statuses, faults, unfinished, errors_ignored)


def standards_of(session: MeasurementSession) -> tuple[dict[str, list[Reference]], list[str]]:
    """The standards by role as they stood on the day, and why any of them may not be used."""
    uses = list(session.uses.select_related("standard"))
    found: dict[str, list[Reference]] = {}
    faults = []
    # An amendment is about work already done, which a standard's later fate does not forbid.
    proven = (
        set(StandardUse.objects.filter(session=session.amends_id).values_list("standard", flat=True))
        if session.amends_id
        else set()
    )
    for role, part in session.definition.standards.items():
        chosen = [use.standard for use in uses if use.role == role]
        if not chosen:
            faults.append(
                _("No standard is chosen as “%(role)s”. Choose one under Details.") % {"role": _(part.title)}
            )
        for standard in chosen:
            try:
                reference = reference_on(standard, session.measured_on, session.definition.unit)
            except Refusal as refusal:
                faults.append(str(refusal))
            else:
                reference.errors_found = known_errors.errors_in(reference, session)
                reference.uses_errors_found = session.uses_errors_found
                found.setdefault(role, []).append(reference)
                faults += [] if standard.pk in proven else out_of_use(standard)
                faults += reasons_unfit(reference, session.last_day)
    return found, faults


def _used(
    standards: dict[str, list[Reference]], drawn_on: set[tuple[str, int]]
) -> dict[str, list[Reference]]:
    """Those that a point draws on. A role that no budget reads, such as a comparator's, keeps them all."""
    return {
        role: [r for r in references if (role, r.standard.pk) in drawn_on] or references
        for role, references in standards.items()
    }


def _recalled(key: Hashable, running: dict[str, Job]) -> PointStatus | None:
    known = _RECALLED.get(key)
    if known is None:
        return None
    job = running.get(known.fingerprint)
    same_result = bool(job and job.result) == bool(known.job and known.job.result)
    return replace(known, job=job) if same_result else None


def _standing(
    binding: PointBinding, terms: Terms, running: dict[str, Job], remedies: dict[str, str]
) -> PointStatus:
    place = (binding.names.run, binding.names.channel, binding.point)
    name, remedy = binding.definition.output.name, remedies.get(place_key(*place[:2], binding.point.id), "")
    try:
        bound = bind(binding, terms)
        budget = with_override(bound.budget, remedy)
        fingerprint = jobs.fingerprint(budget)
        job = running.get(fingerprint)
        result = Result.from_data(job.result) if job and job.result else evaluate(budget, monte_carlo=False)
        output = result.outputs[name]
        if output.U == 0 and not output.provisional:
            if output.coverage_method != "monte_carlo" and any(line.u for line in output.budget):
                problem = _("The GUM sees no uncertainty at a point. Report that point in another way.")
                return PointStatus(*place, problem=problem, blind=True)
            raise Refusal(
                _("The result has no uncertainty, which no certificate can state. Check the procedure.")
            )
    except (BudgetError, Refusal) as error:
        return PointStatus(
            *place, problem=for_the_bench(error, binding.names), waiting=isinstance(error, Waiting)
        )
    reported, unit = output.reported, binding.bench.unit
    # Figures beside the result end in the same place as its U does.
    if is_relative(binding.definition):
        like = significant(convert(output.U, output.unit or "", "") * abs(float(binding.point.nominal)), 2)
    else:
        like = (
            reported.U
            if output.unit == unit
            else significant(convert(output.U, output.unit or "", unit, difference=True), 2)
        )
    evaluation = Evaluation(
        run=place[0],
        channel=place[1],
        point=binding.point,
        engine=VERSION,
        budget=budget.to_data(),
        result=result.to_data(),
        limits=bound.limits,
        cmc=bound.cmc,
        indication="" if bound.indication is None else to_place_of(bound.indication, like),
        figures=[to_place_of(figure, like) for figure in bound.figures],
        # From the printed figures, so that a reader's own sum agrees.
        total_error=f"{abs(Decimal(reported.value)) + Decimal(reported.U):f}",
        measured_with=str(binding.names.choice),
        draws=binding.draws(),
        remedy=remedy,
        few_readings=from_few_readings(budget, name, output),
    )
    used = binding.names.choice.used
    drawn_on = frozenset((role, reference.standard.pk) for role in used for reference, _piece in used[role])
    return PointStatus(*place, evaluation, budget, job, fingerprint=fingerprint, drawn_on=drawn_on)


def _of_the_worksheet(
    session: MeasurementSession, readings: dict[Slot, Reading]
) -> tuple[list[str], list[str]]:
    slots = session.slots()
    faults = [
        f"{describe(session, slot)}: {fault}"
        for slot in slots
        if slot in readings and (fault := fault_in(readings[slot]))
    ]
    # A parameter is asked for only by the formula that needs it.
    empty = [
        s
        for s in slots
        if not session.definition.is_parameter(s.name) and not (s in readings and readings[s].typed)
    ]
    if not empty:
        return faults, []
    first = describe(session, empty[0])
    return faults, [
        _("Cells still empty: %(count)d. The first is: %(first)s.") % {"count": len(empty), "first": first}
    ]


def _as_a_standard(session: MeasurementSession) -> list[str]:
    """A standard's own certificate feeds later budgets, so it must be fit for that."""
    if session.instrument.customer_id:
        return []
    standard = (
        Standard.objects.filter(pk=session.instrument_id).exclude(kind=Standard.Kind.CHARACTERISED).first()
    )
    if standard is None:
        return []
    faults = []
    if not standard.interval_months:
        faults.append(
            _("%(standard)s is a standard, so it needs a calibration interval.") % {"standard": standard}
        )
    if is_relative(session.definition):
        faults.append(_("A standard cannot be calibrated by a procedure whose result is relative."))
    is_set = standard.kind == Standard.Kind.PIECES
    if is_set and session.definition.curve:
        faults.append(_("Pieces cannot be calibrated by a procedure that fits a curve."))
    elif is_set and item_indicates(session.definition):
        faults.append(
            _(
                "This procedure finds the error of an instrument that indicates, which would give these "
                "pieces the wrong sign. Use one whose result is a piece's value or its deviation."
            )
        )
    names = [(is_set and point.label) or Decimal(point.nominal) for point in session.plan.points]
    if len(set(names)) < len(names):
        faults.append(_("A standard's points must differ. Give two pieces of one size a label each."))
    return faults
