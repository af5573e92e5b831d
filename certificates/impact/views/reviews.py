"""The pages of impact reviews."""

from collections.abc import Sequence
from datetime import timedelta

from django.db.models import Q
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext
from django.views.decorators.http import require_POST

from certificates.impact import services
from certificates.impact.forms import DecisionForm, FailureForm
from certificates.impact.tracing import Affected, affected_by
from certificates.impact.views import tables
from certificates.issuing.amending import open_amendment, use_errors_found
from certificates.models import Finding, Status
from lab.accounts.models import Laboratory
from lab.accounts.permissions import Permission, Request, may, needs
from lab.equipment.models import Failure, Standard
from lab.equipment.services import save_failure
from lab.lists.exporting import FORMATS, exported
from lab.lists.listing import Column, Filter, list_page
from lab.measurements.models import MeasurementSession
from lab.measurements.report.printed.places import some_places
from lab.pages.forms import Place, act, form_page, posted, reason_page
from lab.typesetting.tables import Cell


def _state(failure: Failure) -> Cell:
    return (
        Cell(_("Closed"), tone="plain") if failure.closed_on else Cell(pgettext("state", "Open"), tone="warn")
    )


FAILURE_COLUMNS: list[Column[Failure]] = [
    Column(
        gettext_lazy("Standard"),
        lambda f: Cell(f.standard, f.get_absolute_url(), note=f.reference),
        "standard__search_text",
    ),
    Column(gettext_lazy("From"), lambda f: f.since, "since"),
    Column(gettext_lazy("To"), lambda f: f.until, "until"),
    Column(gettext_lazy("Reason"), lambda f: f.reason),
    Column(gettext_lazy("Status"), _state, "closed_on"),
]


def failures(request: Request) -> HttpResponseBase:
    states = {
        "": (_("Open and closed"), Q()),
        "open": (pgettext("state", "Open"), Q(closed_on=None)),
        "closed": (_("Closed"), ~Q(closed_on=None)),
    }
    return list_page(
        request,
        Failure.objects.select_related("standard").order_by("-pk"),
        FAILURE_COLUMNS,
        title=_("Impact reviews"),
        introduction=_(
            "When a standard proves wrong: the certificates that relied on it, and the decision on each."
        ),
        empty=_("There is none. To start one, open the standard and press Trace its impact."),
        searched=("search_text", "standard__search_text"),
        filters=[Filter("state", _("Status"), states)],
    )


@needs(Permission.REVIEW)
def new(request: Request, pk: int) -> HttpResponse:
    standard, today = get_object_or_404(Standard, pk=pk), Laboratory.current().today()
    # A certificate of the last days is likely the one that found the error.
    good = standard.calibrations.filter(void_because="", calibrated_on__lt=today - timedelta(days=30)).first()
    return _form(request, Failure(standard=standard, since=good.calibrated_on if good else None, until=today))


@needs(Permission.REVIEW)
def edit(request: Request, pk: int) -> HttpResponse:
    return _form(request, get_object_or_404(Failure, pk=pk))


def _form(request: Request, failure: Failure) -> HttpResponse:
    return form_page(
        request,
        FailureForm(instance=failure, **posted(request)),
        lambda form: services.recompute(save_failure(form.edited(), by=request.user), by=request.user),
        title=_("Impact review"),
        subtitle=failure.standard,
        button=_("Find and recompute the certificates"),
        back=failure if failure.pk else failure.standard,
    )


def review(request: Request, pk: int) -> HttpResponseBase:
    failure = get_object_or_404(Failure, pk=pk)
    everything = affected_by(failure)
    lists = {
        "certificates": tables.certificates(failure, everything),
        "customers": tables.customers(everything),
    }
    if request.GET.get("export") in FORMATS and (table := lists.get(request.GET.get("table", ""))):
        return exported(
            str(table.caption), [head.title for head in table.heads], table.rows, request.GET["export"]
        )
    context = {
        "failure": failure,
        "badge": _state(failure),
        "found": tables.error_found(failure),
        "editable": not failure.closed_on and may(request.user, Permission.REVIEW),
        "unfinished": services.unfinished(everything),
        "unissued": tables.unissued(failure, everything),
        "compared_with_itself": _compared_with_itself(failure, everything),
        "minor": sum(map(services.is_minor, everything)),
        **lists,
    }
    return render(request, "certificates/impact.html", context)


def _compared_with_itself(failure: Failure, everything: Sequence[Affected]) -> str:
    """The numbers of the certificates that rest on the very certificate chosen to show the error."""
    if failure.found_in is None:
        return ""
    # Release 0.1.0 stored that no result moves, which holds only after an adjustment.
    effects = [Finding.Effect.UNKNOWN] + ([] if failure.found_in.adjusted else [Finding.Effect.NONE])
    unknown = [a.certificate.pk for a in everything if a.finding.effect in effects]
    resting = failure.found_in.certificates_resting.order_by("sequence").values_list("pk", "number")
    numbers = [number for key, number in resting if key in unknown]
    return some_places(numbers)


def finding(request: Request, pk: int, certificate: int) -> HttpResponse:
    failure = get_object_or_404(Failure, pk=pk)
    affected = next((a for a in affected_by(failure) if a.certificate.pk == certificate), None)
    if affected is None:
        raise Http404
    return form_page(
        request,
        DecisionForm(instance=affected.finding, **posted(request)),
        lambda form: _after_deciding(services.decide(form.edited(), by=request.user), affected),
        title=_("Impact on %(number)s") % {"number": affected.certificate.number},
        subtitle=failure,
        back=failure,
        button=_("Record the decision"),
        template="certificates/finding.html",
        affected=affected,
        badge=tables.effect_badge(affected.finding.effect),
        amendment=open_amendment(affected.certificate),
        table=tables.moves(affected.finding),
        overall=tables.overall_verdicts(affected.finding),
        editable=not failure.closed_on and may(request.user, Permission.REVIEW),
    )


def _after_deciding(finding: Finding, affected: Affected) -> Place:
    """The page to go to next. A decision to amend or withdraw leads straight to that form."""
    certificate = affected.certificate
    routes = {"amend": "certificate_amend", "withdraw": "certificate_withdraw"}
    if finding.decision in routes and certificate.status == Status.VALID and not open_amendment(certificate):
        return reverse(routes[finding.decision], args=[certificate.pk])
    return finding.failure


@require_POST
@needs(Permission.REVIEW)
def recompute(request: Request, pk: int) -> HttpResponse:
    failure = get_object_or_404(Failure, pk=pk)
    return act(
        request, lambda: services.recompute(failure, by=request.user), done=_("Recomputed."), back=failure
    )


@needs(Permission.REVIEW)
def let_stand(request: Request, pk: int) -> HttpResponse:
    failure = get_object_or_404(Failure, pk=pk)
    return reason_page(
        request,
        failure,
        lambda reason: services.let_minor_ones_stand(failure, by=request.user, reason=reason),
        title=_("Let them stand"),
        introduction=_(
            "This decides every undecided certificate whose results move by less than U and keep their "
            "verdicts."
        ),
    )


@needs(Permission.REVIEW)
def close(request: Request, pk: int) -> HttpResponse:
    failure = get_object_or_404(Failure, pk=pk)
    return reason_page(
        request,
        failure,
        lambda reason: services.close(failure, by=request.user, conclusion=reason),
        title=_("Close the review"),
        introduction=_(
            "Say what was concluded, and what keeps it from happening again. The error found still stops "
            "any work that it reaches."
        ),
    )


@needs(Permission.REVIEW)
def reopen(request: Request, pk: int) -> HttpResponse:
    failure = get_object_or_404(Failure, pk=pk)
    return reason_page(
        request,
        failure,
        lambda reason: services.reopen(failure, by=request.user, reason=reason),
        title=_("Reopen the review"),
        introduction=_("Its decisions stay, and its history keeps the conclusion."),
    )


@require_POST
@needs(Permission.MEASURE)
def use_errors(request: Request, pk: int) -> HttpResponse:
    session = get_object_or_404(MeasurementSession, pk=pk)
    wanted = request.POST.get("use") == "yes"
    return act(
        request, lambda: use_errors_found(session, wanted, by=request.user), done=_("Saved."), back=session
    )
