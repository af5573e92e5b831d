"""The list of software validations, and each one's page and PDF."""

from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from lab.accounts.models import Laboratory
from lab.accounts.permissions import Permission, Request, needs
from lab.documents.files import download
from lab.lists.listing import Column, Filter, list_page
from lab.quality.models import SoftwareValidation
from lab.quality.software import running, services
from lab.quality.software.report import report_context, report_pdf, verdict
from lab.refusal import Refusal
from lab.typesetting.tables import Cell
from uncertainty.version import VERSION


def validations(request: Request) -> HttpResponseBase:
    def when(run: SoftwareValidation) -> Cell:
        return Cell(date_format(timezone.localtime(run.at), "DATETIME_FORMAT"), run.get_absolute_url())

    def version(run: SoftwareValidation) -> Cell:
        return Cell(run.version, note=_("Running now") if run.fingerprint == running.fingerprint() else "")

    columns: list[Column[SoftwareValidation]] = [
        Column(_("When"), when, "at"),
        Column(_("Version"), version, "version"),
        Column(_("Fingerprint"), lambda run: run.fingerprint[:12]),
        Column(_("By"), lambda run: run.by or _("The command line"), "by__name"),
        Column(_("Figures that agree"), lambda run: f"{run.figures_passed} / {run.figures}"),
        Column(_("Verdict"), lambda run: verdict(run.passed), "passed"),
    ]
    verdicts = {
        "": (_("Any verdict"), Q()),
        "pass": (_("Pass"), Q(passed=True)),
        "fail": (_("Fail"), Q(passed=False)),
    }
    validated = _("Traza %(version)s is validated on this installation.") % {"version": VERSION}
    return list_page(
        request,
        SoftwareValidation.objects.select_related("by").defer("run_text"),
        columns,
        title=_("Software validation"),
        introduction=services.shortfall() or validated,
        empty=_("No validation yet. A manager runs the published examples here, in under a minute."),
        filters=[Filter("verdict", _("Verdict"), verdicts)],
        template="quality/software_list.html",
    )


@needs(Permission.MANAGE)
@require_POST
def validate(request: Request) -> HttpResponse:
    try:
        return redirect(services.validate(by=request.user))
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect("software_validations")


def validation(request: Request, pk: int) -> HttpResponse:
    kept = get_object_or_404(SoftwareValidation, pk=pk)
    context = report_context(kept.run, kept) | {
        "title": str(kept),
        "badge": verdict(kept.passed),
        "is_current": kept.fingerprint == running.fingerprint(),
    }
    return render(request, "quality/software.html", context)


@require_safe
def pdf(request: Request, pk: int) -> HttpResponse:
    kept = get_object_or_404(SoftwareValidation, pk=pk)
    return download(f"{kept}.pdf", report_pdf(kept.run, kept, Laboratory.current()), "application/pdf")
