"""Offering a remedy for the points that need action, on the bench and to the reviewer."""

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
from lab.measurements.report.tables import place_of
from lab.pages.forms import act


def remedy_context(session: MeasurementSession, evaluated: SessionEvaluation) -> dict[str, Any]:
    offered = [
        (
            standing.key,
            place_of(evaluated.report, standing),
            METHOD_OVERRIDES.get(session.remedies.get(standing.key), ""),
        )
        for standing in evaluated.statuses
        if standing.needs_action or standing.key in session.remedies
    ]
    return {"remediable": offered}


@require_POST
@needs(Permission.MEASURE)
def remedy(request: Request, pk: int) -> HttpResponse:
    session = get_object_or_404(MeasurementSession, pk=pk)
    back = reverse("review" if session.state == State.IN_REVIEW else "session", args=[pk])

    def choose() -> None:
        lifecycle.override_method(
            session, request.POST.getlist("place"), request.POST.get("remedy", ""), by=request.user
        )

    return act(request, choose, done=_("Saved."), back=back)
