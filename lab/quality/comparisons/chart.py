"""Our results against the reference values, and their En."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from lab.documents.charts.drawing import COLOURS, INK, Chart, legend, numbered, shortened, with_unit
from lab.quality.checks.chart import RED
from lab.quality.models import Comparison

MOST_LABELS = 24


@dataclass(frozen=True)
class Agreement(Chart):
    axis: str
    labels: list[str]
    differences: list[float]
    expanded: list[float]
    of_reference: list[float]
    scores: list[float]
    hold: list[bool]

    inches = (9.5, 4.8)

    def paint(self, sheet: Any) -> None:
        above, below = sheet.subplots(2, sharex=True, height_ratios=(3, 2))
        places = range(len(self.labels))
        heights, bottoms = [2 * U for U in self.of_reference], [-U for U in self.of_reference]
        reference = above.bar(places, heights, 0.5, bottoms, color=INK, alpha=0.25)
        ours = above.errorbar(
            places, self.differences, self.expanded, fmt="o", color=COLOURS[0], markersize=4, capsize=3
        )
        above.use_sticky_edges = False
        above.set(ylabel=self.axis)
        bars = below.bar(places, self.scores, 0.3, color=[COLOURS[0] if ok else RED for ok in self.hold])
        for bar, ok in zip(bars, self.hold, strict=True):
            bar.set_hatch("" if ok else "///")
        limits = [below.axhline(side, color=RED, linestyle="--", linewidth=1) for side in (-1, 1)]
        reach = 1.2 * max(1, *map(abs, self.scores))
        below.set(ylabel="En", ylim=(-reach, reach), xlim=(-0.6, len(places) - 0.4))
        step = 1 + (len(places) - 1) // MOST_LABELS
        slanted = {"rotation": 40, "ha": "right"} if len(places) > 6 else {}
        below.set_xticks(places[::step], [shortened(label, 20) for label in self.labels[::step]], **slanted)
        for axes in (above, below):
            axes.axhline(0, color=INK, linewidth=0.6)
            axes.grid(visible=False, axis="x")
        numbered(above.yaxis, below.yaxis)
        legend(sheet, [(ours, _("Our result ± U")), (reference, _("Reference ± U")), (limits[0], "|En| = 1")])


def agreement_chart(comparison: Comparison) -> Agreement | None:
    scores = comparison.scores
    if not scores:
        return None
    return Agreement(
        alt=_("Our results against the reference values, and the En of each, as in the table."),
        axis=with_unit(_("Ours − reference"), comparison.unit),
        labels=[score.label for score in scores],
        differences=[float(score.difference) for score in scores],
        expanded=[float(score.U) for score in scores],
        of_reference=[float(score.U_reference) for score in scores],
        scores=[float(score.En) for score in scores],
        hold=[score.En_holds for score in scores],
    )
