"""Where the numbers of a budget came from: its model, its estimates and how each source was stated."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from lab.typesetting.figures import figure, shown
from uncertainty import Budget, BudgetError
from uncertainty.budget import Input, Source
from uncertainty.formulas import model_mathml, sensitivity_formulas
from uncertainty.numbers import as_decimal
from uncertainty.sources import SOURCE_KEYS

FIGURES = {
    "u": "u",
    "U": "U",
    "k": "k",
    "probability": "p",
    "pooled_sd": gettext_lazy("pooled s"),
    "n": "n",
    "sd": "s",
    "half_width": gettext_lazy("half-width"),
    "limit_half_width": gettext_lazy("doubt in the limits"),
    "resolution": gettext_lazy("resolution"),
    "lower": gettext_lazy("lower limit"),
    "mode": gettext_lazy("mode"),
    "upper": gettext_lazy("upper limit"),
    "beta": "β",
    "location": gettext_lazy("location"),
    "shape": gettext_lazy("shape"),
    "second_shape": gettext_lazy("second shape"),
    "scale": gettext_lazy("scale"),
    "reliability": gettext_lazy("relative doubt in u"),
}
# What a half-width is divided by (GUM 4.3.7, 4.3.9; JCGM 101 6.4.6).
_DIVISORS = {"rectangular": "√3", "triangular": "√6", "arcsine": "√2"}


@dataclass(frozen=True)
class Slope:
    text: str
    markup: SafeString


def exact(number: float) -> str:
    """Every digit of a stated number, as decimal text."""
    decimal = as_decimal(number).normalize()
    return f"{decimal:f}" if -7 < decimal.adjusted() < 16 else f"{decimal:e}".replace("e+", "e")


def _localised(mathml: str) -> SafeString:
    """The MathML with the reader's decimal mark. It is safe, since the engine escapes every name."""
    return mark_safe(re.sub(r"(?<=<mn>)[^<]+", lambda number: figure(number[0]), mathml))


def equations(model: str | None) -> list[SafeString]:
    try:
        return [_localised(line) for line in model_mathml(model)] if model else []
    except BudgetError:
        return []


def slopes(budget: Budget, output: str) -> dict[str, Slope]:
    """The formula of each input's sensitivity. A measured sensitivity has none."""
    try:
        formulas = sensitivity_formulas(budget)[output] if budget.model else {}
    except BudgetError:
        return {}
    return {name: Slope(formula.text, _localised(formula.mathml)) for name, formula in formulas.items()}


def has_own_source(given: Input) -> bool:
    return any(getattr(given, key) is not None for key in SOURCE_KEYS)


def estimate_origin(given: Input) -> str:
    if given.readings:
        return _("Mean of %(count)d readings") % {"count": len(given.readings)}
    if given.groups:
        return _("Grand mean of %(count)d groups") % {"count": len(given.groups)}
    return _("Mean of its distribution") if given.value is None else ""


def source_origins(given: Input) -> Iterator[str]:
    """How each of the input's lines in the budget was stated, in the order of those lines."""
    if given.readings:
        yield _("s/√n of %(count)d readings") % {"count": len(given.readings)}
    if given.groups:
        yield _("Scatter of the means of %(count)d groups") % {"count": len(given.groups)}
    for source in [given] * has_own_source(given) + given.sources:
        yield _stated(source)


def _stated(source: Source) -> str:
    if source.samples:
        return _("Standard deviation of %(count)d samples") % {"count": len(source.samples)}
    stated = {key: value for key in FIGURES if (value := getattr(source, key)) is not None}
    if isinstance(stated.get("u"), float):
        del stated["u"]  # it has its own column
    text = "; ".join(f"{FIGURES[key]} = {_figure(key, value)}" for key, value in stated.items())
    divisor = "√12" if "resolution" in stated else ""
    if "half_width" in stated:
        divisor = _DIVISORS.get(source.distribution or "", "")
    return _("%(size)s, divided by %(divisor)s") % {"size": text, "divisor": divisor} if divisor else text


def _figure(key: str, value: float | str) -> str:
    """A size may come from a formula, and six digits tell it. A place on the scale needs all of its own."""
    digits = 15 if key in ("lower", "mode", "upper", "location") else 6
    return figure(value if isinstance(value, str) else shown(float(value), digits, trimmed=True))
