"""Evaluating one point: its budget is bound, and its result comes from the GUM or its Monte Carlo job."""

from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from lab.measurements.evaluation.method_overrides import place_key, with_override
from lab.measurements.report.contents import Evaluation
from lab.procedures.binding.bench import Waiting
from lab.procedures.binding.bench_messages import for_the_bench
from lab.procedures.binding.budget import Terms, bind
from lab.procedures.binding.criteria import criteria_of
from lab.procedures.binding.inputs import PointBinding
from lab.procedures.binding.judging import judge
from lab.procedures.binding.limits import in_result_unit, is_of_another_kind
from lab.procedures.format.results import Figure
from lab.procedures.planning.plans import Point
from lab.refusal import Refusal
from lab.simulations import jobs
from lab.simulations.models import Job
from lab.typed_numbers import converts
from lab.typesetting.assessment import from_few_readings
from uncertainty import BudgetError, Result, evaluate
from uncertainty.results import OutputResult, ResultWarning
from uncertainty.rounding import significant, to_place, to_place_of
from uncertainty.units import convert
from uncertainty.version import VERSION


@dataclass(frozen=True)
class PointStatus:
    """One point: its evaluation and Monte Carlo job, or else why it has none."""

    run: str
    channel: str
    point: Point
    evaluation: Evaluation | None = None
    job: Job | None = None
    problem: str = ""
    waiting: bool = False
    # From the cells typed so far. It is shown on the bench, and goes no further.
    preview: Evaluation | None = None
    # All first-order sensitivities are zero, so u = 0. It needs second order or Monte Carlo.
    is_flat: bool = False
    fingerprint: str = ""
    # The role and the key of each standard that it draws on.
    drawn_on: frozenset[tuple[str, int]] = frozenset()

    @property
    def key(self) -> str:
        return place_key(self.run, self.channel, self.point.id)

    @property
    def needs_action(self) -> bool:
        assessment = self.evaluation.assessment if self.evaluation else None
        return self.is_flat or bool(assessment and assessment.needs_action)

    @property
    def is_simulating(self) -> bool:
        return self.evaluation is not None and (self.job is None or self.job.state == Job.State.PENDING)


def evaluate_point(
    binding: PointBinding, terms: Terms, running: dict[str, Job], overrides: dict[str, str]
) -> PointStatus:
    place = (binding.names.run, binding.names.channel, binding.point)
    name, override = (
        binding.definition.output.name,
        overrides.get(place_key(*place[:2], binding.point.id), ""),
    )
    try:
        bound = bind(binding, terms)
        budget = with_override(bound.budget, override)
        fingerprint = jobs.fingerprint(budget)
        job = running.get(fingerprint)
        result = Result.from_data(job.result) if job and job.result else evaluate(budget, monte_carlo=False)
        output = result.outputs[name]
        if output.U == 0 and not output.provisional:
            if output.coverage_method != "monte_carlo" and any(line.u for line in output.budget):
                problem = _("The GUM sees no uncertainty at a point. Report that point in another way.")
                return PointStatus(*place, problem=problem, is_flat=True)
            raise Refusal(
                _("The result has no uncertainty, which no certificate can state. Check the procedure.")
            )
        criteria = criteria_of(binding, result, terms)
        judgement = judge(criteria, result, name) if criteria else None
    except (BudgetError, Refusal) as error:
        return PointStatus(
            *place, problem=for_the_bench(error, binding.names), waiting=isinstance(error, Waiting)
        )
    reported, like = output.reported, _U_in_section_unit(output, binding)
    evaluation = Evaluation(
        run=place[0],
        channel=place[1],
        point=binding.point,
        engine=VERSION,
        budget=budget,
        result=result,
        limits=bound.limits,
        cmc=bound.cmc,
        least_U=bound.least_U,
        criteria=criteria,
        judgement=judgement,
        indication="" if bound.indication is None else to_place_of(bound.indication, like),
        figures=[
            _rounded(x, f, like, binding)
            for x, f in zip(bound.figures, binding.definition.figures, strict=True)
        ],
        # From the printed figures, so that a reader's own sum agrees.
        total_error=f"{abs(Decimal(reported.value)) + Decimal(reported.U):f}",
        measured_with=str(binding.names.choice),
        applied_corrections=binding.applied_corrections(),
        method_override=override,
        few_readings=from_few_readings(budget, name, output),
        formula_warnings=[ResultWarning.of("outside_range", text) for text in binding.names.warnings],
    )
    used = binding.names.choice.used
    drawn_on = frozenset((role, reference.standard.pk) for role in used for reference, _piece in used[role])
    return PointStatus(*place, evaluation, job, fingerprint=fingerprint, drawn_on=drawn_on)


def _U_in_section_unit(output: OutputResult, binding: PointBinding) -> str:
    """Figures beside the result end in the same place as this does."""
    unit = binding.bench.unit
    if is_of_another_kind(binding.definition):
        return significant(output.U / abs(in_result_unit(binding, 1, unit)), 2)
    if output.unit == unit:
        return output.reported.U
    return significant(convert(output.U, output.unit or "", unit, difference=True), 2)


def _rounded(number: float, figure: Figure, like: str, binding: PointBinding) -> str:
    """One of another kind than the points has six digits, unless the procedure gives its decimals."""
    if figure.decimals is not None:
        return to_place(number, -figure.decimals)
    if not figure.unit:
        return to_place_of(number, like)
    if converts(binding.bench.unit, figure.unit):
        return to_place_of(
            number, significant(convert(float(like), binding.bench.unit, figure.unit, difference=True), 2)
        )
    return significant(number, 6)
