"""A session's results."""

from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from lab.accounts.permissions import Permission, Request, may
from lab.documents.charts import pictures
from lab.measurements import results, runs
from lab.measurements.appraisal import Appraisal, appraise
from lab.measurements.charts import session_charts
from lab.measurements.hints import hints
from lab.measurements.models import MeasurementSession, State
from lab.measurements.seen import record_for_the_page
from lab.measurements.views.remedy import remedy_context
from lab.refusal import Refusal
from lab.simulations import jobs
from lab.simulations.models import Job
from lab.simulations.outlook import outlook_of

OPEN = (State.DRAFT, State.IN_REVIEW)
_RUN_ACTIONS = {"cancel": runs.cancel, "restart": runs.restart}


def tables_context(appraisal: Appraisal, point_url: str) -> dict[str, Any]:
    def link(run: str, channel: str, point: int) -> str:
        return f"{point_url}?{urlencode({'run': run, 'channel': channel, 'point': point})}"

    report = appraisal.report
    return {
        "appraisal": appraisal,
        "report": report,
        "sections": list(results.sections(report, appraisal.standings, link)),
        "footnotes": results.footnotes(report),
        "departures": results.departures(report),
        "test_tables": results.test_tables(report),
        "outlook": outlook_of([standing.job for standing in appraisal.standings if standing.budget]),
        "point_url": point_url,
        "pictures": pictures(session_charts(appraisal), point_url),
    }


def results_context(request: Request, session: MeasurementSession) -> dict[str, Any]:
    """A POST also brings the Monte Carlo jobs into line with the readings; a GET changes nothing."""
    appraisal = appraise(session, recall=True)
    runs_jobs = may(request.user, Permission.MEASURE)
    held_back = 0
    if request.method == "POST" and runs_jobs:
        held_back = jobs.keep_running(session.job_owner, appraisal.budgets, by=request.user)
        appraisal = _with_runs_just_started(session, appraisal)
    is_theirs = (
        runs_jobs and session.state == State.DRAFT and session.version.procedure.authorises(request.user)
    )
    context = tables_context(appraisal, reverse("session_point", args=[session.pk]))
    return context | {
        "session": session,
        **(remedy_context(session, appraisal) if is_theirs else {}),
        "controls_runs": is_theirs,
        "over_limit": jobs.too_many_jobs() if held_back else "",
        "cautions": results.cautions(appraisal.report),
        "hints": hints(session, appraisal),
        "record": record_for_the_page(session, appraisal),
    }


def _with_runs_just_started(session: MeasurementSession, appraisal: Appraisal) -> Appraisal:
    if all(standing.job for standing in appraisal.standings if standing.budget):
        return appraisal
    # One that has already ended is left to the next request, which reads its result.
    started = {
        key: job for key, job in jobs.jobs_of(session.job_owner).items() if job.state == Job.State.PENDING
    }
    standings = [replace(s, job=s.job or started.get(s.fingerprint)) for s in appraisal.standings]
    return replace(appraisal, standings=standings)


def live_results(request: Request, pk: int) -> HttpResponse:
    session = get_object_or_404(
        MeasurementSession.objects.select_related("version__procedure", "instrument__customer"), pk=pk
    )
    if session.state not in OPEN:
        return HttpResponse(headers={"HX-Refresh": "true"})
    if action := _RUN_ACTIONS.get(request.POST.get("runs", "")):
        try:
            action(session, by=request.user)
        except Refusal as refusal:
            messages.error(request, str(refusal))
            return HttpResponse(headers={"HX-Refresh": "true"})
        # The page asks for its results again in its own queue, so that older ones never replace newer ones.
        return HttpResponse(status=204, headers={"HX-Trigger": "readings-saved"})
    return render(request, "measurements/results.html", results_context(request, session))
