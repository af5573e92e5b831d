"""The form's fields, each with the place in the example that it fills."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django import forms
from django_stubs_ext import StrOrPromise

from lab.pages.fields import NUMBER_INPUT, UnitField
from lab.pages.rows import RowsField
from lab.procedures.worked_examples.numbers import LONGEST_SERIES, read_expected, read_series
from lab.refusal import explain
from lab.stored import sha256
from uncertainty import BudgetError

# Keys, and positions in lists.
Path = tuple[str | int, ...]


@dataclass(frozen=True)
class Entry:
    """One that is not `usual` is folded away while it is empty. A table's `columns` are places in a row.

    An `essential` one is asked for if it is empty and the example gives no result.
    """

    path: Path
    field: forms.Field
    usual: bool = True
    essential: bool = False
    columns: Sequence["Entry"] = ()
    # What it says when it says nothing.
    default: str = ""

    @property
    def name(self) -> str:
        """From its place and not its position, since the procedure may change while the form is open."""
        steps = map(str, self.path)
        return "__".join(s if re.fullmatch(r"\w*", s, re.ASCII) else sha256(s)[:6] for s in steps)


@dataclass(frozen=True)
class Group:
    """One that is not `usual` starts closed while it is empty."""

    title: StrOrPromise
    entries: list[Entry] = field(default_factory=list)
    usual: bool = True


def value_at(source: Any, path: Path) -> Any:
    for step in path:
        if isinstance(step, int):
            source = source[step] if step < len(source or ()) else None
        else:
            source = source.get(step) if isinstance(source, Mapping) else getattr(source, step, None)
    return source


def table(
    path: Path, label: StrOrPromise, columns: list[Entry], *, usual: bool = True, **options: Any
) -> Entry:
    rows = RowsField(
        {column.name: column.field for column in columns}, label=label, required=False, **options
    )
    return Entry(path, rows, usual, columns=columns)


def text(label: StrOrPromise, *, required: bool = False, hint: str = "", **options: Any) -> forms.CharField:
    """The example's own rules read it. `hint` is what it means when it is left empty."""
    widget = forms.TextInput({"autocomplete": "off", "placeholder": hint or False})
    return forms.CharField(label=label, required=required, max_length=500, widget=widget, **options)


def unit(label: StrOrPromise, hint: str = "", **options: Any) -> UnitField:
    made = UnitField(label=label, required=False, **options)
    made.widget.attrs["placeholder"] = hint or False
    return made


def choice(label: StrOrPromise, choices: Mapping[str, StrOrPromise], **options: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=choices, required=False, **options)


class NumbersField(forms.CharField):
    def __init__(self, label: StrOrPromise, read: Callable[[str], str], css: str, **options: Any) -> None:
        options.setdefault("widget", forms.TextInput(NUMBER_INPUT | {"class": css}))
        super().__init__(label=label, required=False, max_length=LONGEST_SERIES, **options)
        self.read = read

    def to_python(self, value: Any) -> str:
        try:
            return self.read(super().to_python(value) or "")
        except BudgetError as error:
            raise forms.ValidationError(explain(error)) from error


def series(label: StrOrPromise, **options: Any) -> NumbersField:
    return NumbersField(label, read_series, "series", **options)


def expected(label: StrOrPromise, **options: Any) -> NumbersField:
    return NumbersField(label, read_expected, "number", **options)


class LinesField(NumbersField):
    """A series on each line."""

    def __init__(self, label: StrOrPromise, lines: int, **options: Any) -> None:
        widget = forms.Textarea({"rows": lines})
        super().__init__(label, self._read, "series", widget=widget, **options)

    @staticmethod
    def _read(typed: str) -> str:
        return "\n".join(filter(None, map(read_series, typed.splitlines())))

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> Any:
        return super().clean(value).splitlines()
