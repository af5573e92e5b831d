"""Filling in a page's form from JSON, so that both refuse the same things in the same words."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS
from django.http import QueryDict

from lab.pages.rows import RowsWidget
from traza.api.problems import Declined

F = TypeVar("F", bound=forms.BaseForm)


def filled(make: Callable[..., F], values: Mapping[str, Any]) -> F:
    """The form as a browser would post it after these values were typed over what it shows."""
    data = QueryDict(mutable=True)
    for field in make():
        value, widget = values.get(field.name, field.value()), field.field.widget
        if isinstance(widget, RowsWidget):
            for key in widget.columns:
                data.setlist(f"{field.name}-{key}", [str(row.get(key) or "") for row in value or []])
        elif isinstance(value, list):
            data.setlist(field.name, [str(item) for item in value])
        elif value is not None and value is not False:
            data[field.name] = str(value)
        elif not isinstance(widget, forms.CheckboxInput):
            data[field.name] = ""
    return make(data=data)


def checked(form: F, names: Mapping[str, str] | None = None) -> F:
    """`names` gives the API's name for each field that the form calls otherwise."""
    if form.is_valid():
        return form
    faults: dict[str, list[str]] = {}
    for name, messages in form.errors.items():
        cells = getattr(form.fields[name].widget, "faults", {}) if name != NON_FIELD_ERRORS else {}
        faults |= {f"{name}.{row}.{key}": [message] for (row, key), message in cells.items()}
        if not cells:
            faults[{NON_FIELD_ERRORS: "body", **(names or {})}.get(name, name)] = [str(m) for m in messages]
    raise Declined(422, "invalid", fields=faults)
