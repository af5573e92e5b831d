"""Customers' instruments that are due to come back, with whom to call about each."""

from datetime import timedelta

from django.db.models import Q
from django.http.response import HttpResponseBase
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from lab.accounts.permissions import Request
from lab.equipment.badges import SOON, due_badge
from lab.equipment.models import Instrument
from lab.lists.listing import Column, Filter, list_page
from lab.quality import due
from lab.typesetting.tables import Cell


def _contact(instrument: Instrument) -> Cell | None:
    customer = instrument.customer
    ways = filter(None, (customer.contact, customer.email, customer.telephone) if customer else ())
    return Cell(next(ways, ""), note=" · ".join(ways))


RECALL_COLUMNS: list[Column[Instrument]] = [
    Column(gettext_lazy("Instrument"), lambda i: Cell(i, i.get_absolute_url()), "search_text"),
    Column(gettext_lazy("Customer"), lambda i: i.customer, "customer__search_text"),
    Column(gettext_lazy("Contact"), _contact),
    Column(gettext_lazy("Last calibrated"), lambda i: i.calibrated_on, "calibrated_on"),
    Column(gettext_lazy("Due"), lambda i: i.due_on, "due_on"),
    Column(gettext_lazy("Status"), lambda i: due_badge(i.due_on)),
]


def recalls(request: Request) -> HttpResponseBase:
    today = due.today()
    periods = {
        "": (_("Overdue or due soon"), Q(due_on__lte=today + SOON)),
        "overdue": (_("Overdue"), Q(due_on__lt=today)),
        "quarter": (_("Due within 90 days"), Q(due_on__lte=today + timedelta(days=90))),
        "all": (_("Any time"), Q()),
    }
    return list_page(
        request,
        due.with_customers(),
        RECALL_COLUMNS,
        title=_("Recalls"),
        introduction=_("Customers' instruments that are due to come back. Traza never writes to a customer."),
        empty=_(
            "No customer's instrument has a due date yet. It gets one from its interval, once calibrated."
        ),
        searched=("search_text", "customer__search_text"),
        filters=[Filter("show", _("Show"), periods)],
    )
