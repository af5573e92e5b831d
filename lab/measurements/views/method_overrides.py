"""Offers another method for the points that Monte Carlo does not validate, on the bench and in review."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from lab.accounts.permissions import Permission, Request, needs
from lab.measurements import lifecycle
from lab.measurements.evaluation.method_overrides import METHOD_OVERRIDES
from lab.measurements.evaluation.session import SessionEvaluation
from lab.measurements.models import MeasurementSession, State
from lab.measurements.report.printed.places import place_of
from lab.pages.forms import act


def overrides_context(session: MeasurementSession, evaluated: SessionEvaluation) -> dict[str, Any]:
    offered = [
        (
            status.key,
            place_of(evaluated.report, status),
            METHOD_OVERRIDES.get(session.remedies.get(status.key), ""),
        )
        for status in evaluated.statuses
        if status.needs_action or status.key in session.remedies
    ]
    return {"overridable": offered}


@require_POST
@needs(Permission.MEASURE)
def override_method(request: Request, pk: int) -> HttpResponse:
    session = get_object_or_404(MeasurementSession, pk=pk)
    back = reverse("review" if session.state == State.IN_REVIEW else "session", args=[pk])

    def choose() -> None:
        lifecycle.override_method(
            session, request.POST.getlist("place"), request.POST.get("remedy", ""), by=request.user
        )

    return act(request, choose, done=_("Saved."), back=back)
