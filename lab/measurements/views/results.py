"""A session's results."""

from typing import Any
from urllib.parse import urlencode

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from lab.accounts.permissions import Permission, Request, may
from lab.documents.charts import pictures
from lab.measurements import results
from lab.measurements.appraisal import Appraisal, appraise
from lab.measurements.charts import session_charts
from lab.measurements.hints import hints
from lab.measurements.models import MeasurementSession, State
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
        "test_tables": results.test_tables(report),
        "point_url": point_url,
        "pictures": pictures(session_charts(appraisal), point_url),
    }


def results_context(request: Request, session: MeasurementSession) -> dict[str, Any]:
    """A POST also brings the Monte Carlo jobs into line with the readings; a GET changes nothing."""
    appraisal = appraise(session)
    runs_jobs = may(request.user, Permission.MEASURE)
    if request.method == "POST" and runs_jobs:
        jobs.keep_running(session.job_owner, appraisal.budgets)
    context = tables_context(appraisal, reverse("session_point", args=[session.pk]))
    return context | {
        "session": session,
        "cautions": results.cautions(appraisal.report),
        "hints": hints(session, appraisal),
    }


def live_results(request: Request, pk: int) -> HttpResponse:
    session = get_object_or_404(MeasurementSession, pk=pk)
    if session.state not in OPEN:
        return HttpResponse(headers={"HX-Refresh": "true"})
    return render(request, "measurements/results.html", results_context(request, session))
