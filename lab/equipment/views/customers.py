"""The list of customers, and each one's page and form."""

from django.db.models import Func, OuterRef, Q, Subquery
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from lab.accounts.permissions import Permission, Request, action_if_allowed, needs
from lab.equipment import services
from lab.equipment.forms.customers import CustomerForm
from lab.equipment.models import Customer, Instrument
from lab.equipment.views.instruments import INSTRUMENT_COLUMNS
from lab.lists.listing import Column, Filter, list_page, table_of
from lab.lists.paging import PAGE_SIZE
from lab.pages.forms import act, form_page, posted
from lab.typesetting.tables import Cell

CUSTOMER_COLUMNS: list[Column[Customer]] = [
    Column(gettext_lazy("Name"), lambda c: Cell(c.name, c.get_absolute_url()), "search_text"),
    Column(gettext_lazy("Contact"), lambda c: Cell(c.contact, note=c.email), "contact"),
    Column(gettext_lazy("Telephone"), lambda c: c.telephone),
    Column(gettext_lazy("Decision rule"), lambda c: c.get_decision_rule_display() if c.decision_rule else ""),
]


def customers(request: Request) -> HttpResponseBase:
    current = {
        "": (_("Current customers"), Q(retired=False)),
        "former": (_("Former customers"), Q(retired=True)),
    }
    # Counted for each row shown, and not by joining every instrument.
    owned = Instrument.objects.filter(customer=OuterRef("pk"))
    return list_page(
        request,
        Customer.objects.annotate(
            count=Subquery(owned.annotate(count=Func("pk", function="COUNT")).values("count"))
        ).order_by("search_text"),
        [*CUSTOMER_COLUMNS, Column(_("Instruments"), lambda c: vars(c)["count"], "count")],
        title=_("Customers"),
        empty=_("No customers yet. Add one, then register their instruments."),
        filters=[Filter("show", _("Show"), current)],
        actions=[
            *action_if_allowed(request, Permission.MEASURE, _("Add a customer"), reverse("customer_new")),
            *action_if_allowed(request, Permission.MEASURE, _("Import"), reverse("customer_import")),
        ],
    )


def customer(request: Request, pk: int) -> HttpResponse:
    record = get_object_or_404(Customer, pk=pk)
    instruments = record.instruments.order_by("search_text")
    columns = [column for column in INSTRUMENT_COLUMNS if column.order != "customer__search_text"]
    context = {
        "customer": record,
        "instruments": table_of(instruments[:PAGE_SIZE], columns),
        "has_more": instruments.count() > PAGE_SIZE,
    }
    return render(request, "equipment/customer.html", context)


@needs(Permission.MEASURE)
def customer_edit(request: Request, pk: int | None = None) -> HttpResponse:
    record = get_object_or_404(Customer, pk=pk) if pk else Customer()
    return form_page(
        request,
        CustomerForm(instance=record, **posted(request)),
        lambda form: services.save_customer(form.edited(), by=request.user),
        title=record.name or _("Add a customer"),
        back=record if pk else "customers",
    )


@require_POST
def customer_delete(request: Request, pk: int) -> HttpResponse:
    record = get_object_or_404(Customer, pk=pk)
    return act(
        request,
        lambda: services.delete(record, by=request.user),
        done=_("Deleted."),
        back=record,
        then="customers",
    )
