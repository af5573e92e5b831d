from datetime import timedelta

from django.db import transaction
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from certificates.models import Certificate, listed
from lab.accounts.permissions import Request
from lab.audit import trail
from lab.documents.files import download
from lab.equipment.chain import chain_of
from lab.equipment.models import Calibration
from lab.lists.listing import Column, Filter, list_page, one_of
from lab.measurements.results import cautions, frozen
from lab.measurements.views import points
from lab.measurements.views.results import tables_context
from lab.pages.budgets import VERDICTS
from lab.pages.tables import Cell

CERTIFICATE_COLUMNS: list[Column[Certificate]] = [
    Column(gettext_lazy("Number"), lambda c: Cell(c.number, c.get_absolute_url()), "sequence"),
    Column(gettext_lazy("Item"), lambda c: c.item_name, "item_name"),
    Column(gettext_lazy("Customer"), lambda c: c.customer_name or gettext_lazy("Own"), "customer_name"),
    Column(gettext_lazy("Measured"), lambda c: c.measured_on, "measured_on"),
    Column(gettext_lazy("Issued"), lambda c: c.issued_on, "issued_on"),
    Column(gettext_lazy("Conformity"), lambda c: VERDICTS.get(c.verdict), "verdict"),
]


def certificates(request: Request) -> HttpResponse:
    today = timezone.localdate()
    periods = {
        "": (_("Any time"), Q()),
        "month": (_("Last 30 days"), Q(issued_on__gte=today - timedelta(days=30))),
        "year": (_("This year"), Q(issued_on__year=today.year)),
        "before": (_("Last year"), Q(issued_on__year=today.year - 1)),
    }
    verdicts = [(key, cell.text) for key, cell in VERDICTS.items()]
    return list_page(
        request,
        listed(),
        CERTIFICATE_COLUMNS,
        title=_("Certificates"),
        empty=_("No certificates yet. One is issued when a manager approves a measurement."),
        filters=[
            Filter("issued", _("Issued"), periods),
            one_of("verdict", _("Conformity"), _("Any verdict"), verdicts),
        ],
    )


def certificate(request: Request, pk: int) -> HttpResponse:
    record = get_object_or_404(Certificate.objects.defer("pdf"), pk=pk)
    report = record.snapshot.report
    used = Calibration.objects.filter(pk__in=[used.calibration_id for used in report.standards]).order_by(
        "pk"
    )
    context = {
        "certificate": record,
        "snapshot": record.snapshot,
        "badge": VERDICTS.get(record.verdict),
        "cautions": cautions(report),
        "chains": [chain_of(calibration) for calibration in used],
    }
    context |= tables_context(frozen(report), reverse("certificate_point", args=[pk]))
    return render(request, "certificates/certificate.html", context)


def point(request: Request, pk: int) -> HttpResponse:
    record = get_object_or_404(Certificate.objects.defer("pdf"), pk=pk)
    return points.point_page(request, frozen(record.snapshot.report), owner=record)


def chart(request: Request, pk: int, name: str) -> HttpResponse:
    record = get_object_or_404(Certificate.objects.defer("pdf"), pk=pk)
    return points.chart_of(request, frozen(record.snapshot.report), name)


def export(request: Request, pk: int, kind: str) -> HttpResponse:
    record = get_object_or_404(Certificate.objects.defer("pdf"), pk=pk)
    return points.export_of(request, frozen(record.snapshot.report), kind, reference=record.number)


def pdf(request: Request, pk: int) -> HttpResponse:
    record = get_object_or_404(Certificate.objects.defer("snapshot_text"), pk=pk)
    with transaction.atomic():
        trail.record(record, gettext_noop("downloaded"), by=request.user)
    return download(f"{record.number}.pdf", bytes(record.pdf), "application/pdf")


def snapshot(request: Request, pk: int) -> HttpResponse:
    record = get_object_or_404(Certificate.objects.defer("pdf"), pk=pk)
    return download(f"{record.number}.json", record.snapshot_text, "application/json")
