from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from lab.accounts.permissions import Permission, Request, needs, offered
from lab.equipment import services
from lab.equipment.forms.studies import StudyForm
from lab.equipment.models import Study
from lab.lists.listing import Column, list_page
from lab.pages.forms import form_page, posted
from lab.pages.tables import Cell, Head, Table
from uncertainty.rounding import significant


def studies(request: Request) -> HttpResponseBase:
    columns: list[Column[Study]] = [
        Column(_("Title"), lambda study: Cell(study.title, study.get_absolute_url()), "title"),
        Column(_("Code"), lambda study: study.code, "code"),
        Column(_("Date"), lambda study: study.made_on, "made_on"),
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
        actions=offered(request, Permission.MEASURE, _("Enter a study"), reverse("study_new")),
    )


def study(request: Request, pk: int) -> HttpResponse:
    record = get_object_or_404(Study, pk=pk)
    anova = record.anova()
    readings = Table([Head(_("Operator or day")), Head(_("Reading"), record.unit, True)])
    for row in record.readings:
        readings.add(row["group"], row["reading"])
    context = {
        "study": record,
        "readings": readings,
        "s_within": significant(anova.s_within, 3),
        "s_between": significant(anova.s_between, 3),
    }
    return render(request, "equipment/study.html", context)


@needs(Permission.MEASURE)
def study_edit(request: Request, pk: int | None = None) -> HttpResponse:
    record = get_object_or_404(Study, pk=pk) if pk else Study()
    return form_page(
        request,
        StudyForm(instance=record, **posted(request)),
        lambda form: services.save_study(form.edited(), by=request.user),
        title=record.title or _("Enter a study"),
        back=record if pk else "studies",
    )
