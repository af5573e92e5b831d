"""The list of studies, and each one's page and form."""

from dataclasses import replace
from decimal import Decimal

from django.db.models import Q
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from lab.accounts.permissions import Permission, Request, action_if_allowed, needs
from lab.documents.charts.drawing import picture_response, pictures, with_unit
from lab.equipment import services
from lab.equipment.forms.studies import StudyForm
from lab.equipment.models import Study
from lab.equipment.study_results import Precision
from lab.lists.exporting import FORMATS, exported
from lab.lists.listing import Column, list_page
from lab.pages.forms import form_page, posted
from lab.typesetting.figures import figure, shown
from lab.typesetting.tables import Cell


def studies(request: Request) -> HttpResponseBase:
    columns: list[Column[Study]] = [
        Column(_("Title"), lambda study: Cell(study.title, study.get_absolute_url()), "title"),
        Column(_("Code"), lambda study: study.code, "code"),
        Column(_("Date"), lambda study: study.made_on, "made_on"),
        Column(_("Repeatability"), lambda study: f"{figure(shown(study.anova().s_within))} {study.unit}"),
        Column(_("Between groups"), lambda study: f"{figure(shown(study.anova().s_between))} {study.unit}"),
    ]
    return list_page(
        request,
        Study.objects.all(),
        columns,
        title=_("Studies"),
        introduction=_(
            "Readings of one item by several operators or on several days. Procedures draw on them."
        ),
        empty=_("No studies yet. Enter one when a procedure asks for it."),
        actions=action_if_allowed(request, Permission.MEASURE, _("Enter a study"), reverse("study_new")),
    )


def study(request: Request, pk: int) -> HttpResponseBase:
    record = get_object_or_404(Study, pk=pk)
    if request.GET.get("export") in FORMATS:
        heads = [_("Operator or day"), with_unit(_("Reading"), record.unit)]
        rows = ([row["group"], Decimal(row["reading"])] for row in record.readings)
        return exported(record.title, heads, rows, request.GET["export"])
    precision = Precision(record)
    verdict = precision.verdict()
    after = Q(made_on__gt=record.made_on) | Q(made_on=record.made_on, pk__gt=pk)
    context = {
        "study": record,
        "precision": precision,
        "verdict": verdict,
        "badge": replace(verdict, note=""),
        "outlying": precision.outlying_group(),
        "later": Study.objects.filter(after, code=record.code).last(),
        "picture": pictures({"chart": precision.chart()}, request.path)["chart"],
    }
    return render(request, "equipment/study.html", context)


def chart(request: Request, pk: int) -> HttpResponse:
    return picture_response(request, Precision(get_object_or_404(Study, pk=pk)).chart())


@needs(Permission.MEASURE)
def study_edit(request: Request, pk: int | None = None) -> HttpResponse:
    record = get_object_or_404(Study, pk=pk) if pk else Study()
    return form_page(
        request,
        StudyForm(instance=record, **posted(request)),
        lambda form: services.save_study(
            form.edited(), by=request.user, reason=form.cleaned_data.get("reason", "")
        ),
        title=record.title or _("Enter a study"),
        back=record if pk else "studies",
    )
