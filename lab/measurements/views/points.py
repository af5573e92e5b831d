"""The budget behind one result, of a session or of a certificate, with its charts and exports."""

from typing import Any
from urllib.parse import urlencode

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from lab.accounts.permissions import Request
from lab.documents.budget_sheets import budget_rows, budget_sheets, csv_download, xlsx_download
from lab.documents.charts.budgets import budget_charts
from lab.documents.charts.drawing import picture_response, pictures
from lab.measurements.entry.worksheet import point_name
from lab.measurements.evaluation.curves import value_at
from lab.measurements.evaluation.session import PointStatus, SessionEvaluation, evaluate_session
from lab.measurements.forms import IndicationForm
from lab.measurements.models import MeasurementSession
from lab.measurements.report import provenance, tables
from lab.measurements.report.charts import session_charts
from lab.measurements.report.contents import Evaluation
from lab.measurements.views.results import OPEN
from lab.pages.fields import refusals_at
from lab.simulations.progress import progress_of
from lab.typesetting.budget_tables import budget_context
from uncertainty import Budget


def point(request: Request, pk: int) -> HttpResponse:
    session = get_object_or_404(MeasurementSession, pk=pk)
    if session.state not in OPEN:  # Back or a tab left open still leads here
        return redirect(getattr(session, "certificate", session))
    return point_page(request, evaluate_session(session), owner=session, session=session)


def chart(request: Request, pk: int, name: str) -> HttpResponse:
    session = get_object_or_404(MeasurementSession, pk=pk, state__in=OPEN)
    return chart_of(request, evaluate_session(session, recall=True), name)


def export(request: Request, pk: int, kind: str) -> HttpResponse:
    session = get_object_or_404(MeasurementSession, pk=pk, state__in=OPEN)
    return export_of(request, evaluate_session(session), kind, reference=session.reference)


def _place(standing: PointStatus) -> dict[str, str]:
    return {"run": standing.run, "channel": standing.channel, "point": str(standing.point.id)}


def _standing(request: HttpRequest, evaluated: SessionEvaluation) -> PointStatus:
    for standing in evaluated.statuses:
        if all(request.GET.get(key, "") == value for key, value in _place(standing).items()):
            return standing
    raise Http404


def _evaluation(standing: PointStatus) -> Evaluation:
    if standing.evaluation is None:
        raise Http404
    return standing.evaluation


def point_page(
    request: HttpRequest, evaluated: SessionEvaluation, *, owner: object, session: MeasurementSession
) -> HttpResponse:
    standing = _standing(request, evaluated)
    report, evaluation = evaluated.report, standing.evaluation
    context: dict[str, Any] = {
        "owner": owner,
        "report": report,
        "standing": standing,
        "place": urlencode(_place(standing)),
        "title": point_name(standing.point, report.unit),
        "group": tables.group_title(report, standing.run, standing.channel),
        "points": [
            (point_name(s.point, report.unit), s.point.id)
            for s in evaluated.statuses
            if (s.run, s.channel) == (standing.run, standing.channel)
        ],
    }
    if evaluation:
        budget = Budget.from_data(evaluation.budget), evaluation.outcome, evaluation.name
        context |= budget_context(*budget) | {
            "pictures": pictures(budget_charts(*budget), request.path, **_place(standing)),
            "readings": provenance.readings_behind(session, report, evaluation),
            "standards": provenance.standards_behind(report, evaluation),
            "worksheet_url": session.get_absolute_url(),
            "validation": tables.validation_cell(standing),
            "progress": progress_of([standing.job] if standing.budget else []),
        }
    if fitted := report.curve_of(standing.run, standing.channel):
        form = IndicationForm(request.GET if "indication" in request.GET else None)
        if form.is_valid():
            with refusals_at(form, "indication"):
                context["on_curve"] = value_at(report, fitted, float(form.cleaned_data["indication"]))
        context |= {"fitted": fitted, "form": form}
    return render(request, "measurements/point.html", context)


def chart_of(request: HttpRequest, evaluated: SessionEvaluation, name: str) -> HttpResponse:
    """A chart of the point that the address names, or else of the whole calibration."""
    if "point" not in request.GET:
        return picture_response(request, session_charts(evaluated).get(name))
    evaluation = _evaluation(_standing(request, evaluated))
    charts = budget_charts(Budget.from_data(evaluation.budget), evaluation.outcome, evaluation.name)
    return picture_response(request, charts.get(name))


def export_of(
    request: HttpRequest, evaluated: SessionEvaluation, kind: str, *, reference: str
) -> HttpResponse:
    standing, report = _standing(request, evaluated), evaluated.report
    evaluation = _evaluation(standing)
    group = tables.group_title(report, standing.run, standing.channel).replace(" · ", " ")
    name = " ".join(filter(None, (reference, group, point_name(standing.point, report.unit))))
    budget = Budget.from_data(evaluation.budget | {"title": name})
    name = name.replace("−", "-")
    if kind == "csv":
        return csv_download(name, budget_rows(budget, evaluation.outcome))
    if kind == "xlsx":
        return xlsx_download(name, budget_sheets(budget, evaluation.outcome))
    raise Http404
