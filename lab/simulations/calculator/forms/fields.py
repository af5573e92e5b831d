"""Cells for lists, counts and percentages, and stored figures as they are put back in a form."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.formats import get_format
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from lab.pages.fields import NumberField
from lab.refusal import explain
from lab.typed_numbers import decimal_text
from lab.typesetting.figures import figure
from lab.typesetting.origins import exact
from uncertainty import BudgetError
from uncertainty.numbers import as_decimal

LIST_CHARACTERS = 200_000
PLAIN = {"spellcheck": "false", "autocapitalize": "off", "autocomplete": "off"}
# A space that could as well group the digits of one number: 1 234.5, or 100.021 47.
_DIGIT_GROUPS = re.compile(r"(?<!\S)(?:[-+−]?[1-9]\d{0,2} \d{3}(?!\d)\S*|\S*[.,]\d{3} \d{1,4}(?!\S))")


def may_be_thousands(cells: Iterable[str]) -> str:
    """A figure such as 1,500 from an English spreadsheet, unless another shows that mark to be decimal."""
    mark = re.escape("," if get_format("DECIMAL_SEPARATOR") == "." else ".")
    words = [word for cell in cells for word in re.findall(rf"(?<![\w.,])\d+{mark}\d+(?![\w.,])", cell)]
    grouped = [word for word in words if re.fullmatch(r"[1-9]\d{0,2}.\d{3}", word)]
    return grouped[0] if grouped and len(grouped) == len(words) else ""


def text_field(
    label: StrOrPromise, kind: str = "", *, required: bool = False, **options: Any
) -> forms.CharField:
    options.setdefault("max_length", 2000)
    widget = forms.TextInput(PLAIN | {"class": kind})
    return forms.CharField(label=label, required=required, widget=widget, **options)


def number_field(label: StrOrPromise, **options: Any) -> NumberField:
    return NumberField(label=label, required=False, **options)


def numbers_in(text: str) -> list[str]:
    """The decimal text of each number in a list. Raises ValidationError."""
    items = [item.strip() for item in re.split(r"[;\t\r\n]|,(?= |$)", text.strip()) if item.strip()]
    for item in items:
        if grouped := _DIGIT_GROUPS.search(item):
            raise forms.ValidationError(
                _("“%(text)s” may be one number or two. Remove the space, or put a semicolon there.")
                % {"text": grouped[0]}
            )
    try:
        return [decimal_text(word) for item in items for word in item.split(" ") if word]
    except BudgetError as error:
        raise forms.ValidationError(explain(error)) from error


class NumbersField(forms.CharField):
    """Numbers in one cell, separated by semicolons or spaces. calculator.js lets a column be pasted in."""

    def __init__(self, **options: Any) -> None:
        widget = forms.TextInput(PLAIN | {"class": "list"})
        super().__init__(required=False, widget=widget, **options)

    def clean(self, value: Any) -> list[str]:
        text = super().clean(value)
        if len(text) > LIST_CHARACTERS:
            raise forms.ValidationError(
                _("A list takes up to %(limit)d characters.") % {"limit": LIST_CHARACTERS}
            )
        return numbers_in(text)


class CountField(NumberField):
    def to_python(self, value: Any) -> str:
        text = super().to_python(value)
        # A single comma is a decimal mark, so 100,000 trials would be a hundred.
        if text and not text.isdecimal():
            raise forms.ValidationError(_("Write a whole number, with no comma or point."))
        return text


def typed(value: float | str | list[float] | None) -> str:
    """A stored figure as text that reads back as the very same figure."""
    if isinstance(value, list):
        return "; ".join(map(typed, value))
    if value is None or isinstance(value, str):
        return " ".join((value or "").split())
    return str(value) if isinstance(value, int) else figure(exact(value))


def kept(text: str, before: Any) -> Any:
    """The stored value if its cell was not edited, or else the new text. A cell drops line breaks."""
    return before if typed(before) == text else text or None


def as_percent(fraction: float) -> str:
    return figure(f"{as_decimal(fraction).scaleb(2).normalize():f}")


def from_percent(text: str) -> Decimal:
    return as_decimal(text.removesuffix("%").strip()).scaleb(-2)
