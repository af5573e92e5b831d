from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.cache import never_cache

from certificates import issuing
from certificates.printing import render_certificate
from certificates.review import Review
from lab.accounts.permissions import Permission, Request, needs
from lab.measurements import lifecycle, results
from lab.measurements.hints import remarks_on_readings
from lab.measurements.models import MeasurementSession, State
from lab.measurements.views.results import tables_context
from lab.pages.forms import Form, form_page, posted, reason_page
from lab.simulations import jobs


class ApprovalForm(Form):
    seen = forms.CharField(widget=forms.HiddenInput)
    acknowledgement = forms.CharField(
        label=gettext_lazy("Why you accept these points"),
        widget=forms.Textarea,
        required=False,
        max_length=2000,
    )


@never_cache
@needs(Permission.REVIEW)
def review(request: Request, pk: int) -> HttpResponse:
    session = get_object_or_404(MeasurementSession, pk=pk)
    if session.state != State.IN_REVIEW:
        # Also where a second click on Approve arrives.
        elsewhere = redirect(getattr(session, "certificate", session))
        return (
            HttpResponse(headers={"HX-Redirect": elsewhere.url})
            if request.headers.get("HX-Request")
            else elsewhere
        )
    current = Review.of(session)
    polling = bool(request.headers.get("HX-Request"))
    if polling and request.method == "POST":
        jobs.keep_running(session.job_owner, current.appraisal.budgets)
    form = ApprovalForm(initial={"seen": current.digest}, **({} if polling else posted(request)))
    if form.is_valid():
        # If this approval is refused, the page that says so shows the present content, and carries its
        # digest.
        form.data["seen"] = current.digest  # type: ignore[index]
    return form_page(
        request,
        form,
        lambda form: issuing.approve(session, by=request.user, **form.cleaned_data),
        title=_("Review"),
        done=_("Approved and issued."),
        template="certificates/review.html",
        session=session,
        review=current,
        obstacles=current.obstacles(request.user),
        cautions=results.cautions(current.appraisal.report) + remarks_on_readings(session, current.appraisal),
        **tables_context(current.appraisal, reverse("session_point", args=[pk])),
    )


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


def draft_pdf(request: Request, pk: int) -> HttpResponse:
    session = get_object_or_404(MeasurementSession, pk=pk, state=State.IN_REVIEW)
    return HttpResponse(render_certificate(Review.of(session).snapshot()), content_type="application/pdf")
