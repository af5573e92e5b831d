"""The names by which a reader tells one result from another."""

from collections.abc import Sequence
from typing import Protocol

from django.utils.translation import gettext as _

from lab.measurements.models import Run
from lab.measurements.report.contents import Report
from lab.procedures.planning.plans import Point
from lab.typesetting.texts import translated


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
        str(Run(run).label) if run and report.adjustment else "",
        _("Channel %(name)s") % {"name": channel} if channel else "",
    ]
    return " · ".join(filter(None, parts))


def point_name(report: Report, point: Point) -> str:
    section = report.section_of(point)
    title, name = translated(section.method.section_title), point.name(section.unit)
    return f"{title}: {name}" if title else name


def place_name(report: Report, point: Point, run: str, channel: str) -> str:
    # A meter is calibrated at one value in several ranges.
    in_range = point.range and f"{_('Range')} {point.as_shown(point.range, report.section_of(point).unit)}"
    return " · ".join(filter(None, [point_name(report, point), in_range, group_title(report, run, channel)]))


def place_of(report: Report, place: Place) -> str:
    return place_name(report, place.point, place.run, place.channel)


MOST_NAMED = 8


def some_places(places: Sequence[str]) -> str:
    named, rest = "; ".join(places[:MOST_NAMED]), len(places) - MOST_NAMED
    return _("%(places)s and %(count)d more") % {"places": named, "count": rest} if rest > 0 else named
