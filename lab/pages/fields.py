"""Form fields for what metrologists type."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from lab.refusal import Refusal, explain
from lab.typed_numbers import decimal_text, split_unit, with_symbols
from lab.unclear_units import question_about
from uncertainty import BudgetError
from uncertainty.units import check_unit, meanings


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
        self.widget.attrs |= {"class": "number", "autocomplete": "off"}

    def to_python(self, value: Any) -> str:
        typed = super().to_python(value)
        if not typed:
            return ""
        try:
            text = decimal_text(typed)
        except BudgetError as error:
            if unit := split_unit(typed)[1]:
                message = _(
                    "“%(unit)s” is not the unit given for this field. Type the number alone, in that unit."
                )
                raise forms.ValidationError(message % {"unit": unit}) from error
            raise forms.ValidationError(explain(error)) from error
        if self.positive and float(text) <= 0:
            raise forms.ValidationError(_("%(number)s must be greater than zero.") % {"number": typed})
        if self.least is not None and float(text) < self.least:
            raise forms.ValidationError(_("This must be at least %(least)s.") % {"least": self.least})
        return typed if self.as_typed else text


class NameField(forms.CharField):
    """A name that formulas can use."""

    def __init__(self, **options: Any) -> None:
        options.setdefault("max_length", 60)
        super().__init__(**options)
        self.widget.attrs |= {"autocomplete": "off", "autocapitalize": "off", "spellcheck": "false"}

    def validate(self, value: str) -> None:
        super().validate(value)
        if value and not value.isidentifier():
            raise forms.ValidationError(_("Use letters, digits and underscores, starting with a letter."))


class UnitField(forms.CharField):
    def __init__(self, **options: Any) -> None:
        options.setdefault("max_length", 30)
        super().__init__(**options)
        self.widget.attrs |= {"list": "units", "autocomplete": "off", "autocapitalize": "off"}

    def to_python(self, value: Any) -> str:
        return with_symbols(super().to_python(value) or "")

    def validate(self, value: str) -> None:
        super().validate(value)
        try:
            if value:
                check_unit(value)
        except BudgetError as error:
            raise forms.ValidationError(explain(error)) from error
        if question := question_about(value):
            raise forms.ValidationError(question)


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
