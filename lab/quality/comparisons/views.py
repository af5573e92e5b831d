"""The list of comparisons, and each one's page, chart and form."""

from decimal import Decimal
from urllib.parse import urlencode

from django.db.models import Q
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from lab.accounts.permissions import Permission, Request, action_if_allowed, needs
from lab.documents.charts.drawing import picture_response, pictures
from lab.lists.exporting import table_export
from lab.lists.listing import Column, Filter, list_page, one_of
from lab.measurements.models import MeasurementSession
from lab.measurements.report.contents import Report
from lab.measurements.report.printed.places import place_of
from lab.pages.forms import form_page, posted
from lab.quality import due
from lab.quality.comparisons.chart import agreement_chart
from lab.quality.comparisons.forms import ComparisonForm, ResultsForm, SourceForm
from lab.quality.comparisons.scores import ComparedPoint, Score, score_text
from lab.quality.comparisons.services import corrections_of, save_comparison, was_unsatisfactory
from lab.quality.models import Comparison
from lab.typesetting.figures import figure
from lab.typesetting.tables import Cell, Head, Table
from lab.typesetting.texts import translated
from uncertainty.rounding import plain


def _outcome(comparison: Comparison) -> Cell:
    outcome = _present_outcome(comparison)
    if comparison.satisfactory is not False and was_unsatisfactory(comparison):
        return Cell(_("%(outcome)s, after a correction") % {"outcome": outcome.text}, tone="warn")
    return outcome


def _present_outcome(comparison: Comparison) -> Cell:
    if comparison.satisfactory is None:
        return Cell(_("Awaiting the reference"), tone="plain")
    if comparison.satisfactory:
        if any(score.questionable for score in comparison.scores):
            return Cell(_("Questionable"), tone="warn")
        return Cell(_("Satisfactory"), tone="good")
    if not comparison.awaits_action:
        return Cell(_("Unsatisfactory, action taken"), tone="warn")
    return Cell(_("Unsatisfactory"), tone="bad")


def _largest(comparison: Comparison) -> str:
    largest = comparison.largest_En
    return "" if largest is None else figure(score_text(Decimal(repr(largest)), 1))


COMPARISON_COLUMNS: list[Column[Comparison]] = [
    Column(
        gettext_lazy("Title"),
        lambda c: Cell(c.title, c.get_absolute_url(), note=c.get_kind_display()),
        "search_text",
    ),
    Column(gettext_lazy("Organiser"), lambda c: Cell(c.organiser, note=c.code), "organiser"),
    Column(gettext_lazy("Measured"), lambda c: c.made_on, "made_on"),
    Column(gettext_lazy("Largest |En|"), _largest, "largest_En"),
    Column(gettext_lazy("Outcome"), _outcome, "satisfactory"),
]


def comparisons(request: Request) -> HttpResponseBase:
    outcomes = {
        "": (_("Any outcome"), Q()),
        "good": (_("Satisfactory"), Q(satisfactory=True)),
        "bad": (_("Unsatisfactory"), Q(satisfactory=False)),
        "open": (_("Needs action"), due.AWAITS_ACTION),
        "waiting": (_("Awaiting the reference"), Q(satisfactory=None)),
    }
    return list_page(
        request,
        Comparison.objects.all(),
        COMPARISON_COLUMNS,
        title=_("Comparisons"),
        introduction=_("Proficiency tests and other comparisons: our results against reference values."),
        empty=_("No comparisons yet. Enter the results of the last proficiency test."),
        filters=[
            one_of("kind", _("Kind"), _("Any kind"), Comparison.Kind.choices),
            Filter("outcome", _("Outcome"), outcomes),
        ],
        actions=[
            *action_if_allowed(
                request, Permission.MEASURE, _("Enter a comparison"), reverse("comparison_new")
            ),
            *action_if_allowed(
                request, Permission.MEASURE, _("From a measurement"), reverse("comparison_source")
            ),
        ],
    )


def _verdict(score: Score) -> Cell:
    if score.questionable:
        return Cell(_("Questionable"), tone="warn")
    return (
        Cell(_("Satisfactory"), tone="good") if score.satisfactory else Cell(_("Unsatisfactory"), tone="bad")
    )


def _table(record: Comparison) -> Table:
    figures = (_("Our result"), _("Our U"), _("Reference value"), _("Its U"), _("Difference"))
    table = Table(
        [
            Head(_("Point")),
            *(Head(title, record.unit, True) for title in figures),
            Head("", numeric=True, symbol="En"),
            Head("", numeric=True, symbol="z"),
            Head(_("Verdict")),
        ]
    )
    for point in record.compared_points:
        judged: list[object] = ["", "", "", ""]
        if point.reference:
            score = Score.of(point)
            z = "" if score.z is None else score_text(score.z, 2, 3)
            judged = [plain(score.difference), score_text(score.En, 1), z, _verdict(score)]
        table.add(point.label, point.value, point.U, point.reference, point.U_reference, *judged)
    return table.without_empty_columns()


def comparison(request: Request, pk: int) -> HttpResponseBase:
    record = get_object_or_404(Comparison, pk=pk)
    table, drawing = _table(record), agreement_chart(record)
    context = {
        "comparison": record,
        "title": record.title,
        "subtitle": record.get_kind_display(),
        "badge": _outcome(record),
        "table": table,
        "corrections": corrections_of(record),
        "has_z": any(score.z is not None for score in record.scores),
        "picture": pictures({"chart": drawing}, request.path)["chart"] if drawing else None,
    }
    return table_export(request, record.title, table) or render(request, "quality/comparison.html", context)


def chart(request: Request, pk: int) -> HttpResponse:
    return picture_response(request, agreement_chart(get_object_or_404(Comparison, pk=pk)))


@needs(Permission.MEASURE)
def edit(request: Request, pk: int | None = None) -> HttpResponse:
    return _form(request, get_object_or_404(Comparison, pk=pk) if pk else Comparison())


@needs(Permission.MEASURE)
def source(request: Request) -> HttpResponse:
    return form_page(
        request,
        SourceForm(**posted(request)),
        lambda form: reverse("comparison_of", args=[form.cleaned_data["session"].pk]),
        title=_("From a measurement"),
        introduction=_("Our results and their U are copied from it, as its certificate states them."),
        button=_("Next"),
        done=_("Our results come from the measurement. Add the reference values."),
        back="comparisons",
    )


def form_from(request: Request, session: MeasurementSession, report: Report) -> HttpResponse:
    """A new comparison, with the results that this report ends on."""
    by_unit: dict[str, list[str]] = {}
    for section in report.sections:
        by_unit.setdefault(section.result_unit, []).append(translated(section.method.section_title))
    unit = next(iter(by_unit)) if len(by_unit) == 1 else request.GET.get("unit")
    if unit is None or unit not in by_unit:
        return form_page(
            request,
            ResultsForm(by_unit, **posted(request)),
            lambda form: f"{request.path}?{urlencode(form.cleaned_data)}",
            title=_("From a measurement"),
            introduction=_("A comparison has one unit. Enter another for the other results."),
            button=_("Next"),
            done=_("Our results come from the measurement. Add the reference values."),
            back="comparisons",
        )
    final = [e for e in report.evaluations if e.run == report.final_run and (e.output.unit or "") == unit]
    record = Comparison(
        title=str(session.instrument), made_on=session.measured_on, session=session, unit=unit
    )
    record.points = [
        ComparedPoint(
            label=place_of(report, e), value=e.output.reported.value, U=e.output.reported.U
        ).to_data()
        for e in final
        if not e.output.provisional
    ]
    return _form(request, record)


def _form(request: Request, record: Comparison) -> HttpResponse:
    return form_page(
        request,
        ComparisonForm(instance=record, **posted(request)),
        lambda form: save_comparison(
            form.edited(),
            by=request.user,
            report=form.cleaned_data["upload"],
            reason=form.cleaned_data.get("reason", ""),
        ),
        title=record.title if record.pk else _("Enter a comparison"),
        back=record if record.pk else "comparisons",
    )
