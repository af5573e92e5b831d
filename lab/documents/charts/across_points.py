"""Pictures across points: results against their tolerance, and fitted curves over their residuals."""

import math
from dataclasses import dataclass
from textwrap import fill
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from lab.documents.charts.drawing import INK, Chart, legend, numbered, series_style, shortened
from uncertainty.curves import Curve

LIMIT = "#d1495b"
# A limit this many times farther out than every result would flatten them all into one line.
FAR = 12
MOST_LABELS = 12


@dataclass(frozen=True)
class Mark:
    """A result at the point numbered `place`, with the ends of its interval and its tolerance."""

    place: int
    value: float
    low: float
    high: float
    limits: tuple[float | None, float | None]


@dataclass(frozen=True)
class Errors(Chart):
    """Points are evenly spaced, since one nominal value can come twice and ranges can span decades."""

    x_label: str
    y_label: str
    points: list[str]
    series: list[tuple[str, list[Mark]]]

    def paint(self, sheet: Any) -> None:
        axes = sheet.subplots()
        axes.axhline(0, color=INK, linewidth=0.6)
        step = min(0.15, 0.7 / len(self.series))
        entries = []
        for number, (label, marks) in enumerate(self.series):
            shift = step * (number - (len(self.series) - 1) / 2)
            arms = [[abs(m.value - m.low) for m in marks], [abs(m.high - m.value) for m in marks]]
            bars = axes.errorbar(
                [mark.place + shift for mark in marks], [mark.value for mark in marks], arms,
                linestyle="none", linewidth=1, capsize=2.5, **series_style(number),
            )  # fmt: skip
            entries.append((bars, label))
        entries += self._tolerance(axes)
        labelled = range(0, len(self.points), math.ceil(len(self.points) / MOST_LABELS))
        labels = [shortened(self.points[place], 24) for place in labelled]
        slanted = {"rotation": 25, "ha": "right"} if max(map(len, labels)) * len(labels) > 75 else {}
        axes.set_xticks(labelled, labels, **slanted)
        axes.set(xlabel=self.x_label, ylabel=fill(self.y_label, 32), xlim=(-0.5, len(self.points) - 0.5))
        numbered(axes.yaxis)
        legend(sheet, entries)

    def _tolerance(self, axes: Any) -> list[tuple[Any, str]]:
        marks = [mark for _label, marks in self.series for mark in marks]
        limits = sorted({(mark.place, end) for mark in marks for end in mark.limits if end is not None})
        if not limits:
            return []
        reach = max(max(abs(mark.low), abs(mark.high)) for mark in marks)
        if min(abs(end) for _place, end in limits) > FAR * reach:
            return [(axes.plot([], [], "--", color=LIMIT)[0], _("Tolerance, far off this scale"))]
        places, ends = np.array(limits).T
        return [(axes.hlines(ends, places - 0.5, places + 0.5, color=LIMIT, linestyle="--"), _("Tolerance"))]


@dataclass(frozen=True)
class Fitted:
    """A curve, and at each x how far the point lies above it. `residuals` is empty where they are unknown."""

    label: str
    curve: Curve
    x: list[float]
    residuals: list[float]


@dataclass(frozen=True)
class Curves(Chart):
    x_label: str
    y_label: str
    residual_label: str
    fits: list[Fitted]
    # Plot y − x: a good instrument's curve is otherwise a diagonal that shows nothing.
    as_correction: bool = False

    @property
    def size(self) -> tuple[float, float]:
        return 7.5, 4.6 if any(fit.residuals for fit in self.fits) else 3

    def paint(self, sheet: Any) -> None:
        if any(fit.residuals for fit in self.fits):
            above, below = sheet.subplots(2, sharex=True, height_ratios=(3, 2))
            below.axhline(0, color=INK, linewidth=0.6)
            below.set_ylabel(self.residual_label)
            sheet.align_ylabels()
        else:
            above = below = sheet.subplots()
        entries = []
        for number, fit in enumerate(self.fits):
            style, along = series_style(number), np.linspace(min(fit.x), max(fit.x), 120)
            artists = above.plot(along, self._heights(fit.curve, along), color=style["color"], linewidth=1.2)
            if fit.residuals:
                measured = self._heights(fit.curve, np.array(fit.x)) + fit.residuals
                artists += above.plot(fit.x, measured, linestyle="none", **style)
                below.plot(fit.x, fit.residuals, linestyle="none", **style)
            entries.append((tuple(artists), fit.label))
        above.set_ylabel(self.y_label)
        below.set_xlabel(self.x_label)
        below.locator_params(axis="x", nbins=7)
        numbered(above.yaxis, below.yaxis, below.xaxis)
        legend(sheet, entries)

    def _heights(self, curve: Curve, x: Any) -> Any:
        y = np.polynomial.polynomial.polyval(x - curve.x_offset, curve.coefficients)
        return y - x if self.as_correction else y
