"""The list of system failures, and each one's page and forms."""

from django import forms
from django.db.models import Q
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext

from lab.accounts.permissions import Permission, Request, action_if_allowed, needs
from lab.lists.listing import Column, Filter, list_page, one_of
from lab.pages.forms import Form, correction_field, form_page, posted
from lab.quality.incidents import services
from lab.quality.models import Incident
from lab.typesetting.tables import Cell


class ReportForm(Form):
    at = forms.DateTimeField(
        label=gettext_lazy("When"),
        widget=forms.DateTimeInput({"type": "datetime-local"}, format="%Y-%m-%dT%H:%M"),
    )
    place = forms.CharField(label=gettext_lazy("Where"), max_length=300, required=False)
    description = forms.CharField(label=gettext_lazy("What happened"), widget=forms.Textarea, max_length=4000)


class ActionForm(Form):
    action = forms.CharField(
        label=gettext_lazy("Action taken"),
        widget=forms.Textarea,
        max_length=4000,
        help_text=gettext_lazy(
            "What was done at once, what keeps it from recurring, and any result affected."
        ),
    )
    reason = correction_field()

    sometimes_needed = ("reason",)


def _state(incident: Incident) -> Cell:
    if incident.closed_on:
        return Cell(_("Closed"), tone="plain")
    return Cell(_("Happened again") if incident.action else pgettext("state", "Open"), tone="warn")


def _when(incident: Incident) -> Cell:
    return Cell(
        date_format(timezone.localtime(incident.last_at), "DATETIME_FORMAT"), incident.get_absolute_url()
    )


INCIDENT_COLUMNS: list[Column[Incident]] = [
    Column(gettext_lazy("When"), _when, "last_at"),
    Column(gettext_lazy("Kind"), lambda i: i.get_kind_display(), "kind"),
    Column(gettext_lazy("What happened"), lambda i: Cell(i.text, note=i.place)),
    Column(gettext_lazy("Times"), lambda i: i.times, "times"),
    Column(gettext_lazy("Status"), _state, "closed_on"),
]


def incidents(request: Request) -> HttpResponseBase:
    states = {
        "": (_("Open and closed"), Q()),
        "open": (pgettext("state", "Open"), Q(closed_on=None)),
        "closed": (_("Closed"), ~Q(closed_on=None)),
    }
    return list_page(
        request,
        Incident.objects.all(),
        [*INCIDENT_COLUMNS, Column(_("Action taken"), lambda i: i.action)],
        title=_("System failures"),
        introduction=_("Failed runs, server errors and lost mail, and what was done about each."),
        empty=_("Nothing has failed. Report here what Traza cannot see, such as a power cut."),
        filters=[
            Filter("state", _("Status"), states),
            one_of("kind", _("Kind"), _("Any kind"), Incident.Kind.choices),
        ],
        actions=action_if_allowed(
            request, Permission.MEASURE, _("Report a failure"), reverse("incident_new")
        ),
    )


def incident(request: Request, pk: int) -> HttpResponse:
    record = get_object_or_404(Incident, pk=pk)
    context = {"incident": record, "title": str(record), "subtitle": record.get_kind_display()}
    return render(request, "quality/incident.html", context | {"badge": _state(record)})


@needs(Permission.MEASURE)
def report(request: Request) -> HttpResponse:
    return form_page(
        request,
        ReportForm(initial={"at": timezone.localtime()}, **posted(request)),
        lambda form: services.report(**form.cleaned_data, by=request.user),
        title=_("Report a failure"),
        back="incidents",
    )


@needs(Permission.REVIEW)
def close(request: Request, pk: int) -> HttpResponse:
    record = get_object_or_404(Incident, pk=pk)
    form = ActionForm(initial={"action": record.action}, **posted(request))
    if not record.closed_on:
        del form.fields["reason"]
    return form_page(
        request,
        form,
        lambda form: services.close(record, **form.cleaned_data, by=request.user),
        title=_("Note the action taken"),
        subtitle=record,
        introduction=record.text,
        back=record,
    )
