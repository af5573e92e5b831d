"""The review queue, and the page on which a measurement is approved or returned."""

from dataclasses import replace
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Max
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from certificates.issuing import approval
from certificates.models import Certificate
from certificates.rendering.pdf import render_certificate
from certificates.review import differences, previous_calibration
from certificates.review.checks import checks
from certificates.review.review import Review
from certificates.views.summary import facts_of
from lab.accounts.forms import PasswordForm
from lab.accounts.permissions import Permission, Request, may, needs
from lab.audit import trail
from lab.lists.listing import Column, list_page
from lab.measurements import lifecycle
from lab.measurements.models import SEARCHED, MeasurementSession, State
from lab.measurements.report.contents import Report
from lab.measurements.views.method_overrides import overrides_context
from lab.measurements.views.results import tables_context
from lab.measurements.views.sessions import SESSION_COLUMNS, listed
from lab.pages.forms import form_page, posted, reason_page
from lab.refusal import Refusal
from lab.simulations import jobs
from lab.typesetting.tables import Cell

TO_REVIEW = replace(SESSION_COLUMNS[0], cell=lambda s: Cell(s.reference, reverse("review", args=[s.pk])))


def queue(request: Request) -> HttpResponseBase:
    waiting = listed().filter(state=State.IN_REVIEW).annotate(submitted=Max("submissions__at"))
    columns: list[Column[Any]] = [
        TO_REVIEW if may(request.user, Permission.REVIEW) else SESSION_COLUMNS[0],
        *SESSION_COLUMNS[1:-1],
        Column(
            _("Submitted"),
            lambda s: Cell(timezone.localdate(s.submitted), note=_("amendment") if s.amends_id else ""),
            "submitted",
        ),
    ]
    return list_page(
        request,
        waiting.order_by("submitted", "pk"),
        columns,
        title=_("Waiting for review"),
        empty=_("Nothing is waiting."),
        searched=SEARCHED,
    )


class ApprovalForm(PasswordForm):
    seen = forms.CharField(widget=forms.HiddenInput)
    acknowledgement = forms.CharField(
        label=gettext_lazy("Or say why you accept these points as they are"),
        widget=forms.Textarea,
        required=False,
        max_length=2000,
    )
    stands_because = forms.CharField(
        label=gettext_lazy("Why these results stand although a standard was in doubt"),
        widget=forms.Textarea,
        required=False,
        max_length=2000,
    )


@never_cache
@sensitive_post_parameters("password")
@needs(Permission.REVIEW)
def review(request: Request, pk: int) -> HttpResponse:
    session = get_object_or_404(MeasurementSession, pk=pk)
    polling = bool(request.headers.get("HX-Request"))
    if session.state != State.IN_REVIEW:
        is_looked_at = "Traza-Check" not in request.headers
        if is_looked_at and session.state == State.DRAFT and (taken := lifecycle.taking_back(session)):
            message = _("%(person)s took this back before it was approved. Nothing was issued.")
            messages.error(request, message % {"person": taken.content["actor_name"]})
        # Also where a second click on Approve arrives.
        elsewhere = redirect(getattr(session, "certificate", session))
        return HttpResponse(headers={"HX-Redirect": elsewhere.url}) if polling else elsewhere
    current = Review.of(session)
    if polling and request.method == "POST":
        jobs.keep_running(session.job_owner, current.evaluated.budgets)
        if current.evaluated.is_simulating and not current.evaluated.is_running:
            current = Review.of(session)  # with the runs that have just been started
    form = ApprovalForm(request, initial={"seen": current.digest}, **({} if polling else posted(request)))
    seen = form.data.get("seen", "")
    if form.is_bound:
        # If this approval is refused, the page shows the current content, so the form gets its digest.
        form.data["seen"] = current.digest  # type: ignore[index]
    if form.is_bound and seen != current.digest:
        # Shown even if there are other errors. Otherwise retyping a password would approve changed content.
        form.add_error(None, approval.changed_since_seen())

    def approve(form: ApprovalForm) -> Certificate:
        data = form.cleaned_data
        try:
            return approval.approve(
                session,
                by=request.user,
                seen=seen,
                acknowledgement=data["acknowledgement"],
                stands_because=data["stands_because"],
            )
        except Refusal:
            # A double click: the first request issued it while this one waited.
            if (
                issued := Certificate.objects.filter(session=session, issued_by=request.user)
                .only("pk")
                .first()
            ):
                return issued
            raise

    report = current.evaluated.report
    return form_page(
        request,
        form,
        approve,
        title=_("Review"),
        done=_("Approved and issued."),
        template="certificates/review.html",
        session=session,
        review=current,
        obstacles=current.obstacles(request.user),
        checks=checks(current),
        previous=previous_calibration.compare(session, report),
        **_changes(current),
        **overrides_context(session, current.evaluated),
        **tables_context(report, reverse("session_point", args=[pk]), current.evaluated),
        evaluated=current.evaluated,
        measured_by=", ".join(person.name for person in current.measured_by),
        facts=facts_of(report, session),
    )


def _changes(current: Review) -> dict[str, Any]:
    session, report = current.session, current.evaluated.report
    context: dict[str, Any] = {}
    if before := session.submissions.exclude(pk=current.submission.pk).first():
        returned = trail.history(session).filter(action__in=("returned", lifecycle.TAKEN_BACK)).first()
        changes = differences.in_work(session, Report.model_validate(before.stored_report), report)
        context["resubmitted"] = {"before": before, "returned": returned, "changes": changes}
    if current.original:
        context["amended"] = differences.in_work(session, current.original.snapshot.report, report)
    return context


@needs(Permission.REVIEW)
def return_for_rework(request: Request, pk: int) -> HttpResponse:
    session = get_object_or_404(MeasurementSession, pk=pk)
    return reason_page(
        request,
        session,
        lambda reason: lifecycle.return_for_rework(session, by=request.user, reason=reason),
        title=_("Return for rework"),
        done=_("Returned, with your reason."),
    )


@never_cache
def draft_pdf(request: Request, pk: int) -> HttpResponse:
    current = Review.of(get_object_or_404(MeasurementSession, pk=pk, state=State.IN_REVIEW))
    if not current.evaluated.report.evaluations:  # its standard's certificate was voided, say
        return redirect(current.session)
    return HttpResponse(render_certificate(current.snapshot()), content_type="application/pdf")
