"""Form fields for what metrologists type."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from lab.refusal import Refusal, explain
from lab.validation import read_name, read_number, read_unit
from uncertainty import BudgetError
from uncertainty.units import meanings

NUMBER_INPUT = {"class": "number", "autocomplete": "off"}
NAME_INPUT = {"autocomplete": "off", "autocapitalize": "off", "spellcheck": "false"}
UNIT_INPUT = {"list": "units", "autocomplete": "off", "autocapitalize": "off"}


@contextmanager
def refusals_at(form: forms.BaseForm, field: str | None, prefix: str = "") -> Iterator[None]:
    """Show what the engine or a service refuses at the field that caused it."""
    try:
        yield
    except (BudgetError, Refusal) as error:
        form.add_error(field, prefix + explain(error))


class NumberField(forms.CharField):
    """A number kept as decimal text, typed with either decimal mark."""

    def __init__(
        self, *, positive: bool = False, least: float | None = None, as_typed: bool = False, **options: Any
    ) -> None:
        self.as_typed = as_typed
        self.positive = positive
        self.least = least
        options.setdefault("max_length", 40)
        super().__init__(**options)
        self.widget.attrs |= NUMBER_INPUT

    def to_python(self, value: Any) -> str:
        typed = super().to_python(value)
        if not typed:
            return ""
        text = read_number(typed, positive=self.positive)
        if self.least is not None and float(text) < self.least:
            raise forms.ValidationError(_("This must be at least %(least)s.") % {"least": self.least})
        return typed if self.as_typed else text


class NameField(forms.CharField):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=60, widget=forms.TextInput(NAME_INPUT), **options)

    def to_python(self, value: Any) -> str:
        return read_name(typed) if (typed := super().to_python(value)) else ""


class UnitField(forms.CharField):
    def __init__(self, **options: Any) -> None:
        options.setdefault("max_length", 30)
        super().__init__(**options)
        self.widget.attrs |= UNIT_INPUT

    def to_python(self, value: Any) -> str:
        return read_unit(typed) if (typed := super().to_python(value)) else ""


def meaning_field(label: str, unit: str, *, initial: str | None = None, required: bool) -> forms.ChoiceField:
    return forms.ChoiceField(
        label=label,
        choices={choice: choice for choice in meanings(unit)},
        widget=forms.RadioSelect,
        initial=initial,
        required=required,
        error_messages={"required": _("Nothing in the file settles this. Choose one.")},
    )


class UploadField(forms.FileField):
    def __init__(self, *, megabytes: int = 20, **options: Any) -> None:
        options.setdefault("max_length", 200)
        super().__init__(**options)
        self.megabytes = self.widget.attrs["data-megabytes"] = megabytes

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and value.size > self.megabytes * 2**20:
            raise forms.ValidationError(
                _("%(name)s is larger than %(limit)d MB.") % {"name": value.name, "limit": self.megabytes}
            )
