"""The control chart."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from lab.documents.charts.drawing import COLOURS, INK, Chart, legend, numbered, with_unit
from lab.quality.date_axis import dated
from lab.quality.models import Check
from lab.quality.models.checks import Verdict

MOST_RESULTS = 100
BLUE, AMBER, RED = COLOURS[0], COLOURS[1], "#d6453a"
MARKS = {Verdict.PASS: ("o", BLUE, 4), Verdict.WARNING: ("^", AMBER, 7), Verdict.FAIL: ("X", RED, 9)}


@dataclass(frozen=True)
class ControlChart(Chart):
    axis: str
    # Each result's day, value and verdict.
    results: list[tuple[date, float, str]]
    # From each day on, the centre line and σ. The last entry only ends the lines.
    limits: list[tuple[date, float, float]]

    inches = (9.5, 3.4)

    def paint(self, sheet: Any) -> None:
        axes = sheet.subplots()
        days = [day for day, _centre, _sigma in self.limits]

        def line(sigmas: int) -> list[float]:
            return [centre + sigmas * sigma for _day, centre, sigma in self.limits]

        axes.fill_between(days, line(-1), line(1), step="post", color=INK, alpha=0.1, linewidth=0)
        entries = []
        for sigmas, colour, style, label in (
            (0, INK, "-", _("Centre line")),
            (2, AMBER, "--", _("Warning limits")),
            (3, RED, "-", _("Action limits")),
        ):
            for side in sorted({-sigmas, sigmas}):
                [drawn] = axes.step(
                    days, line(side), where="post", color=colour, linestyle=style, linewidth=1
                )
            entries.append((drawn, label))
        axes.plot(*zip(*(result[:2] for result in self.results), strict=True), color=BLUE, linewidth=0.8)
        for verdict, (marker, colour, size) in MARKS.items():
            if chosen := [result[:2] for result in self.results if result[2] == verdict]:
                [drawn] = axes.plot(*zip(*chosen, strict=True), marker, color=colour, markersize=size)
                entries.append((drawn, str(verdict.label)))
        axes.set(ylabel=self.axis)
        dated(axes, days[0], days[-1])
        numbered(axes.yaxis)
        legend(sheet, entries, columns=6)


def control_chart(check: Check) -> ControlChart | None:
    results = list(check.results.filter(void_because="")[:MOST_RESULTS])[::-1]
    if not results:
        return None
    limits = [(result.on, float(result.centre), float(result.sigma)) for result in results]
    now = float(check.centre), float(check.sigma)
    since = max(check.limits_from, results[-1].on)
    limits += [(since, *now), (max(since, check.due_on or since), *now)]
    return ControlChart(
        alt=_("The control chart of the results in the table below."),
        axis=with_unit(_("Value"), check.unit),
        results=[(result.on, float(result.mean), result.verdict) for result in results],
        limits=limits,
    )
