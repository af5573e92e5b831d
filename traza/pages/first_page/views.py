"""The first page, which shows each role its work."""

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from certificates.models import listed as listed_certificates
from certificates.views.issued import CERTIFICATE_COLUMNS
from lab.accounts.permissions import Permission, Request, may
from lab.lists.listing import Panel, table_of
from lab.measurements.models import State
from lab.measurements.views.sessions import SESSION_COLUMNS, listed
from traza.pages.first_page.attention import SHOWN, coming_due, notices_for, urgent
from traza.pages.first_page.first_steps import first_steps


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
    context = {"notices": list(notices_for(user)), "tallies": first and first + later}
    return render(request, "home.html", context | {"panels": panels, "steps": first_steps(user)})
