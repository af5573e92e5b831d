"""The pictures of one output of a budget: its contributions, its distribution and its convergence."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from lab.documents.charts.drawing import COLOURS, INK, Chart, legend, numbered, shortened, with_unit
from lab.typesetting.figures import count, figure, shown
from lab.typesetting.results import source_name
from uncertainty import Budget, BudgetError, Result
from uncertainty.assembly import Analysis
from uncertainty.results import Interval, OutputResult
from uncertainty.rounding import significant, to_place_of

MOST_BARS = 15
SIMULATED, GUM = COLOURS[:2]


@dataclass(frozen=True)
class Contributions(Chart):
    axis: str
    bars: list[tuple[str, float]]
    combined: tuple[str, float]

    @property
    def size(self) -> tuple[float, float]:
        return 7.5, 0.9 + 0.24 * (len(self.bars) + 1)

    def paint(self, sheet: Any) -> None:
        axes = sheet.subplots()
        labels, sizes = zip(self.combined, *self.bars, strict=True)
        places = range(len(sizes))
        bars = axes.barh(places, sizes, height=0.65, color=[INK, *[SIMULATED] * len(self.bars)])
        axes.bar_label(bars, [figure(shown(size)) for size in sizes], padding=3)
        axes.set_yticks(places, [shortened(label, 40) for label in labels])
        axes.set(xlabel=self.axis, xlim=(0, 1.22 * max(sizes)), ylim=(len(sizes) - 0.4, -0.6))
        axes.grid(visible=False, axis="y")
        axes.locator_params(axis="x", nbins=5)
        numbered(axes.xaxis)


@dataclass(frozen=True)
class Distribution(Chart):
    axis: str
    edges: list[float]
    densities: list[float]
    curve: list[tuple[float, float]]
    simulated_interval: Interval
    gum_interval: Interval

    def paint(self, sheet: Any) -> None:
        axes = sheet.subplots()
        trials = axes.stairs(self.densities, self.edges, fill=True, color=SIMULATED, alpha=0.45)
        entries = [(trials, _("Monte Carlo trials"))]
        ends = [axes.axvline(end, color=SIMULATED, linewidth=1.4) for end in self.simulated_interval]
        entries.append((ends[0], _("Monte Carlo interval")))
        if self.curve:
            [curve] = axes.plot(*zip(*self.curve, strict=True), color=GUM, linewidth=1.6)
            entries.append((curve, _("GUM distribution")))
        ends = [axes.axvline(end, color=GUM, linewidth=1.4, linestyle="--") for end in self.gum_interval]
        entries.append((ends[0], _("GUM interval")))
        axes.set(xlabel=self.axis, ylabel=_("Probability density"), yticks=[], ylim=(0, None))
        axes.locator_params(axis="x", nbins=6)
        numbered(axes.xaxis)
        legend(sheet, entries)


@dataclass(frozen=True)
class Convergence(Chart):
    axis: str
    trials: list[int]
    means: list[float | None]
    intervals: list[Interval]
    gum_value: float
    gum_interval: Interval

    def paint(self, sheet: Any) -> None:
        axes = sheet.subplots()
        entries = []
        if None not in self.means:
            [means] = axes.plot(self.trials, self.means, "o-", color=SIMULATED, markersize=4, linewidth=1)
            entries.append((means, _("Monte Carlo mean")))
        ends = axes.plot(self.trials, self.intervals, "s-", color=SIMULATED, markerfacecolor="none")
        entries.append((ends[0], _("Monte Carlo interval")))
        entries.append((axes.axhline(self.gum_value, color=GUM, linestyle=":"), _("GUM estimate")))
        ends = [axes.axhline(end, color=GUM, linestyle="--") for end in self.gum_interval]
        entries.append((ends[0], _("GUM interval")))
        axes.set(xscale="log", xlabel=_("Trials"), ylabel=self.axis)
        decades = [10**power for power in range(1, len(str(self.trials[-1])))]
        axes.set_xticks(decades, [count(decade) for decade in decades])
        axes.minorticks_off()
        numbered(axes.yaxis)
        legend(sheet, entries)


def budget_charts(budget: Budget, result: Result, name: str) -> dict[str, Chart]:
    """The contributions, distribution and convergence charts, where there is data for them."""
    output = result.outputs[name]
    return _contributions(output) | _simulation(budget, name, output)


def _contributions(output: OutputResult) -> dict[str, Chart]:
    lines = sorted(output.budget, key=lambda line: -abs(line.contribution))
    bars = [
        (", ".join(dict.fromkeys([line.input, source_name(line)])), abs(line.contribution))
        for line in lines
        if line.contribution
    ]
    if not bars:
        return {}
    axis = _("Size of the contribution")
    if len(bars) > MOST_BARS:
        axis = _("The %(shown)d largest of %(all)d contributions") % {"shown": MOST_BARS, "all": len(bars)}
    chart = Contributions(
        alt=_("Bars of the contributions to the uncertainty. The largest is %(source)s.")
        % {"source": bars[0][0]},
        axis=with_unit(axis, output.unit),
        bars=bars[:MOST_BARS],
        combined=(_("Combined u, by the GUM"), output.gum.u),
    )
    return {"contributions": chart}


def _simulation(budget: Budget, name: str, output: OutputResult) -> dict[str, Chart]:
    simulated, gum = output.monte_carlo, output.gum
    if simulated is None or output.validation is None or not simulated.histogram.edges:
        return {}
    edges = simulated.histogram.edges
    width, origin, quantity = edges[-1] - edges[0], 0.0, name
    if width <= 0:
        return {}
    # Ticks that differ only in their eighth digit can be neither read nor fitted in.
    if abs(gum.value) > 1e6 * width:
        text = to_place_of(gum.value, significant(width, 1))
        origin, quantity = float(text), f"({name} {'+' if gum.value < 0 else '−'} {figure(text.lstrip('-'))})"
    axis = with_unit(quantity, output.unit)

    def moved(interval: Interval) -> Interval:
        return interval[0] - origin, interval[1] - origin

    gum_interval = moved((gum.value - gum.U, gum.value + gum.U))
    return {
        "distribution": Distribution(
            alt=_("The histogram of the Monte Carlo trials under the GUM's curve, with both intervals."),
            axis=axis,
            edges=[edge - origin for edge in edges],
            densities=simulated.histogram.densities,
            curve=[(x + (gum.value - origin), y) for x, y in _gum_density(budget, name, output, edges)],
            simulated_interval=moved(output.validation.interval),
            gum_interval=gum_interval,
        ),
        "convergence": Convergence(
            alt=_("The Monte Carlo mean and interval against the number of trials, beside the GUM's."),
            axis=axis,
            trials=[point.trials for point in simulated.trace],
            means=[None if point.mean is None else point.mean - origin for point in simulated.trace],
            intervals=[moved(point.interval) for point in simulated.trace],
            gum_value=gum.value - origin,
            gum_interval=gum_interval,
        ),
    }


def _gum_density(
    budget: Budget, name: str, output: OutputResult, edges: list[float]
) -> list[tuple[float, float]]:
    """(Y − y, density) of the very distribution that k was taken from: normal, t, flat or convolved."""
    gum = output.gum
    if not gum.u:
        return []
    try:
        cdf = Analysis(budget).factors[name].cdf
    except BudgetError:  # a certificate's budget that a later engine refuses still has its histogram
        return []
    low, high = min(edges[0] - gum.value, -1.2 * gum.U), max(edges[-1] - gum.value, 1.2 * gum.U)
    steps = [(x, cdf(x / gum.u)) for x in np.linspace(low, high, 201).tolist()]
    return [((a + b) / 2, (above - below) / (b - a)) for (a, below), (b, above) in pairwise(steps)]
