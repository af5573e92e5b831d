"""The menu beside every page."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

# Each group, and in it each entry's label and route.
MENU = [
    (
        _("Work"),
        [
            (_("Home"), "home"),
            (_("Measurements"), "sessions"),
            (_("Review queue"), "review_queue"),
            (_("Certificates"), "certificates"),
        ],
    ),
    (
        _("Equipment"),
        [
            (_("Customers"), "customers"),
            (_("Instruments"), "instruments"),
            (_("Standards"), "standards"),
            (_("Recalls"), "recalls"),
        ],
    ),
    (
        _("Methods"),
        [
            (_("Procedures"), "procedures"),
            (_("Method validation"), "method_validations"),
            (_("Studies"), "studies"),
            (_("Accredited scope"), "scope"),
            (_("Calculator"), "calculations"),
        ],
    ),
    (
        _("Quality"),
        [
            (_("Intermediate checks"), "checks"),
            (_("Drift and intervals"), "drift"),
            (_("Comparisons"), "comparisons"),
            (_("Impact reviews"), "impact_reviews"),
            (_("Software validation"), "software_validations"),
            (_("System failures"), "incidents"),
        ],
    ),
    (_("Laboratory"), [(_("Audit trail"), "trail"), (_("People"), "people"), (_("E-mail"), "mail")]),
]
FILED_UNDER = {"versions": "procedures", "calibrations": "standards"}


def page_context(request: HttpRequest) -> dict[str, Any]:
    first = request.path.strip("/").partition("/")[0]
    here = FILED_UNDER.get(first, first)
    menu = [
        (group, [(label, url := reverse(route), url.strip("/") == here) for label, route in entries])
        for group, entries in MENU
    ]
    return {"menu": menu}
