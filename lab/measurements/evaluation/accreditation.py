"""An amendment claims no accreditation, and no capability, that the work did not have when it was issued."""

from dataclasses import replace
from decimal import Decimal

from lab.accounts.models import Laboratory
from lab.equipment.point_settings import same_settings
from lab.measurements.report.contents import Report
from lab.procedures.binding.budget import Terms
from lab.procedures.planning.plans import Point


def is_accredited(amended: Report | None) -> bool:
    return Laboratory.current().is_accredited and (amended is None or amended.accredited)


def as_accredited_then(terms: Terms, amended: Report | None, point: Point) -> Terms:
    """A point whose nominal value is new takes the standing of the amended points on either side of it."""
    if amended is None:
        return terms
    nominal = Decimal(point.nominal)
    alike = [e for e in amended.evaluations if e.point.section == point.section]
    then = {Decimal(e.point.nominal): e.cmc for e in alike if same_settings(e.point.settings, point.settings)}
    below = max((other for other in then if other <= nominal), default=None)
    above = min((other for other in then if other >= nominal), default=None)
    cmcs = [cmc for other in (below, above) if other is not None and (cmc := then[other]) is not None]
    if len(cmcs) < 2:
        return replace(terms, scope=())
    return replace(terms, least_cmc=min(cmcs))
