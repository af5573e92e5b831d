"""The list of standards, and the pages of their certificates."""

from typing import Any

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from lab.accounts.permissions import Permission, Request, action_if_allowed, needs
from lab.equipment import services, unclear_units
from lab.equipment.forms.calibrations import FORMS
from lab.equipment.forms.instruments import StandardForm
from lab.equipment.models import Calibration, Standard
from lab.equipment.standards.certified_results import MEANINGS, METHODS, CertifiedResults
from lab.equipment.standards.plausibility import cautions_about
from lab.equipment.standards.traceability_chain import chain_of
from lab.equipment.views.instruments import INSTRUMENT_COLUMNS, status_filter
from lab.lists.listing import Column, list_page
from lab.pages.forms import form_page, posted, reason_page
from lab.typesetting.tables import Head, Table

STANDARD_COLUMNS: list[Column[Any]] = [c for c in INSTRUMENT_COLUMNS if c.order != "customer__search_text"]


def standards(request: Request) -> HttpResponseBase:
    return list_page(
        request,
        Standard.objects.order_by("search_text"),
        STANDARD_COLUMNS,
        title=_("Standards"),
        empty=_("No standards yet. Register one with its certificate, and every budget can draw on it."),
        filters=[status_filter()],
        actions=action_if_allowed(
            request, Permission.MEASURE, _("Register a standard"), reverse("standard_new")
        ),
    )


@needs(Permission.MEASURE)
def standard_new(request: Request) -> HttpResponse:
    def save(form: StandardForm) -> str:
        return reverse("calibration_new", args=[services.save_instrument(form.edited(), by=request.user).pk])

    return form_page(
        request,
        StandardForm(instance=Standard(), **posted(request)),
        save,
        title=_("Register a standard"),
        done=_("Saved. Now enter its certificate."),
        back="standards",
    )


@needs(Permission.MEASURE)
def calibration_new(request: Request, pk: int) -> HttpResponse:
    return _calibration_form(request, Calibration(standard=get_object_or_404(Standard, pk=pk)))


@needs(Permission.MEASURE)
def calibration_edit(request: Request, pk: int) -> HttpResponse:
    return _calibration_form(request, get_object_or_404(Calibration, pk=pk))


def _calibration_form(request: Request, record: Calibration) -> HttpResponse:
    return form_page(
        request,
        FORMS[record.standard.kind](instance=record, **posted(request)),
        lambda form: services.save_calibration(
            form.edited(),
            by=request.user,
            scan=form.cleaned_data["upload"],
            reason=form.cleaned_data.get("reason", ""),
        ),
        title=_("Correct a certificate") if record.pk else _("Enter a certificate"),
        subtitle=record.standard,
        back=record if record.pk else record.standard,
    )


def calibration(request: Request, pk: int) -> HttpResponse:
    record = get_object_or_404(Calibration, pk=pk)
    results = record.results
    context = {
        "calibration": record,
        "meaning": MEANINGS[results.meaning],
        "method": METHODS[results.method] if record.standard.kind != Standard.Kind.PIECES else "",
        "tables": [table for table in _result_tables(results) if table.rows],
        "chain": chain_of(record),
        "cautions": [*unclear_units.in_record(record.standard), *cautions_about(record)],
    }
    return render(request, "equipment/calibration.html", context)


def _result_tables(results: CertifiedResults) -> list[Table]:
    result = Head(
        {"value": _("Value"), "error": _("Error"), "correction": _("Correction")}[results.meaning],
        results.result_unit,
        True,
    )
    points = Table(
        [
            Head(_("Nominal"), results.unit, True),
            result,
            Head("", results.uncertainty_unit, True, "U"),
            Head("", "", True, "k"),
            Head(_("Degrees of freedom"), "", True),
            Head(_("Marking")),
            Head(_("Maximum permissible error"), results.uncertainty_unit, True),
        ]
    )
    for p in results.points:
        points.add(p.nominal, p.result, p.U, p.k, p.dof or "∞", p.label, p.mpe)
    characteristics = Table([Head(_("Characteristic")), Head(_("At"), results.unit, True), result])
    for c in results.characteristics:
        characteristics.add(_(c.name), c.at, c.value)
    terms = (
        list(zip(results.curve.coefficients, results.curve.covariance, strict=True)) if results.curve else []
    )
    curve = Table(
        [
            Head(""),
            Head(_("Coefficient"), "", True),
            *(Head(f"cov(b{i})", "", True) for i in range(len(terms))),
        ]
    )
    for i, (coefficient, row) in enumerate(terms):
        curve.add(f"b{i}", coefficient, *row)
    return [points.without_empty_columns(), characteristics, curve]


@needs(Permission.REVIEW)
def calibration_void(request: Request, pk: int) -> HttpResponse:
    record = get_object_or_404(Calibration, pk=pk)
    return reason_page(
        request,
        record,
        lambda reason: services.void_calibration(record, by=request.user, reason=reason),
        title=_("Void this certificate"),
        introduction=_("It stays on record, and no new budget will use it."),
    )


@needs(Permission.MEASURE)
def withdraw(request: Request, pk: int) -> HttpResponse:
    standard = get_object_or_404(Standard, pk=pk)
    return reason_page(
        request,
        standard,
        lambda reason: services.withdraw(standard, by=request.user, reason=reason),
        title=_("Withdraw this standard"),
        introduction=_(
            "No measurement that uses it can be submitted or approved until a manager reinstates it."
        ),
    )


@needs(Permission.REVIEW)
def reinstate(request: Request, pk: int) -> HttpResponse:
    standard = get_object_or_404(Standard, pk=pk)
    return reason_page(
        request,
        standard,
        lambda reason: services.reinstate(standard, by=request.user, reason=reason),
        title=_("Reinstate this standard"),
    )
