"""One point's corrections over the years, with the trend and its band carried forward."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from lab.documents.charts.drawing import COLOURS, INK, Chart, legend, numbered, with_unit
from lab.quality.checks.chart import RED
from lab.quality.date_axis import dated
from lab.quality.drift.forecast import YEAR, PointForecast


@dataclass(frozen=True)
class Drift(Chart):
    axis: str
    history: list[tuple[date, float, float]]
    # Each day, the trend and the band's half-width.
    trend: list[tuple[date, float, float]]
    limits: list[float]
    due_on: date
    until: date

    inches = (9.5, 3.6)

    def paint(self, sheet: Any) -> None:
        axes = sheet.subplots()
        points = axes.errorbar(
            *zip(*self.history, strict=True), fmt="o", color=COLOURS[0], markersize=4, capsize=3, linewidth=1
        )
        entries = [(points, _("Correction ± 2u"))]
        if self.trend:
            days, middle, half = (np.array(column) for column in zip(*self.trend, strict=True))
            band = axes.fill_between(days, middle - half, middle + half, color=COLOURS[1], alpha=0.2, lw=0)
            [line] = axes.plot(days, middle, color=COLOURS[1], linewidth=1.3)
            entries += [(line, _("Trend")), (band, _("Prediction band"))]
        # From the latest calibration on, since a drift limit counts from there.
        if self.limits:
            lines = axes.hlines(self.limits, self.history[-1][0], self.until, color=RED, linestyle="--")
            entries.append((lines, _("Limit")))
        entries.append((axes.axvline(self.due_on, color=INK, linestyle=":"), _("Due")))
        axes.set(ylabel=self.axis)
        dated(axes, self.history[0][0], self.until)
        numbered(axes.yaxis)
        legend(sheet, entries, columns=5)


def drift_chart(point: PointForecast, due_on: date) -> Drift:
    first, last = point.history[0][0], point.history[-1][0]
    past, to_due = (last - first).days / YEAR, (due_on - last).days / YEAR
    leaves = point.leaves_on() or point.leaves_on(band=True) or last
    ahead = min(1.2 * max(to_due, past / 3, min((leaves - last).days / YEAR, 1.5 * past), 0.1), 50)
    trend = point.trend
    times = np.linspace(-past, ahead, 60).tolist()
    return Drift(
        alt=_("The corrections at %(point)s over the years, with their trend.") % {"point": point.name},
        axis=with_unit(_("Correction"), point.unit),
        history=point.history,
        trend=[(point.day(t), trend.at(t), trend.half_width(t)) for t in times] if trend else [],
        limits=[end for end in point.limits or () if end is not None],
        due_on=due_on,
        until=point.day(ahead),
    )
