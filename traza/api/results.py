"""A session's results. Nothing here computes or rounds."""

from typing import Any, Literal

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from ninja import Router
from pydantic import Field

from certificates.models import listed
from lab.accounts.permissions import Request
from lab.measurements.entry.seen_digest import digest_of
from lab.measurements.evaluation.session import PointStatus, evaluate_session
from lab.measurements.models import MeasurementSession, State
from lab.measurements.report import tables
from lab.measurements.report.contents import ChannelCurve, Evaluation, Report
from lab.procedures.binding.auxiliary_tests import AuxiliaryTest
from lab.procedures.planning.plans import Point
from lab.refusal import Refusal
from traza.api.schemas import Shown, only_known
from uncertainty.results import Verdict

router = Router(tags=["Results"])
Check = Literal["not_started", "running", "failed", "cancelled", "validated", "not_validated", "done"]


class Figures(Shown):
    """Decimal text, rounded as the certificate prints it."""

    value: str
    U: str
    k: str
    probability: str = Field(description="In percent.")
    unit: str | None
    interval: tuple[str, str] | None = Field(
        description="Where the result is stated as an interval, not as ± U."
    )
    indication: str = Field(description="In the session's unit.")
    verdict: Verdict | None
    accredited: bool
    raised_to_cmc: bool
    provisional: bool = Field(description="These figures will be replaced when Monte Carlo has run.")


class PointResult(Shown):
    run: str
    channel: str
    point: Point
    figures: Figures | None
    problem: str = Field(description="Why there are no figures, or why Monte Carlo stopped.")
    monte_carlo: Check
    budget: dict[str, Any] | None = Field(None, description="With `budgets=true`.")
    result: dict[str, Any] | None = Field(None, description="With `budgets=true`: the engine's whole result.")


class Results(Shown):
    state: State
    certificate: int | None = Field(description="Once there is one, the results are those of its snapshot.")
    title: str
    meaning: str = Field(description="Whether each result is a `value`, an `error` or a `correction`.")
    unit: str = Field(description="Of the nominal values and the indications.")
    obstacles: list[str] = Field(description="What keeps it from being submitted.")
    cautions: list[str]
    seen: str = Field(description="Stands for these results. Give it to `submit`, to hand in only these.")
    points: list[PointResult]
    tests: list[AuxiliaryTest]
    curves: list[ChannelCurve]


def _figures(evaluation: Evaluation, report: Report) -> Figures:
    output = evaluation.output
    return Figures(
        **output.reported.model_dump(include={"value", "U", "k", "probability", "interval"}),
        unit=output.unit,
        indication=evaluation.indication,
        verdict=output.decision.verdict if output.decision else None,
        accredited=report.accredited and evaluation.cmc is not None,
        raised_to_cmc=output.floored,
        provisional=output.provisional,
    )


def _check(standing: PointStatus) -> Check:
    output = standing.evaluation.output if standing.evaluation else None
    if output and output.validation:
        return "validated" if output.validation.validated else "not_validated"
    if output and output.monte_carlo:
        return "done"
    by_state: dict[str, Check] = {
        "pending": "running",
        "failed": "failed",
        "cancelled": "cancelled",
        "done": "done",
    }
    return by_state[standing.job.state] if standing.job else "not_started"


def _point(standing: PointStatus, report: Report, with_budget: bool) -> PointResult:
    evaluation = standing.evaluation
    return PointResult(
        run=standing.run,
        channel=standing.channel,
        point=standing.point,
        figures=_figures(evaluation, report) if evaluation else None,
        problem=standing.problem or (standing.job.failure_text if standing.job else ""),
        monte_carlo=_check(standing),
        budget=evaluation.budget if evaluation and with_budget else None,
        result=evaluation.result if evaluation and with_budget else None,
    )


@router.get("/sessions/{int:id}/results", response=Results)
def read_results(request: Request, id: int, budgets: bool = False) -> Results:
    """A point has figures once all its cells are filled. Only those of an issued session are final."""
    only_known(request, "budgets")
    session = get_object_or_404(MeasurementSession, pk=id)
    if session.state == State.CANCELLED:
        raise Refusal(_("This measurement was cancelled, so it has no results."))
    certificate = listed("snapshot_text").filter(session=session).first()
    evaluated = tables.frozen(certificate.snapshot.report) if certificate else evaluate_session(session)
    report = evaluated.report
    return Results(
        state=State(session.state),
        certificate=certificate.pk if certificate else None,
        title=_(report.method.result_title),
        meaning=report.method.meaning,
        unit=report.unit,
        obstacles=evaluated.obstacles,
        seen=digest_of(session, evaluated),
        cautions=tables.cautions(report),
        points=[_point(standing, report, budgets) for standing in evaluated.statuses],
        tests=report.tests,
        curves=report.curves,
    )
