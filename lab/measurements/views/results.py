"""A session's results, and the budget behind each."""

from typing import Any
from urllib.parse import urlencode

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from lab.accounts.permissions import Permission, Request, may
from lab.measurements import results
from lab.measurements.appraisal import Appraisal, appraise
from lab.measurements.curves import value_at
from lab.measurements.forms import IndicationForm
from lab.measurements.models import MeasurementSession, State
from lab.measurements.worksheet import point_name
from lab.pages.budgets import budget_context
from lab.pages.fields import refusals_at
from lab.procedures.description import typeset
from lab.simulations import jobs

OPEN = (State.DRAFT, State.IN_REVIEW)


def tables_context(appraisal: Appraisal, point_url: str) -> dict[str, Any]:
    def link(run: str, channel: str, point: int) -> str:
        return f"{point_url}?{urlencode({'run': run, 'channel': channel, 'point': point})}"

    report = appraisal.report
    return {
        "appraisal": appraisal,
        "report": report,
        "sections": list(results.sections(report, appraisal.standings, link)),
        "footnotes": results.footnotes(report),
        "point_url": point_url,
    }


def results_context(request: Request, session: MeasurementSession) -> dict[str, Any]:
    """A POST also brings the Monte Carlo jobs into line with the readings; a GET changes nothing."""
    appraisal = appraise(session)
    runs_jobs = may(request.user, Permission.MEASURE)
    if request.method == "POST" and runs_jobs:
        jobs.keep_running(session.job_owner, appraisal.budgets)
    context = tables_context(appraisal, reverse("session_point", args=[session.pk]))
    return context | {"session": session, "cautions": results.cautions(appraisal.report)}


def live_results(request: Request, pk: int) -> HttpResponse:
    session = get_object_or_404(MeasurementSession, pk=pk)
    if session.state not in OPEN:
        return HttpResponse(headers={"HX-Refresh": "true"})
    return render(request, "measurements/results.html", results_context(request, session))


def point(request: Request, pk: int) -> HttpResponse:
    session = get_object_or_404(MeasurementSession, pk=pk, state__in=OPEN)
    return point_page(request, appraise(session), owner=session)


def point_page(request: HttpRequest, appraisal: Appraisal, *, owner: object) -> HttpResponse:
    wanted = tuple(request.GET.get(key, "") for key in ("run", "channel", "point"))
    standing = next((s for s in appraisal.standings if (s.run, s.channel, str(s.point.id)) == wanted), None)
    if standing is None:
        raise Http404
    report, evaluation = appraisal.report, standing.evaluation
    context: dict[str, Any] = {
        "owner": owner,
        "report": report,
        "standing": standing,
        "title": point_name(standing.point, report.unit),
        "group": results.group_title(report, standing.run, standing.channel),
        "equations": typeset(report.method.model),
        "points": [
            (point_name(s.point, report.unit), s.point.id)
            for s in appraisal.standings
            if (s.run, s.channel) == wanted[:2]
        ],
    }
    if evaluation:
        context |= budget_context(evaluation.outcome, evaluation.name)
        context |= {
            "statement": results.statement(evaluation.output),
            "verdict": results.verdict_of(evaluation),
            "validation": results.validation_cell(standing),
        }
    if fitted := report.curve_of(standing.run, standing.channel):
        form = IndicationForm(request.GET if "indication" in request.GET else None)
        if form.is_valid():
            with refusals_at(form, "indication"):
                context["on_curve"] = value_at(report, fitted, float(form.cleaned_data["indication"]))
        context |= {"fitted": fitted, "form": form}
    return render(request, "measurements/point.html", context)
