"""An uncertainty budget and its Monte Carlo validation, put into words and tables."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from lab.pages.tables import Cell, Head, Table, figure
from uncertainty import Result
from uncertainty.results import OutputResult
from uncertainty.rounding import significant, to_place, to_place_of

# Past this, the Monte Carlo interval reaches far enough outside y ± U to mislead a customer.
TOLERATED_EXCESS = 0.05

VERDICTS = {
    "pass": Cell(gettext_lazy("Pass"), tone="good"),
    "conditional_pass": Cell(gettext_lazy("Conditional pass"), tone="warn"),
    "conditional_fail": Cell(gettext_lazy("Conditional fail"), tone="warn"),
    "fail": Cell(gettext_lazy("Fail"), tone="bad"),
}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def shown(number: float | None, digits: int = 3, *, trimmed: bool = False) -> str:
    """A working figure: rounded by the engine, with a power of ten where zeros would hide the digits."""
    if number is None:
        return "–"
    text = significant(number, digits)
    if number and not 1e-6 <= abs(number) < 1e9:
        mantissa, exponent = f"{float(text):.{digits - 1}e}".split("e")
        mantissa = mantissa.rstrip("0").rstrip(".") if trimmed else mantissa
        return f"{mantissa} × 10{str(int(exponent)).translate(_RAISED)}"
    return text.rstrip("0").rstrip(".") if trimmed and "." in text else text


def degrees(dof: float | None) -> str:
    if dof is None or dof >= 1e5:
        return "∞" if dof is None else "> 10⁵"
    return to_place(dof, -1 if dof < 100 else 0).removesuffix(".0")


def budget_table(output: OutputResult) -> Table:
    table = Table(
        [
            Head(_("Input")),
            Head(_("Source")),
            Head(_("Type")),
            Head(_("Distribution")),
            Head(_("Estimate"), numeric=True),
            Head("", numeric=True, symbol="u"),
            Head(_("Unit")),
            Head(_("Sensitivity"), numeric=True),
            Head(_("Contribution"), output.unit or "", numeric=True),
            Head("", numeric=True, symbol="ν"),
            Head(_("Share of variance")),
        ]
    )
    previous = None
    for line in output.budget:
        first, previous = line.input != previous, line.input
        table.add(
            line.input if first else "",
            Cell(_(line.source), note=line.description or ""),
            line.type,
            _(line.distribution).replace("_", " "),
            shown(line.value, 9, trimmed=True) if first else "",
            shown(line.u),
            line.unit,
            shown(line.sensitivity, 4, trimmed=True),
            shown(line.contribution),
            degrees(line.dof),
            Cell(f"{figure(to_place(100 * line.share, -1))} %", share=min(abs(line.share), 1)),
        )
    return table


@dataclass(frozen=True)
class Assessment:
    badge: Cell
    explanation: str
    needs_action: bool = False


def assess(output: OutputResult) -> Assessment | None:
    """JCGM 101 clause 8 in plain words: whether it holds and, if not, how large the gap is and which way."""
    validation = output.validation
    if validation is None:
        return None
    if output.coverage_method == "monte_carlo":
        return Assessment(
            Cell(_("By Monte Carlo"), tone="good"), _("The result reported is Monte Carlo's own.")
        )
    if validation.validated:
        return Assessment(
            Cell(_("Validated"), tone="good"),
            _("Monte Carlo validates the GUM result: the ends of the two intervals agree within δ."),
        )
    if not output.gum.U or validation.excess is None:
        return Assessment(
            Cell(_("Needs action"), tone="bad"),
            _("The GUM's first order sees no uncertainty here, and Monte Carlo does."),
            needs_action=True,
        )
    if validation.excess * output.gum.U <= validation.tolerance:
        gap = figure(significant(100 * max(validation.d_low, validation.d_high) / output.gum.U, 2))
        return Assessment(
            Cell(_("Safe side"), tone="info"),
            _(
                "Not validated within δ, but on the safe side: the Monte Carlo interval ends up to "
                "%(gap)s %% of U inside y ± U. No action is needed."
            )
            % {"gap": gap},
        )
    gap = figure(significant(100 * validation.excess, 2))
    text = _("Not validated: the Monte Carlo interval reaches %(gap)s %% of U outside y ± U.") % {"gap": gap}
    if validation.excess <= TOLERATED_EXCESS:
        return Assessment(Cell(_("Small gap"), tone="warn"), text + " " + _("Up to 5 % needs no action."))
    advice = _("Use a procedure that reports by Monte Carlo, or have the reviewer accept it with a reason.")
    return Assessment(Cell(_("Needs action"), tone="bad"), f"{text} {advice}", needs_action=True)


def comparison_table(output: OutputResult) -> Table | None:
    simulated, validation, gum = output.monte_carlo, output.validation, output.gum
    if simulated is None or validation is None:
        return None
    place, unit = significant(gum.u or simulated.u or gum.U or 1, 3), output.unit or ""

    def row(*numbers: float | None) -> list[str]:
        return ["–" if number is None else to_place_of(number, place) for number in numbers]

    heads = [Head(_("Estimate"), unit, True), Head("", unit, True, "u")]
    table = Table(
        [Head(_("Method")), *heads, Head(_("Interval from"), unit, True), Head(_("Interval to"), unit, True)]
    )
    table.add("GUM", *row(gum.value, gum.u, gum.value - gum.U, gum.value + gum.U))
    table.add("Monte Carlo", *row(simulated.mean, simulated.u, *validation.interval))
    return table


def budget_context(result: Result, name: str) -> dict[str, Any]:
    output = result.outputs[name]
    validation = output.validation
    criteria = ("tolerance", "d_low", "d_high", "En")
    return {
        "name": name,
        "output": output,
        "y": to_place_of(output.value, significant(output.u or output.U or 1, 3)),
        "u": shown(output.u),
        "U_calculated": shown(output.U_calculated),
        "trials": f"{output.monte_carlo.trials:,}".replace(",", "\u202f") if output.monte_carlo else "",
        "dof": degrees(output.dof),
        "budget": budget_table(output),
        "legend": [(key, given.description) for key, given in result.inputs.items() if given.description],
        "warnings": [warning.render(_) for warning in result.warnings],
        "assessment": assess(output),
        "comparison": comparison_table(output),
        "criteria": {key: shown(getattr(validation, key), 2, trimmed=True) for key in criteria}
        if validation
        else {},
    }
