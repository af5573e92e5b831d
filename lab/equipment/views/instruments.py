"""The list of instruments and their forms. An instrument's own page is in `traza.pages`."""

from django.db.models import Q
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from lab.accounts.permissions import Permission, Request, action_if_allowed, needs
from lab.equipment import services
from lab.equipment.badges import SOON, status_badges
from lab.equipment.forms.instruments import InstrumentForm, LogEntryForm, StandardForm
from lab.equipment.models import Instrument, LogEntry, Standard
from lab.lists.listing import Column, Filter, list_page
from lab.pages.forms import act, form_page, posted
from lab.typesetting.tables import Cell

INSTRUMENT_COLUMNS: list[Column[Instrument]] = [
    Column(
        gettext_lazy("Description"),
        lambda i: Cell(i.description, i.get_absolute_url(), note=f"{i.maker} {i.model}".strip()),
        "search_text",
    ),
    Column(gettext_lazy("Tag"), lambda i: i.tag, "tag"),
    Column(gettext_lazy("Serial number"), lambda i: i.serial, "serial"),
    Column(gettext_lazy("Customer"), lambda i: i.customer or gettext_lazy("Own"), "customer__search_text"),
    Column(gettext_lazy("Due"), lambda i: i.due_on, "due_on"),
    Column(gettext_lazy("Status"), status_badges, "status"),
]


def status_filter() -> Filter:
    today, in_use = timezone.localdate(), ~Q(status=Instrument.Status.RETIRED)
    options = {
        "": (_("All in use"), in_use),
        "received": (_("At the laboratory"), Q(status=Instrument.Status.RECEIVED)),
        "due": (_("Overdue or due soon"), in_use & Q(due_on__lte=today + SOON)),
        "retired": (_("Retired"), ~in_use),
    }
    return Filter("show", _("Show"), options)


def instruments(request: Request) -> HttpResponseBase:
    return list_page(
        request,
        Instrument.objects.filter(standard=None).select_related("customer").order_by("-pk"),
        INSTRUMENT_COLUMNS,
        title=_("Instruments"),
        empty=_("No instruments yet. Register the first one that comes in for calibration."),
        searched=("search_text", "customer__search_text"),
        filters=[status_filter()],
        actions=[
            *action_if_allowed(
                request, Permission.MEASURE, _("Register an instrument"), reverse("instrument_new")
            ),
            *action_if_allowed(request, Permission.MEASURE, _("Import"), reverse("instrument_import")),
        ],
    )


@needs(Permission.MEASURE)
def instrument_edit(request: Request, pk: int | None = None) -> HttpResponse:
    record = (
        (Standard.objects.filter(pk=pk).first() or get_object_or_404(Instrument, pk=pk))
        if pk
        else Instrument()
    )
    form_class = StandardForm if isinstance(record, Standard) else InstrumentForm
    initial = {} if pk else {"customer": request.GET.get("customer")}
    return form_page(
        request,
        form_class(instance=record, initial=initial, **posted(request)),
        lambda form: services.save_instrument(form.edited(), by=request.user),
        title=str(record) if pk else _("Register an instrument"),
        back=record if pk else "instruments",
    )


@needs(Permission.MEASURE)
def log_entry(request: Request, pk: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=pk)
    entry = LogEntry(instrument=instrument, on=timezone.localdate())
    return form_page(
        request,
        LogEntryForm(instance=entry, **posted(request)),
        lambda form: services.log(form.edited(), by=request.user, upload=form.cleaned_data["upload"]),
        title=_("Add to the log"),
        subtitle=instrument,
        back=instrument,
    )


@require_POST
def instrument_delete(request: Request, pk: int) -> HttpResponse:
    record = get_object_or_404(Instrument, pk=pk)
    return act(
        request,
        lambda: services.delete(record, by=request.user),
        done=_("Deleted."),
        back=record,
        then="standards" if record.is_standard else "instruments",
    )
