"""Quality pages that start from a measurement. An issued one is read from its certificate."""

from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from certificates.models import Certificate
from lab.accounts.models import Laboratory
from lab.accounts.permissions import Permission, Request, needs
from lab.documents.charts.drawing import pictures
from lab.documents.files import download
from lab.documents.pdf import render_pdf
from lab.lists.exporting import table_export
from lab.lists.listing import Column, list_page, one_of
from lab.measurements.evaluation.session import evaluate_session
from lab.measurements.models import SEARCHED, MeasurementSession, State
from lab.measurements.report.contents import Report
from lab.measurements.views.sessions import SESSION_COLUMNS, listed
from lab.quality.comparisons.views import form_from
from lab.quality.method_validation import method_context
from lab.typesetting.tables import Cell

HANDED_IN = (State.IN_REVIEW, State.ISSUED)


def _report_of(session: MeasurementSession) -> tuple[Report, int, Certificate | None]:
    """With the number of results that it will have when it is complete."""
    if certificate := Certificate.objects.filter(session=session).defer("pdf", "xml").first():
        return certificate.snapshot.report, len(certificate.snapshot.report.evaluations), certificate
    evaluated = evaluate_session(session)
    return evaluated.report, len(evaluated.statuses), None


def methods(request: Request) -> HttpResponseBase:
    def procedure(session: MeasurementSession) -> Cell:
        version = session.version
        url = reverse("method_validation", args=[session.pk])
        return Cell(version.local_title, url, note=f"{version.code} v{version.number}")

    columns: list[Column[MeasurementSession]] = [
        Column(_("Procedure"), procedure, "version__search_text"),
        *(column for column in SESSION_COLUMNS if column.order != "version__search_text"),
    ]
    states = [(state.value, state.label) for state in (State.DRAFT, *HANDED_IN)]
    return list_page(
        request,
        listed().exclude(state=State.CANCELLED),
        columns,
        title=_("Method validation"),
        introduction=_(
            "The GUM against Monte Carlo for a procedure, on the data of any of its measurements."
        ),
        empty=_("No measurements yet. Calibrate an instrument, and its procedure can be validated here."),
        searched=(*SEARCHED, "version__search_text"),
        filters=[one_of("state", _("State"), _("Any state"), states)],
    )


def _method(pk: int) -> dict[str, Any]:
    session = get_object_or_404(MeasurementSession.objects.exclude(state=State.CANCELLED), pk=pk)
    report, planned, certificate = _report_of(session)
    return method_context(report, planned) | {
        "session": session,
        "certificate": certificate,
        "title": _("Method validation"),
        "name": f"{_('Method validation')} {session.version.code} {session.reference}",
    }


def method(request: Request, pk: int) -> HttpResponseBase:
    context = _method(pk)
    certificate = context["certificate"]
    folder = (
        reverse("certificate_point", args=[certificate.pk])
        if certificate
        else reverse("session_point", args=[pk])
    )
    context["badge"] = replace(context["conclusion"], note="")
    context["drawn"] = [(point, pictures(point.charts, folder, **point.place)) for point in context["points"]]
    exported = table_export(request, context["name"], context["summary"])
    return exported or render(request, "quality/method.html", context)


def method_pdf(request: Request, pk: int) -> HttpResponse:
    context = _method(pk)
    if not context["complete"]:
        messages.error(request, context["conclusion"].note)
        return redirect("method_validation", pk)
    laboratory = Laboratory.current()
    context |= {
        "laboratory": laboratory,
        "today": laboratory.today(),
        "heading": _("Method validation report"),
    }
    pdf = render_pdf("quality/method_pdf.html", context)
    return download(f"{context['name']}.pdf", pdf, "application/pdf")


@needs(Permission.MEASURE)
def comparison(request: Request, pk: int) -> HttpResponse:
    session = get_object_or_404(MeasurementSession, pk=pk, state__in=HANDED_IN)
    return form_from(request, session, _report_of(session)[0])
