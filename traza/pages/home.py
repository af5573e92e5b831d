"""Each role's first page is its work."""

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from certificates.models import Certificate
from certificates.models import listed as listed_certificates
from certificates.views.issued import CERTIFICATE_COLUMNS
from lab.accounts.permissions import Permission, Request, may
from lab.equipment.models import Calibration, Instrument
from lab.lists.listing import Panel, table_of
from lab.measurements.models import MeasurementSession, State
from lab.measurements.views.sessions import SESSION_COLUMNS, listed
from lab.procedures.models import Version
from traza.pages.attention import SHOWN, coming_due, notices_for, urgent


def home(request: Request) -> HttpResponse:
    user = request.user
    first = urgent() if may(user, Permission.REVIEW) else []
    later = coming_due(user) if may(user, Permission.MEASURE) else []
    panels = [tally.panel() for tally in first]
    if may(user, Permission.MEASURE):
        mine = listed().filter(Q(opened_by=user) | Q(pk__in=user.measured.values("pk")), state=State.DRAFT)
        empty = _("You have no drafts. To start one, find the instrument and press Calibrate.")
        drafts = table_of(mine[:SHOWN], SESSION_COLUMNS)
        panels.append(Panel(_("My drafts"), drafts, f"{reverse('sessions')}?state=draft", empty))
    panels += [tally.panel() for tally in later]
    latest = table_of(listed_certificates()[:SHOWN], CERTIFICATE_COLUMNS)
    panels.append(
        Panel(_("Latest certificates"), latest, reverse("certificates"), _("None has been issued yet."))
    )
    steps = _first_steps() if may(user, Permission.MEASURE) and not Certificate.objects.exists() else []
    context = {"notices": list(notices_for(user)), "tallies": first and first + later}
    return render(request, "home.html", context | {"panels": panels, "steps": steps})


def _first_steps() -> list[tuple[str, str, bool]]:
    return [
        (
            _("Adopt a procedure, and have a manager approve it"),
            reverse("procedure_library"),
            Version.objects.filter(state="approved").exists(),
        ),
        (
            _("Register a standard with its certificate"),
            reverse("standard_new"),
            Calibration.objects.exists(),
        ),
        (
            _("Register a customer and their instrument"),
            reverse("customer_new"),
            Instrument.objects.filter(standard=None).exists(),
        ),
        (
            _("Calibrate it, and submit the measurement"),
            reverse("instruments"),
            MeasurementSession.objects.exclude(submissions=None).exists(),
        ),
        (_("Have another manager review and approve it"), reverse("people"), False),
    ]
