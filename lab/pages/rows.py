"""A form field that is a small spreadsheet: rows are added as they are typed or pasted."""

from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from lab.validation import MOST_ROWS, CellRule, check_row_count

Row = dict[str, Any]
SEE_CELLS = _("Correct the marked cells.")


def text_column(label: StrOrPromise, rule: CellRule, **attrs: str) -> forms.CharField:
    """A column that is passed on as typed, for the form's `validate` to apply its rule."""
    widget = forms.TextInput({**attrs, "maxlength": rule.longest})
    return forms.CharField(label=label, required=False, widget=widget)


class RowsWidget(forms.Widget):
    template_name = "pages/rows.html"
    use_fieldset = True

    def __init__(self, columns: Mapping[str, forms.Field]) -> None:
        super().__init__()
        self.columns = columns
        self.faults: dict[tuple[int, str], str] = {}

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[Row]:
        lines = zip_longest(*(data.getlist(f"{name}-{key}") for key in self.columns), fillvalue="")
        rows = [dict(zip(self.columns, line, strict=True)) for line in lines]
        return [row for row in rows if any(row[key].strip() for key in self._typed_columns())]

    def _typed_columns(self) -> list[str]:
        """The columns that show whether a row is used.

        Hidden cells and some drop-downs always have a value.
        """
        return [
            key
            for key, column in self.columns.items()
            if not column.widget.is_hidden and next(iter(getattr(column, "choices", [("",)])))[0] == ""
        ]

    def value_omitted_from_data(self, data: Any, files: Any, name: str) -> bool:
        return False

    def use_required_attribute(self, initial: Any) -> bool:
        return False

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        rows: list[Row] = [*(value or []), {}]
        return {
            "name": name,
            "columns": self.columns.values(),
            "rows": [
                [self._cell(name, index, key, row.get(key)) for key in self.columns]
                for index, row in enumerate(rows)
            ],
        }

    def _cell(self, name: str, index: int, key: str, value: Any) -> dict[str, Any]:
        column, fault = self.columns[key], self.faults.get((index, key))
        attrs: dict[str, Any] = {
            "aria-label": column.label or False,
            "aria-invalid": "true" if fault else False,
        }
        markup = column.widget.render(f"{name}-{key}", column.prepare_value(value), attrs)
        return {
            "markup": markup,
            "classes": f"column-{key}",
            "fault": fault,
            "hidden": column.widget.is_hidden,
        }


class RowsField(forms.Field):
    widget: RowsWidget

    def __init__(
        self, columns: Mapping[str, forms.Field], *, max_rows: int = MOST_ROWS, **options: Any
    ) -> None:
        super().__init__(widget=RowsWidget(columns), **options)
        self.max_rows = max_rows

    def clean(self, value: list[Row]) -> list[Row]:
        check_row_count(len(value), self.max_rows, required=self.required)
        self.widget.faults = {}
        rows = [self._clean_row(index, row) for index, row in enumerate(value)]
        if self.widget.faults:
            raise forms.ValidationError(SEE_CELLS)
        return rows

    def _clean_row(self, index: int, row: Row) -> Row:
        cleaned = {}
        for key, column in self.widget.columns.items():
            try:
                cleaned[key] = column.clean(row[key])
            except forms.ValidationError as error:
                self.widget.faults[index, key] = " ".join(error.messages)
        return cleaned
