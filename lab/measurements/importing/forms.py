"""The forms that upload a file of readings and map its columns to cells."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from lab.documents.tabular import NumericColumn, read_columns
from lab.measurements.importing.placing import (
    Placed,
    Placement,
    PrefixUnknown,
    column_name,
    has_known_unit,
    parts_in,
    place,
    series_in,
)
from lab.measurements.importing.suggesting import suggest
from lab.measurements.models import MeasurementSession
from lab.pages.fields import UploadField, meaning_field, refusals_at
from lab.pages.forms import Form
from lab.pages.rows import RowsField
from lab.typed_numbers import converts
from lab.unclear_units import meanings_of


class UploadForm(Form):
    file = UploadField(
        label=_("File with readings"),
        help_text=_(
            "CSV, TSV, text, XLSX, XLS or ODS. You will see what was read before anything is filled in."
        ),
    )

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if "file" in data:
            self.content = data["file"].read()
            with refusals_at(self, "file"):
                read_columns(self.content, joins_prefixes=True)
        return data


class MappingForm(Form):
    # What the last preview showed: nothing is imported that was not seen.
    previewed = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, session: MeasurementSession, content: bytes, **options: Any) -> None:
        super().__init__(**options)
        self.session, self.content = session, content
        self.readout = read_columns(content, joins_prefixes=True)
        columns = self.readout.columns
        self.placed: list[Placed] = []
        self.fields["placements"] = self._placements_field(columns)
        self.questions = {f"mark_{position}": position for position, c in enumerate(columns) if c.ambiguous}
        for key, position in self.questions.items():
            self.fields[key] = forms.ChoiceField(
                label=_("In %(column)s, the mark in %(example)s")
                % {"column": column_name(columns[position], columns), "example": columns[position].ambiguous},
                choices={"decimal": _("is the decimal mark"), "thousands": _("groups thousands")},
                widget=forms.RadioSelect,
                required=False,
            )
        self.unit_questions = self._ask_about_units(columns)
        self._ask_about_prefixes(columns)
        asked = ["placements", *self.questions, *self.unit_questions, "bare_numbers"]
        self.sections = [(_("Where it goes"), " ".join(asked))]

    def _ask_about_prefixes(self, columns: Sequence[NumericColumn]) -> None:
        """A display gives 100.01 on a range in mV, and a logger 0.10001."""
        point = next((point for point in self.session.plan.points if point.shown_in), None)
        if point is None or all(map(has_known_unit, columns)):
            return
        units = {"prefixed": point.shown_in, "plain": self.session.sections[point.section].unit}
        self.fields["bare_numbers"] = forms.ChoiceField(
            label=_("Numbers with no unit are in"),
            choices={
                "point": _("each point's own unit, such as %(prefixed)s, as in the worksheet") % units,
                "section": _("the same unit on every range, such as %(plain)s") % units,
            },
            widget=forms.RadioSelect,
            required=False,
        )

    def _ask_about_units(self, columns: Sequence[NumericColumn]) -> dict[str, str]:
        """A question for each unit with several meanings. The answer is proposed if only one fits a cell."""
        unclear = dict.fromkeys(column.unit for column in columns if column.unit and meanings_of(column.unit))
        asked = {f"unit_{number}": unit for number, unit in enumerate(unclear)}
        wanted = {series.unit for series in series_in(self.session).values()}
        for key, unit in asked.items():
            fitting = [meant for meant in meanings_of(unit) if any(converts(meant, own) for own in wanted)]
            label = _("The unit “%(unit)s” means") % {"unit": unit}
            initial = fitting[0] if len(fitting) == 1 else None
            self.fields[key] = meaning_field(label, unit, initial=initial, required=False)
        return asked

    def _placements_field(self, columns: Sequence[NumericColumn]) -> RowsField:
        def row_number(label: Any) -> forms.IntegerField:
            return forms.IntegerField(
                label=label, required=False, min_value=1, widget=forms.TextInput({"class": "number"})
            )

        names = [
            ("", ""),
            *((position, column_name(column, columns)) for position, column in enumerate(columns)),
        ]
        series = {key: series.title for key, series in series_in(self.session).items()}
        return RowsField(
            {
                "column": forms.TypedChoiceField(label=_("Column of the file"), choices=names, coerce=int),
                "first": row_number(_("From row")),
                "last": row_number(_("To row")),
                "series": forms.ChoiceField(label=_("Goes to"), choices=series),
                "part": forms.ChoiceField(label=_("Filling"), choices=parts_in(self.session)),
            },
            label=_("Columns and rows"),
            initial=[asdict(placement) for placement in suggest(self.session, columns)],
            help_text=_("Leave the rows empty to take the whole column."),
        )

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        placements = [Placement(**row) for row in data.get("placements", [])]
        answers = {position: data[key] for key, position in self.questions.items() if data.get(key)}
        for key, position in self.questions.items():
            if position not in answers and any(placement.column == position for placement in placements):
                self.add_error(key, _("Nothing in the file settles this. Say which it is."))
        meant: dict[str | None, str] = {
            unit: data[key] for key, unit in self.unit_questions.items() if data.get(key)
        }
        used = {self.readout.columns[placement.column].unit for placement in placements}
        for key, unit in self.unit_questions.items():
            if unit in used and unit not in meant:
                self.add_error(key, _("Nothing in the file settles this. Say which it is."))
        if not self.errors:
            with refusals_at(self, "placements"):
                columns = (
                    read_columns(self.content, comma_or_point=answers, joins_prefixes=True).columns
                    if answers
                    else self.readout.columns
                )
                columns = [replace(column, unit=meant.get(column.unit, column.unit)) for column in columns]
                try:
                    self.placed = place(self.session, columns, placements, data.get("bare_numbers", ""))
                except PrefixUnknown as refusal:
                    self.add_error(
                        "bare_numbers" if "bare_numbers" in self.fields else "placements", str(refusal)
                    )
        return data
