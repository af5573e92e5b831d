"""The names by which a reader tells one result from another."""

from typing import Protocol

from django.utils.translation import gettext as _

from lab.measurements.models import Run
from lab.measurements.report.contents import Report
from lab.procedures.planning.plans import Point
from lab.typesetting.figures import figure


class Place(Protocol):
    """A point in one run and channel, with or without a result."""

    @property
    def run(self) -> str: ...
    @property
    def channel(self) -> str: ...
    @property
    def point(self) -> Point: ...


def address_of(place: Place) -> dict[str, str]:
    """The query of the point's own page."""
    return {"run": place.run, "channel": place.channel, "point": str(place.point.id)}


def group_title(report: Report, run: str, channel: str) -> str:
    parts = [
        str(Run(run).label) if report.adjustment else "",
        _("Channel %(name)s") % {"name": channel} if channel else "",
    ]
    return " · ".join(filter(None, parts))


def point_name(report: Report, point: Point) -> str:
    return point.name(report.section_of(point).unit)


def place_name(report: Report, point: Point, run: str, channel: str) -> str:
    # A meter is calibrated at one value in several ranges.
    in_range = point.range and f"{_('Range')} {figure(point.range)} {report.section_of(point).unit}"
    return " · ".join(filter(None, [point_name(report, point), in_range, group_title(report, run, channel)]))


def place_of(report: Report, place: Place) -> str:
    return place_name(report, place.point, place.run, place.channel)
