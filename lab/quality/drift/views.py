"""The list of standards' drift, each one's page and chart, and the decision on its interval."""

from functools import cache
from typing import Any

from dateutil.relativedelta import relativedelta
from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from lab.accounts.permissions import Permission, Request, needs
from lab.documents.charts.drawing import picture_response, pictures
from lab.equipment.functions import Function
from lab.equipment.models import Instrument, Standard
from lab.lists.exporting import table_export
from lab.lists.listing import Column, Panel, list_page, table_of
from lab.pages.forms import Form, form_page, posted
from lab.quality.drift import services
from lab.quality.drift.chart import Drift, drift_chart
from lab.quality.drift.forecast import FEWEST_CALIBRATIONS, Forecast, PointForecast, forecast_of
from lab.quality.drift.trend import HORIZON
from lab.quality.models import IntervalDecision
from lab.typesetting.tables import Cell, Head, Table
from uncertainty.rounding import significant, to_place_of


class DecisionForm(Form):
    seen = forms.IntegerField(widget=forms.HiddenInput)
    decision = forms.ChoiceField(
        label=gettext_lazy("Decision"),
        choices=[
            ("accept", gettext_lazy("Accept it")),
            ("decline", gettext_lazy("Keep the present interval")),
        ],
        widget=forms.RadioSelect,
    )
    moves_due_date = forms.BooleanField(required=False)
    reason = forms.CharField(label=gettext_lazy("Reason"), widget=forms.Textarea, max_length=2000)


def advice(standard: Standard, forecast: Forecast) -> Cell:
    if any(point.is_outside for point in forecast.points):
        return Cell(_("Outside its limit"), tone="bad")
    if forecast.months is None:
        short = forecast.calibrations < FEWEST_CALIBRATIONS
        return Cell(_("Too little history") if short else _("No suggestion"), tone="plain")
    decided = standard.interval_decisions.filter(calibration=forecast.latest).first()
    if decided and decided.months_suggested == forecast.months:
        return Cell(_("Accepted"), tone="good") if decided.accepted else Cell(_("Declined"), tone="plain")
    if forecast.months == standard.interval_months:
        return Cell(_("Keep it"), tone="good")
    if standard.interval_months and forecast.months < standard.interval_months:
        return Cell(_("Shorten it"), tone="warn")
    return Cell(_("It may be longer") if standard.interval_months else _("Suggested"), tone="info")


def standards(request: Request) -> HttpResponseBase:
    of = cache(forecast_of)
    columns: list[Column[Standard]] = [
        Column(_("Standard"), lambda s: Cell(s, reverse("standard_drift", args=[s.pk])), "search_text"),
        Column(_("Certificates"), lambda s: of(s).calibrations),
        Column(_("Due"), lambda s: s.due_on, "due_on"),
        Column(_("Expected to leave its limit"), lambda s: of(s).leaves_on()),
        Column(_("Interval, months"), lambda s: s.interval_months, "interval_months"),
        Column(_("Suggested, months"), lambda s: of(s).months),
        Column(_("Advice"), lambda s: advice(s, of(s))),
    ]
    followed = Standard.objects.exclude(kind=Standard.Kind.CHARACTERISED)
    return list_page(
        request,
        followed.exclude(status=Instrument.Status.RETIRED).order_by("search_text"),
        columns,
        title=_("Drift and intervals"),
        introduction=_(
            "Where each standard's certificates say it is heading, and how often to calibrate it."
        ),
        empty=_("No standards yet. Register one with its past certificates, and its drift shows here."),
    )


def _chosen(request: Request, forecast: Forecast) -> int:
    places = {str(place): place for place in range(len(forecast.points))}
    return places.get(request.GET.get("point", ""), forecast.points.index(forecast.first_to_leave))


def _chart(request: Request, forecast: Forecast) -> Drift | None:
    if forecast.latest is None or not forecast.points:
        return None
    return drift_chart(forecast.points[_chosen(request, forecast)], forecast.latest.due_on)


def _leaves(point: PointForecast, *, band: bool) -> object:
    if not (point.trend and point.limits):
        return ""
    return point.leaves_on(band=band) or _("Not in %(years)d years") % {"years": HORIZON}


def _table(forecast: Forecast) -> Table:
    units = {point.unit for point in forecast.points}
    unit = units.pop() if len(units) == 1 else ""
    yearly = _("%(unit)s a year") % {"unit": unit} if unit else _("unit a year")
    table = Table(
        [
            Head(_("Point")),
            Head(_("Certificates"), numeric=True),
            Head(_("Unit")),
            Head(_("Latest correction"), unit, True),
            Head(_("Drift"), yearly, True),
            Head(_("Its U"), yearly, True),
            Head(_("Lower limit"), unit, True),
            Head(_("Upper limit"), unit, True),
            Head(_("The band reaches a limit")),
            Head(_("The trend reaches a limit")),
        ]
    )
    for place, point in enumerate(forecast.points):
        _day, latest, expanded = point.history[-1]
        like = significant(expanded or latest or 1, 2)
        drift = ["", ""]
        if trend := point.trend:
            of_slope = significant(trend.slope_U, 2)
            drift = [to_place_of(trend.slope, of_slope if trend.slope_U else like), of_slope]
        table.add(
            Cell(point.name, f"?point={place}"),
            len(point.history),
            "" if unit else point.unit,
            to_place_of(latest, like),
            *drift,
            *("" if end is None else to_place_of(end, like) for end in point.limits or (None, None)),
            _leaves(point, band=True),
            _leaves(point, band=False),
        )
    return table.without_empty_columns()


def _decisions(standard: Standard) -> Table:
    columns: list[Column[IntervalDecision]] = [
        Column(_("Date"), lambda d: d.on),
        Column(_("Interval, months"), lambda d: d.months_before),
        Column(_("Suggested, months"), lambda d: d.months_suggested),
        Column(_("Decision"), lambda d: Cell(_("Accepted") if d.accepted else _("Declined"), note=d.reason)),
        Column(_("By"), lambda d: d.by),
    ]
    return table_of(standard.interval_decisions.select_related("by"), columns)


def _leaving(forecast: Forecast, *, band: bool) -> str:
    """The day on which a limit is first reached, with the piece or point that reaches it."""
    day = forecast.leaves_on(band=band)
    first = (point.name for point in forecast.points if point.leaves_on(band=band) == day)
    return f"{date_format(day)} · {next(first)}" if day else ""


def drift(request: Request, pk: int) -> HttpResponseBase:
    standard = get_object_or_404(Standard, pk=pk)
    forecast = forecast_of(standard)
    table = _table(forecast)
    context: dict[str, Any] = {
        "title": _("Drift and interval"),
        "standard": standard,
        "forecast": forecast,
        "badge": advice(standard, forecast),
        "leaves_on": forecast.leaves_on(),
        "trend_leaves": _leaving(forecast, band=False),
        "band_leaves": _leaving(forecast, band=True),
        "table": table,
        "panels": [Panel(_("Decisions on its interval"), _decisions(standard))],
    }
    if drawing := _chart(request, forecast):
        place = _chosen(request, forecast)
        context["point"] = forecast.points[place]
        context["picture"] = pictures({"chart": drawing}, request.path, point=place)["chart"]
    return table_export(request, str(standard), table) or render(request, "quality/drift.html", context)


def chart(request: Request, pk: int) -> HttpResponse:
    return picture_response(request, _chart(request, forecast_of(get_object_or_404(Standard, pk=pk))))


def _has_stated_drift(function: Function) -> bool:
    return bool(function.drift_limit or function.specification_covers_drift)


@needs(Permission.REVIEW)
def decide(request: Request, pk: int) -> HttpResponse:
    standard, back = get_object_or_404(Standard, pk=pk), reverse("standard_drift", args=[pk])
    forecast = forecast_of(standard)
    latest, months = forecast.latest, forecast.months
    if latest is None or months is None:
        messages.error(request, forecast.explanation)
        return redirect(back)
    due_on = services.due_date_with(months, latest)
    form = DecisionForm(initial={"seen": months, "moves_due_date": due_on < latest.due_on}, **posted(request))
    form.fields["moves_due_date"].label = _("If accepted, also move its due date from %(old)s to %(new)s") % {
        "old": date_format(latest.due_on),
        "new": date_format(due_on),
    }
    # A certificate issued here is never edited.
    if latest.in_house or due_on == latest.due_on:
        del form.fields["moves_due_date"]

    def save(form: DecisionForm) -> str:
        typed = form.cleaned_data
        services.decide(
            standard,
            seen=typed["seen"],
            accepted=typed["decision"] == "accept",
            moves_due_date=typed.get("moves_due_date", False),
            reason=typed["reason"],
            by=request.user,
        )
        return back

    suggestion = _("Suggested interval, in months: %(months)d.") % {"months": months}
    caution = ""
    if (ran_out := latest.calibrated_on + relativedelta(months=months)) < due_on:
        caution = _(
            "Counted from its last calibration, this interval ran out on %(day)s, so have it calibrated now. "
            "Its due date is never moved into the past. If you doubt the work done since then, "
            "press Trace its impact on the standard's page."
        ) % {"day": date_format(ran_out)}
    elif months > (standard.interval_months or months) and not all(
        map(_has_stated_drift, standard.all_functions)
    ):
        caution = _(
            "Budgets take its drift from the changes between past certificates, so give it a drift limit "
            "that "
            "covers the longer interval."
        )
    return form_page(
        request,
        form,
        save,
        title=_("Decide on the interval"),
        subtitle=standard,
        introduction=f"{suggestion} {forecast.explanation} {caution}".strip(),
        back=back,
    )
