"""The figures of a budget as people read them."""

from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from lab.pages.tables import Cell, figure
from uncertainty.results import BudgetLine, OutputResult
from uncertainty.rounding import dof_text, significant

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
        mantissa, exponent = f"{Decimal(text):.{digits - 1}e}".split("e")
        mantissa = mantissa.rstrip("0").rstrip(".") if trimmed else mantissa
        return f"{mantissa} × 10{str(int(exponent)).translate(_RAISED)}"
    return text.rstrip("0").rstrip(".") if trimmed and "." in text else text


def degrees(dof: float | None) -> str:
    if dof is None or dof >= 1e5:
        return "∞" if dof is None else "> 10⁵"
    return dof_text(dof, -1 if dof < 100 else 0)


def count(number: int) -> str:
    return f"{number:,}".replace(",", "\u202f")


def source_name(line: BudgetLine) -> str:
    return line.source if line.source == line.input else _(line.source)


def distribution_name(line: BudgetLine) -> str:
    return _(line.distribution).replace("_", " ")


def statement(output: OutputResult) -> str:
    reported = output.reported
    unit = "" if output.unit in (None, "", "1") else f" {output.unit}"
    if reported.interval:
        low, high = map(figure, reported.interval)
        return f"{figure(reported.value)} [{low}; {high}]{unit}"
    figures = f"{figure(reported.value)} ± {figure(reported.U)}"
    return f"({figures}){unit}" if unit else figures
