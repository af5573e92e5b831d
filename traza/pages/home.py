"""Each role's first page is its work."""

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from certificates.models import Certificate
from certificates.models import listed as listed_certificates
from certificates.views.issued import CERTIFICATE_COLUMNS
from certificates.views.review import TO_REVIEW
from lab.accounts.permissions import Permission, Request, may
from lab.equipment.badges import SOON
from lab.equipment.models import Calibration, Instrument, Standard
from lab.equipment.views.standards import STANDARD_COLUMNS
from lab.lists.listing import Panel, table_of
from lab.measurements.models import MeasurementSession, State
from lab.measurements.views.sessions import SESSION_COLUMNS, listed
from lab.procedures.models import Version

SHOWN = 10


def home(request: Request) -> HttpResponse:
    user, sessions, panels = request.user, reverse("sessions"), []
    if may(user, Permission.REVIEW):
        waiting = table_of(
            listed().filter(state=State.IN_REVIEW).reverse()[:SHOWN], [TO_REVIEW, *SESSION_COLUMNS[1:]]
        )
        panels.append(
            Panel(_("Waiting for review"), waiting, reverse("review_queue"), _("Nothing is waiting."))
        )
    if may(user, Permission.MEASURE):
        mine = listed().filter(Q(opened_by=user) | Q(pk__in=user.measured.values("pk")), state=State.DRAFT)
        empty = _("You have no drafts. To start one, find the instrument and press Calibrate.")
        panels.append(
            Panel(_("My drafts"), table_of(mine[:SHOWN], SESSION_COLUMNS), f"{sessions}?state=draft", empty)
        )
        due = Standard.objects.filter(due_on__lte=timezone.localdate() + SOON).exclude(
            status=Instrument.Status.RETIRED
        )
        table = table_of(due.order_by("due_on")[:SHOWN], STANDARD_COLUMNS)
        panels.append(Panel(_("Standards due"), table, f"{reverse('standards')}?show=due"))
    latest = table_of(listed_certificates()[:SHOWN], CERTIFICATE_COLUMNS)
    panels.append(
        Panel(_("Latest certificates"), latest, reverse("certificates"), _("None has been issued yet."))
    )
    steps = _first_steps() if may(user, Permission.MEASURE) and not Certificate.objects.exists() else []
    return render(request, "home.html", {"panels": panels, "steps": steps})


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
