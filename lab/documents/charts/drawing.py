"""What every chart shares: its style, its drawing through matplotlib, and its download."""

import io
import re
import threading
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar
from urllib.parse import urlencode

from django.http import Http404, HttpRequest, HttpResponse
from django.utils.safestring import SafeString, mark_safe

from lab.control_characters import without_controls
from lab.stored import sha256
from lab.typesetting.figures import figure, shown
from uncertainty.rounding import to_place_of
from uncertainty.version import VERSION

# Mid tones, which read on white and on the dark theme alike; each series also has its own marker.
INK = "#737d88"
COLOURS = ("#2a8aa8", "#d1782c", "#7b68c8", "#3f9b5c", "#c9527f", "#8c7a4b")
MARKERS = "osD^vP"
PIXELS_PER_INCH = 96

_LETTERING = "#4b5663"
# No one tone has enough contrast for small text on both themes.
_IN_THE_DARK = b"<style>@media (prefers-color-scheme: dark) { text { fill: #b4bfcc !important } }</style>"
_STYLE: dict[Any, Any] = {
    **dict.fromkeys(("axes.edgecolor", "xtick.color", "ytick.color"), INK),
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"), _LETTERING),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": INK,
    "grid.alpha": 0.15,
    "font.size": 9,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans"],
    # Users' text stays text: it is not read as TeX, and is set by a browser that has every alphabet.
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "traza",
}

# matplotlib's settings and font cache are global.
_DRAWING = threading.Lock()


def draw(paint: Callable[[Any], None], size: tuple[float, float]) -> bytes:
    """The SVG of a matplotlib figure of this many inches, once `paint` has filled it."""
    import matplotlib
    from matplotlib.figure import Figure

    with _DRAWING, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        sheet = Figure(figsize=size, layout="constrained")
        paint(sheet)
        svg = io.StringIO()
        sheet.savefig(svg, format="svg", transparent=True, metadata={"Date": None, "Creator": None})
    return without_controls(svg.getvalue()).encode()


def numbered(*scales: Any) -> None:
    """Label the ticks of these axes as every other figure is written."""

    def tick(value: float, scale: Any) -> str:
        ticks = scale.get_majorticklocs()
        step = shown(float(ticks[1] - ticks[0]), 3, trimmed=True) if len(ticks) > 1 else "1"
        if "×" not in step:
            return figure(to_place_of(float(value), step))
        return figure(shown(0.0 if abs(value) < 1e-9 * (ticks[1] - ticks[0]) else value, 13, trimmed=True))

    for scale in scales:
        scale.set_major_formatter(lambda value, _, scale=scale: tick(value, scale))


def legend(sheet: Any, entries: Sequence[tuple[Any, str]], columns: int = 4) -> None:
    """A key to (artist, label) pairs. Passed like this, a label that starts with _ is not dropped."""
    if named := [(artist, shortened(label, 44)) for artist, label in entries if label]:
        # About 15 characters fit in an inch, and a key takes the room of 7.
        while (
            columns > 1 and columns * (max(len(label) for _a, label in named) + 7) > 15 * sheet.get_figwidth()
        ):
            columns -= 1
        sheet.legend(*zip(*named, strict=True), loc="outside lower center", ncols=columns, frameon=False)


def series_style(number: int) -> dict[str, Any]:
    colour = COLOURS[number % len(COLOURS)]
    lap = number // len(COLOURS)
    return {
        "color": colour,
        "marker": MARKERS[(number + lap // 2) % len(MARKERS)],
        "markerfacecolor": "none" if lap % 2 else colour,
        "markersize": 4,
    }


def shortened(text: str, length: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= length else text[: length - 1] + "…"


def with_unit(quantity: str, unit: str | None) -> str:
    return f"{quantity} / {unit}" if unit and unit != "1" else quantity


@dataclass(frozen=True)
class Chart:
    """All that one drawing shows, as plain values. `alt` says it in words."""

    alt: str
    inches: ClassVar[tuple[float, float]] = (7.5, 3)

    @property
    def size(self) -> tuple[float, float]:
        return self.inches

    def paint(self, sheet: Any) -> None:
        raise NotImplementedError

    @property
    def version(self) -> str:
        """A hash that changes exactly when the drawing would."""
        return sha256(f"{VERSION} {figure(0.5)} {self!r}")[:20]

    def svg(self) -> bytes:
        return draw(self.paint, self.size)

    def inline(self) -> SafeString:
        """The drawing as an element of a document. matplotlib escapes all text."""
        markup = self.svg().decode()
        markup = re.sub(r"<style.*?</style>", "", markup[markup.index("<svg") :], flags=re.DOTALL)
        prefix = f"c{self.version}-"
        return mark_safe(re.sub(r"<\w[^<>]*>", lambda tag: _embedded(tag[0], prefix), markup))


def _embedded(tag: str, prefix: str) -> str:
    """The SVG made fit for a page: with ids of its own, and no style sheet to clash with the page's."""

    def attributes(style: re.Match[str]) -> str:
        properties = (entry.partition(":") for entry in style[1].split(";") if entry.strip())
        return "".join(f' {name.strip()}="{value.strip()}"' for name, _colon, value in properties)

    return re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{prefix}", re.sub(r' style="([^"]*)"', attributes, tag))


@dataclass(frozen=True)
class Picture:
    url: str
    alt: str
    version: str
    width: int
    height: int


def pictures(charts: Mapping[str, Chart], folder: str, **query: object) -> dict[str, Picture]:
    """Where a page finds each chart, under the address of a view that calls `picture_response`."""

    def picture(name: str, chart: Chart) -> Picture:
        version = chart.version
        width, height = (round(PIXELS_PER_INCH * side) for side in chart.size)
        return Picture(
            f"{folder}{name}.svg?{urlencode({**query, 'v': version})}", chart.alt, version, width, height
        )

    return {name: picture(name, chart) for name, chart in charts.items()}


def picture_response(request: HttpRequest, chart: Chart | None) -> HttpResponse:
    if chart is None:
        raise Http404
    response = chart_response(chart.svg())
    # The figures may have moved on since the page was made. That drawing must not be kept under this address.
    current = request.GET.get("v") == chart.version
    response["Cache-Control"] = "private, max-age=604800, immutable" if current else "private, no-store"
    return response


def chart_response(svg: bytes) -> HttpResponse:
    return HttpResponse(svg.replace(b"</svg>", _IN_THE_DARK + b"</svg>"), content_type="image/svg+xml")


@dataclass(frozen=True)
class Series:
    label: str
    x: Sequence[float]
    y: Sequence[float]
    expanded: Sequence[float]


def results_chart(series: Sequence[Series], *, x_label: str, y_label: str, zero_line: bool = True) -> bytes:
    """Results with their expanded uncertainty as bars."""

    def paint(sheet: Any) -> None:
        axes = sheet.subplots()
        if zero_line:
            axes.axhline(0, color=INK, linewidth=0.6)
        entries = [
            (axes.errorbar(s.x, s.y, s.expanded, linewidth=1, capsize=3, **series_style(number)), s.label)
            for number, s in enumerate(series)
        ]
        axes.set(xlabel=x_label, ylabel=y_label)
        numbered(axes.xaxis, axes.yaxis)
        legend(sheet, entries)

    return draw(paint, (9, 3))
