"""Form fields for settings, and for figures that may be typed with a prefix."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from lab.equipment.functions import Function
from lab.equipment.point_settings import LONGEST_BAND, read_band
from lab.pages.fields import NumberField
from lab.refusal import Refusal
from lab.typed_numbers import decimal_text, differ_by_prefix, in_unit, split_unit
from lab.validation import read_unit

FUNCTION_INPUT = {"list": "functions", "autocomplete": "off"}
HOLDS_AT = _("Holds at")
BAND_HELP = _("“Holds at” is for a frequency or another setting, such as 1 kHz or 45 Hz … 1 kHz.")


def function_choices(functions: Iterable[Function]) -> dict[str, str]:
    """Each key follows a sign, because the main function's is empty."""
    return {f"={function.key}": function.title for function in functions}


class BandField(forms.CharField):
    def __init__(self, **options: Any) -> None:
        options.setdefault("label", HOLDS_AT)
        super().__init__(required=False, max_length=LONGEST_BAND, **options)
        self.widget.attrs["autocomplete"] = "off"

    def to_python(self, value: Any) -> str:
        try:
            return read_band(super().to_python(value) or "")
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from refusal


class PrefixedNumberField(NumberField):
    """A number in `unit`, which may be typed with another prefix: 100 mV is read as 0.100 V."""

    def __init__(self, unit: str, *, difference: bool = False, **options: Any) -> None:
        super().__init__(**options)
        self.unit, self.difference = unit, difference

    def to_python(self, value: Any) -> str:
        number, own = split_unit(str(value or ""))
        if own and differ_by_prefix(own, self.unit, difference=self.difference):
            value = in_unit(decimal_text(number), read_unit(own), self.unit, difference=self.difference)
        return super().to_python(value)
