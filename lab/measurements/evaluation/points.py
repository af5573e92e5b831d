"""Evaluating one point: its budget is bound, and its result comes from the GUM or its Monte Carlo job."""

from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from lab.measurements.evaluation.method_overrides import place_key, with_override
from lab.measurements.report.contents import Evaluation
from lab.procedures.binding.bench import Waiting
from lab.procedures.binding.bench_messages import for_the_bench
from lab.procedures.binding.budget import Terms, bind, is_relative
from lab.procedures.binding.inputs import PointBinding
from lab.procedures.planning.plans import Point
from lab.refusal import Refusal
from lab.simulations import jobs
from lab.simulations.models import Job
from lab.typesetting.assessment import from_few_readings
from uncertainty import BudgetError, Result, evaluate
from uncertainty.results import ResultWarning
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
        budget=budget,
        result=result,
        limits=bound.limits,
        cmc=bound.cmc,
        indication="" if bound.indication is None else to_place_of(bound.indication, like),
        figures=[to_place_of(figure, like) for figure in bound.figures],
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
