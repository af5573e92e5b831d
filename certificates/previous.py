"""A calibration beside the same instrument's one before."""

from dataclasses import dataclass
from math import hypot

from django.utils.translation import gettext as _

from certificates.models import IN_STATUS, Certificate, Status, listed
from lab.equipment.interpolation import same
from lab.measurements import results
from lab.measurements.models import MeasurementSession, Run
from lab.measurements.report import Evaluation, Report
from lab.pages.tables import Cell, Head, Table
from uncertainty import BudgetError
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
            IN_STATUS[Status.VALID],
            session__instrument=session.instrument_id,
            measured_on__lte=session.last_day,
        )
        .exclude(session__in=[session.pk, session.amends_id or 0])
        .order_by("-measured_on", "-sequence")
        .first()
    )
    if earlier is None or not report.evaluations:
        return None
    before, unit = earlier.snapshot.report, report.evaluations[0].output.unit or ""
    heads = [Head(_("Then"), centred=True), Head(_("Now"), centred=True), Head(_("Change"), unit, True)]
    table = Table([Head(_("Point")), *heads, Head(_("Against both uncertainties"))])
    if (before.method.meaning, before.method.result_title) != (
        report.method.meaning,
        report.method.result_title,
    ):
        return Comparison(earlier, table)
    unmatched = [e for e in before.evaluations if e.run == before.final_run]
    for now in (e for e in report.evaluations if e.run == Run.AS_FOUND):
        try:
            then = next((e for e in unmatched if _same_place(e, before, now, report)), None)
            if then is not None:
                unmatched.remove(then)  # a point measured twice pairs off in order
                table.add(results.place_of(report, now), *_change(then, now, report.method.meaning))
        except BudgetError:  # another kind of quantity
            break
    return Comparison(earlier, table)


def _same_place(then: Evaluation, before: Report, now: Evaluation, report: Report) -> bool:
    def alike(old: str, new: str) -> bool:
        return same(convert(float(old), before.unit, report.unit), float(new)) if old and new else old == new

    return (
        (then.channel, then.point.label) == (now.channel, now.point.label)
        and alike(then.point.nominal, now.point.nominal)
        and alike(then.point.range, now.point.range)
    )


def _change(then: Evaluation, now: Evaluation, meaning: str) -> list[object]:
    old, new = then.output, now.output
    units = old.unit or "", new.unit or ""
    change = new.value - convert(old.value, *units, difference=meaning != "value")
    explained = abs(change) <= hypot(new.U, convert(old.U, *units, difference=True))
    return [
        results.statement(old),
        results.statement(new),
        to_place_of(change, new.reported.U),
        Cell(_("Within"), tone="good") if explained else Cell(_("Beyond"), tone="warn"),
    ]
