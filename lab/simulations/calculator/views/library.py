"""The saved calculations, and the ways to open one."""

from django import forms
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from lab.accounts.permissions import Permission, Request, action_if_allowed, needs
from lab.lists.listing import Column, list_page, one_of
from lab.pages.fields import UploadField
from lab.pages.forms import Form, act, form_page, posted
from lab.simulations.calculator import services
from lab.simulations.models import Calculation
from lab.typesetting.tables import Action, Cell
from uncertainty.examples import load_examples

COLUMNS: list[Column[Calculation]] = [
    Column(gettext_lazy("Title"), lambda c: Cell(c.title, c.get_absolute_url(), note=c.origin), "title"),
    Column(gettext_lazy("Kind"), lambda c: c.get_kind_display(), "kind"),
    Column(gettext_lazy("Created by"), lambda c: c.created_by.name, "created_by__name"),
    Column(gettext_lazy("Created on"), lambda c: c.created_on, "created_on"),
]


class FileForm(Form):
    file: forms.FileField = UploadField(
        label=gettext_lazy("File"),
        megabytes=2,
        help_text=gettext_lazy(
            "A budget or a curve as TOML, or a configuration saved by the NIST Uncertainty Machine. "
            "Up to 2 MB."
        ),
    )


def calculations(request: Request) -> HttpResponseBase:
    return list_page(
        request,
        Calculation.objects.select_related("created_by").defer("stored").order_by("-pk"),
        COLUMNS,
        title=_("Calculator"),
        introduction=_("Uncertainty budgets and fitted curves for any model, with no instrument."),
        empty=_("No calculations yet. Build a budget, or start from a published example."),
        filters=[one_of("kind", _("Kind"), _("Budgets and curves"), Calculation.Kind.choices)],
        actions=[
            *action_if_allowed(request, Permission.MEASURE, _("Build a budget"), reverse("budget_new")),
            *action_if_allowed(request, Permission.MEASURE, _("Fit a curve"), reverse("fit_new")),
            *action_if_allowed(request, Permission.MEASURE, _("Open a file"), reverse("calculation_open")),
            Action(_("Published examples"), reverse("examples")),
        ],
    )


@needs(Permission.MEASURE)
def open_file(request: Request) -> HttpResponse:
    def save(form: FileForm) -> Calculation:
        upload = form.cleaned_data["file"]
        return services.open_file(upload.name, upload.read(), by=request.user)

    return form_page(
        request,
        FileForm(**posted(request)),
        save,
        title=_("Open a file"),
        button=_("Open"),
        done=_("Opened, and saved in the calculator."),
        back="calculations",
    )


def examples(request: Request) -> HttpResponse:
    groups = [
        (title, [example for example in load_examples().values() if example.kind == kind])
        for kind, title in (("budget", _("Budgets")), ("fit", _("Curves")))
    ]
    return render(request, "simulations/examples.html", {"title": _("Published examples"), "groups": groups})


@require_POST
@needs(Permission.MEASURE)
def open_example(request: Request, name: str) -> HttpResponse:
    example = load_examples().get(name)
    if example is None:
        raise Http404
    return act(
        request,
        lambda: services.open_example(example, by=request.user),
        done=_("This is your own copy of the example. Change it as you like."),
        back="examples",
    )
