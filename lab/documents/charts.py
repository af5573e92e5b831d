"""Charts as SVG, the same drawing on screen and on paper."""

import io
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle

from django.http import HttpResponse

from lab.pages.tables import figure

# Mid tones, which read on white and on the dark theme alike; each series also has its own marker.
INK = "#737d88"
COLOURS = ("#2a8aa8", "#d1782c", "#7b68c8", "#3f9b5c", "#c9527f", "#8c7a4b")
MARKERS = "osD^vP"

# matplotlib's settings and font cache are global.
_DRAWING = threading.Lock()


@dataclass(frozen=True)
class Series:
    label: str
    x: Sequence[float]
    y: Sequence[float]
    expanded: Sequence[float]


def results_chart(series: Sequence[Series], *, x_label: str, y_label: str, zero_line: bool = True) -> bytes:
    """Results with their expanded uncertainty as bars."""
    import matplotlib
    from matplotlib.figure import Figure

    style = dict.fromkeys(
        ("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color"), INK
    )
    with _DRAWING, matplotlib.rc_context({**style, "font.size": 9, "text.parse_math": False}):  # type: ignore[dict-item]
        chart = Figure(figsize=(9, 3), layout="constrained")
        axes = chart.subplots()
        if zero_line:
            axes.axhline(0, color=INK, linewidth=0.6)
        for line, colour, marker in zip(series, cycle(COLOURS), cycle(MARKERS), strict=False):
            axes.errorbar(
                line.x, line.y, line.expanded, label=line.label, color=colour, marker=marker,
                markersize=4, linewidth=1, capsize=3,
            )  # fmt: skip
        axes.set(xlabel=x_label, ylabel=y_label)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(lambda value, _: figure(f"{round(value, 14) + 0:.10g}"))
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color=INK, alpha=0.15)
        chart.legend(loc="outside right upper", frameon=False)
        svg = io.BytesIO()
        chart.savefig(svg, format="svg", transparent=True, metadata={"Date": None})
    return svg.getvalue()


def chart_response(svg: bytes) -> HttpResponse:
    return HttpResponse(svg, content_type="image/svg+xml")
