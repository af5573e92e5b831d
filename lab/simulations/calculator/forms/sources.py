"""A source of uncertainty as one row of a table, and back."""

from typing import Any, get_args

from django import forms
from django.utils.translation import gettext as _

from lab.pages.rows import Row, RowsField
from lab.refusal import Refusal, explain
from lab.simulations.calculator.forms.fields import (
    LIST_CHARACTERS,
    as_percent,
    from_percent,
    kept,
    numbers_in,
    text_field,
    typed,
)
from lab.typesetting.origins import FIGURES
from uncertainty import BudgetError
from uncertainty.budget import DistributionName, Source
from uncertainty.numbers import parse_decimal

MOST_SOURCES = 600
# Every way to state a size, with its figures in the order in which they are typed.
SIZINGS = (
    "u",
    "U k",
    "U probability",
    "half_width",
    "resolution",
    "pooled_sd n",
    "lower upper",
    "U k probability",
    "sd",
    "lower mode upper",
    "half_width beta",
    "u beta",
    "lower upper beta",
    "half_width limit_half_width",
    "lower upper limit_half_width",
    "shape scale",
    "shape second_shape",
    "shape second_shape lower upper",
    "u lower upper",
    "location scale lower upper",
    "location scale lower",
    "location scale upper",
    "samples",
    "estimate",
)
_KEYS = {sizing: [] if sizing == "estimate" else sizing.split() for sizing in SIZINGS}
_SIZE_KEYS = {key for keys in _KEYS.values() for key in keys}
# These may be text as on a data sheet.
_WRITTEN = {"u", "U", "pooled_sd", "sd", "half_width", "limit_half_width", "resolution"}


def _label(sizing: str) -> str:
    words = {**FIGURES, "probability": "p / %", "samples": _("samples"), "estimate": _("the value alone")}
    return _("standard uncertainty u") if sizing == "u" else "; ".join(str(words[k]) for k in sizing.split())


def sources_table() -> RowsField:
    shapes = {name: _(name).replace("_", " ") for name in get_args(DistributionName)}
    usual = {"": _("by default")}
    return RowsField(
        {
            "input": text_field(_("Input"), required=True),
            "name": text_field(_("Source"), "name"),
            "distribution": forms.ChoiceField(
                label=_("Distribution"), choices=usual | shapes, required=False
            ),
            "given_as": forms.ChoiceField(label=_("Given as"), choices={key: _label(key) for key in SIZINGS}),
            "size": text_field(_("Size"), "size", max_length=LIST_CHARACTERS),
            "further": text_field(_("Then k, n, β…")),
            "dof": text_field(_("ν, or doubt in u")),
            "type": forms.ChoiceField(label=_("Type"), choices=usual | {"A": "A", "B": "B"}, required=False),
            "description": text_field(_("Where it comes from"), "wide"),
            # Which source of the opened budget this row shows.
            "opened": forms.CharField(required=False, widget=forms.HiddenInput),
        },
        label=_("Sources of uncertainty"),
        required=False,
        max_rows=MOST_SOURCES,
        help_text=_(
            "A size is a number in the input's unit, or text such as 97 nm or 35 ppm + 5 ppm of 10 V. "
            "Where “Given as” names several figures, the first is the size and the others follow in the "
            "next cell, separated by semicolons. By default a source is normal, a resolution is "
            "rectangular, and ν is infinite; for a relative doubt in u, type 25 %."
        ),
    )


def to_row(source: Source) -> Row:
    given = {key for key in _SIZE_KEYS if getattr(source, key) is not None}
    sizing = next((sizing for sizing, keys in _KEYS.items() if set(keys) == given), "estimate")
    figures = [
        as_percent(getattr(source, key)) if key == "probability" else typed(getattr(source, key))
        for key in _KEYS[sizing]
    ]
    return {
        "name": typed(source.name),
        "distribution": source.distribution or "",
        "given_as": sizing,
        "size": "".join(figures[:1]),
        "further": "; ".join(figures[1:]),
        "dof": f"{as_percent(source.reliability)} %" if source.reliability else typed(source.dof),
        "type": source.type or "",
        "description": typed(source.description),
    }


def from_row(row: Row, before: Source) -> dict[str, Any]:
    """Raises Refusal, whose `field` is the cell at fault."""
    keys = _KEYS[row["given_as"]]
    figures = [text.strip() for text in (row["size"], *row["further"].split(";")) if text.strip()]
    if len(figures) != len(keys) or (keys and not row["size"]):
        raise Refusal(
            _("Give these figures and no others: %(figures)s.") % {"figures": _label(row["given_as"])},
            field="further" if keys and row["size"] else "size",
        )
    data = {
        "name": kept(row["name"], before.name),
        "description": kept(row["description"], before.description),
        "type": row["type"] or None,
        "distribution": row["distribution"] or None,
    }
    cells = [
        (key, text, "size" if key == keys[0] else "further") for key, text in zip(keys, figures, strict=True)
    ]
    if row["dof"]:
        cells.append(("reliability" if row["dof"].endswith("%") else "dof", row["dof"], "dof"))
    for key, text, cell in cells:
        try:
            data[key] = _figure(key, text, getattr(before, key))
            Source.from_data({key: data[key]})
        except BudgetError as error:
            raise Refusal(_in_a_cell(key, error), field=cell) from error
        except forms.ValidationError as error:
            raise Refusal(" ".join(error.messages), field=cell) from error
    return {key: value for key, value in data.items() if value is not None}


def _in_a_cell(key: str, error: BudgetError) -> str:
    """The engine speaks of fractions, and these two are typed in percent."""
    if key == "probability":
        return _("Give the probability in percent, such as 95.")
    return _("Give the doubt in u in percent, up to 100 %.") if key == "reliability" else explain(error)


def _figure(key: str, text: str, before: Any) -> Any:
    if key == "samples":
        return numbers_in(text)
    if key in ("probability", "reliability"):
        return from_percent(text)
    return size(text, before) if key in _WRITTEN else text


def size(text: str, before: float | str | None) -> float | str | None:
    """A number, or else text as on a data sheet, which the engine reads."""
    if typed(before) == text:
        return before
    try:
        return float(parse_decimal(text))
    except BudgetError:
        return text or None
