"""A calibration beside the same instrument's one before."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from math import hypot

from django.utils.translation import gettext as _

from certificates.models import Certificate, Status, in_status, listed
from lab.equipment.standards.interpolation import same
from lab.measurements.models import MeasurementSession, Run
from lab.measurements.report.contents import Evaluation, Report, Section
from lab.measurements.report.printed.places import place_of
from lab.measurements.report.printed.results import common_unit
from lab.typesetting.figures import figure
from lab.typesetting.results import statement
from lab.typesetting.tables import Cell, Head, Table
from uncertainty import BudgetError
from uncertainty.curves import Curve
from uncertainty.rounding import to_place_of
from uncertainty.units import convert


@dataclass(frozen=True)
class Comparison:
    certificate: Certificate
    table: Table


def compare(session: MeasurementSession, report: Report) -> Comparison | None:
    """As it left last time against as it was found now, at the points that both have."""
    earlier = (
        listed("snapshot_text")
        .filter(
            in_status(Status.VALID),
            session__instrument=session.instrument_id,
            measured_on__lte=session.last_day,
        )
        .exclude(session__in=[session.pk, session.amends_id or 0])
        .order_by("-measured_on", "-sequence")
        .first()
    )
    if earlier is None or not report.evaluations:
        return None
    before, unit = earlier.snapshot.report, common_unit(report.evaluations)
    heads = [Head(_("Then"), centred=True), Head(_("Now"), centred=True), Head(_("Change"), unit, True)]
    table = Table([Head(_("Point")), *heads, Head(_("Against both uncertainties"))])
    for section in report.sections:
        for old in (other for other in before.sections if _kind(other) == _kind(section)):
            with suppress(BudgetError):  # another kind of quantity
                for then, now in _pairs(old, before.final_run, section):
                    table.add(place_of(report, now), *_change(then, old, now, section))
    return Comparison(earlier, table)


def _kind(section: Section) -> tuple[str, str, str]:
    return section.key, section.method.meaning, section.method.result_title


def _pairs(before: Section, final_run: str, section: Section) -> Iterator[tuple[Evaluation, Evaluation]]:
    unmatched = [e for e in before.evaluations if e.run == final_run]
    for now in (e for e in section.evaluations if e.run == Run.AS_FOUND):
        if then := next((e for e in unmatched if _same_place(e, before, now, section)), None):
            unmatched.remove(then)  # a point measured twice pairs off in order
            yield then, now


def _same_place(then: Evaluation, before: Section, now: Evaluation, section: Section) -> bool:
    def alike(old: str, new: str) -> bool:
        return same(convert(float(old), before.unit, section.unit), float(new)) if old and new else old == new

    return (
        (then.channel, then.point.label) == (now.channel, now.point.label)
        and alike(then.point.nominal, now.point.nominal)
        and alike(then.point.range, now.point.range)
    )


def _hidden_by_the_fit(then: Evaluation, before: Section, now: Evaluation, section: Section) -> float | None:
    """How far today's result moves with the earlier curve. Its own takes up any drift, however large."""
    old, new = before.curve_of(then.run, then.channel), section.curve_of(now.run, now.channel)
    if old is None or new is None:
        return None
    x = new.at[now.point.id]
    earlier = Curve.from_data(old.curve).predict(convert(x, new.unit, old.unit)).value
    gap = convert(earlier, old.unit, new.unit) - Curve.from_data(new.curve).predict(x).value
    return gap * (now.output.sensitivities[new.input] or 0)


def _change(then: Evaluation, before: Section, now: Evaluation, section: Section) -> list[object]:
    old, new = then.output, now.output
    units = old.unit or "", new.unit or ""
    hidden = _hidden_by_the_fit(then, before, now, section)
    value, shown = new.value + (hidden or 0), Cell(statement(new))
    if hidden is not None:
        figures = f"({figure(to_place_of(value, new.reported.U))} ± {figure(new.reported.U)}) {new.unit}"
        shown = Cell(figures, note=_("with the earlier curve"))
    change = value - convert(old.value, *units, difference=section.method.meaning != "value")
    explained = abs(change) <= hypot(new.U, convert(old.U, *units, difference=True))
    return [
        statement(old),
        shown,
        to_place_of(change, new.reported.U),
        Cell(_("Within"), tone="good") if explained else Cell(_("Beyond"), tone="warn"),
    ]
