"""What a study says of repeatability and reproducibility (ISO 5725-2, GUM H.5), as tables and a picture."""

from dataclasses import dataclass
from math import fsum, hypot
from typing import Any

from django.utils.translation import gettext as _

from lab.documents.charts.drawing import COLOURS, INK, Chart, legend, numbered, shortened, with_unit
from lab.equipment.models import Study
from lab.typesetting.figures import figure, shown
from lab.typesetting.tables import Cell, Head, Table
from uncertainty.anova import Sample
from uncertainty.rounding import significant, to_place, to_place_of

SIGNIFICANCE = 0.05
# Two results differ by less than this many standard deviations 95 times in 100: 1.96·√2.
LIMIT_FACTOR = 2.8
MOST_LABELS = 24


@dataclass(frozen=True)
class Scatter(Chart):
    axis: str
    groups: list[tuple[str, list[float]]]
    mean: float

    def paint(self, sheet: Any) -> None:
        axes = sheet.subplots()
        for place, (_name, values) in enumerate(self.groups):
            # Side by side, since a coarse display gives many equal readings.
            across = [place + 0.5 * ((index + 0.5) / len(values) - 0.5) for index in range(len(values))]
            [points] = axes.plot(across, values, "o", color=COLOURS[0], markersize=4)
            means = axes.hlines(fsum(values) / len(values), place - 0.32, place + 0.32, color=COLOURS[1])
        overall = axes.axhline(self.mean, color=INK, linestyle="--", linewidth=1)
        step, count = 1 + (len(self.groups) - 1) // MOST_LABELS, len(self.groups)
        names = [shortened(name, 16) for name, _values in self.groups]
        axes.set_xticks(
            range(0, count, step), names[::step], **({"rotation": 40, "ha": "right"} if count > 6 else {})
        )
        axes.set(ylabel=self.axis)
        axes.grid(visible=False, axis="x")
        numbered(axes.yaxis)
        legend(sheet, [(points, _("Readings")), (means, _("Their mean")), (overall, _("Mean of the means"))])


class Precision:
    def __init__(self, study: Study) -> None:
        self.study, self.anova = study, study.anova()
        self.samples = {name: Sample.of(readings) for name, readings in study.groups.items()}

    @property
    def s_reproducibility(self) -> float:
        return hypot(self.anova.s_within, self.anova.s_between)

    def components(self) -> Table:
        anova, code, unit = self.anova, self.study.code, self.study.unit
        table = Table(
            [
                Head(_("Component")),
                Head("", unit, True, "s"),
                Head("", numeric=True, symbol="ν"),
                Head(_("Limit for two results"), unit, True),
                Head(_("In a procedure")),
            ]
        )
        s_r, s_R = anova.s_within, self.s_reproducibility
        table.add(
            _("Repeatability, within groups"),
            shown(s_r),
            anova.dof_within,
            shown(LIMIT_FACTOR * s_r, 2),
            f"s_within({code})",
        )
        table.add(
            _("Scatter between groups"), shown(anova.s_between), anova.dof_between, "", f"s_between({code})"
        )
        table.add(_("Reproducibility, both together"), shown(s_R), "", shown(LIMIT_FACTOR * s_R, 2), "")
        return table

    def variance_table(self) -> Table:
        anova, samples = self.anova, self.samples.values()
        within = fsum(sample.sum_of_squares for sample in samples)
        # Each reading stands in for its group's mean.
        between = Sample.of(
            [sample.mean for sample in samples for _reading in range(sample.n)]
        ).sum_of_squares
        squared = "" if self.study.unit == "1" else f"({self.study.unit})²"
        table = Table(
            [
                Head(_("Source")),
                Head(_("Sum of squares"), squared, True),
                Head("", numeric=True, symbol="ν"),
                Head(_("Mean square"), squared, True),
                Head("", numeric=True, symbol="F"),
                Head("", numeric=True, symbol="p"),
            ]
        )
        p = (
            "–"
            if anova.p_value is None
            else "< 0.001"
            if anova.p_value < 0.001
            else to_place(anova.p_value, -3)
        )
        table.add(
            _("Between groups"),
            shown(between, 4),
            anova.dof_between,
            shown(between / anova.dof_between, 4),
            shown(anova.F),
            p,
        )
        table.add(
            _("Within groups"),
            shown(within, 4),
            anova.dof_within,
            shown(within / anova.dof_within, 4),
            "",
            "",
        )
        return table

    def group_table(self) -> Table:
        unit, like = self.study.unit, significant(self.s_reproducibility, 3)
        heads = [Head(_("Mean"), unit, True), Head("", unit, True, "s"), Head(_("Readings"), unit)]
        table = Table([Head(_("Operator or day")), Head("", numeric=True, symbol="n"), *heads])
        for (name, sample), readings in zip(self.samples.items(), self.study.groups.values(), strict=True):
            mean = to_place_of(sample.mean, like if self.s_reproducibility else readings[0])
            sd = to_place_of(sample.sd, like) if sample.n > 1 else "–"
            table.add(name, sample.n, mean, sd, "; ".join(map(figure, readings)))
        return table

    def verdict(self) -> Cell:
        """The badge, with the sentence as its note."""
        p = self.anova.p_value
        if p is None:
            text = _(
                "No group's readings scatter, so the display hides the repeatability. Budgets need the "
                "resolution."
            )
            return Cell(_("No scatter"), tone="warn", note=text)
        if p < SIGNIFICANCE:
            text = _("The operators or days differ by more than repeatability explains (p is below 0.05).")
            return Cell(_("Groups differ"), tone="info", note=text)
        text = _(
            "Repeatability can explain the differences between the operators or days (p is 0.05 or more)."
        )
        return Cell(_("Groups agree"), tone="good", note=text)

    def outlying_group(self) -> str:
        """The group that scatters more than the rest by Cochran's test, which needs groups of one size."""
        from scipy import special

        sizes, count = {sample.n for sample in self.samples.values()}, len(self.samples)
        squares = {name: sample.sum_of_squares for name, sample in self.samples.items()}
        worst, total = max(squares, key=squares.__getitem__), fsum(squares.values())
        # Where the display hides the others' scatter, one flicker of its last digit would stand out.
        if len(sizes) > 1 or total == squares[worst]:
            return ""
        dof = sizes.pop() - 1
        F = float(special.fdtri(dof, dof * (count - 1), 1 - SIGNIFICANCE / count))
        return worst if squares[worst] / total > F / (F + count - 1) else ""

    def chart(self) -> Scatter:
        return Scatter(
            alt=_("The readings of each operator or day, with their means."),
            axis=with_unit(_("Reading"), self.study.unit),
            groups=[(name, list(map(float, readings))) for name, readings in self.study.groups.items()],
            mean=self.anova.mean,
        )
