"""The forms for an instrument's functions: the ranges of all in one table, and each one in full."""

from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lab.equipment.datasheet import SPECIFICATION
from lab.equipment.editing import range_table
from lab.equipment.editing.figures import as_record, check_name, read_figures
from lab.equipment.forms.fields import BAND_HELP, FUNCTION_INPUT, BandField
from lab.equipment.forms.instruments import EquipmentForm, StandardForm, data_sheet_field
from lab.equipment.models import Instrument, Standard
from lab.equipment.models.instrument import FIGURES, StoredFunction
from lab.equipment.tolerance_notation import with_digits
from lab.equipment.validation import refuse_other_kind
from lab.pages.forms import RecordForm
from lab.pages.rows import RowsField, text_column
from lab.validation import CellRule, Faults

MAIN_NAME = _("Name of the main function")


def _main_name_field(instrument: Instrument, *, required: bool) -> forms.CharField:
    help_text = gettext("The one that its record describes so far, in %(unit)s.") % {"unit": instrument.unit}
    widget = forms.TextInput(FUNCTION_INPUT)
    return forms.CharField(
        label=MAIN_NAME, max_length=60, required=required, help_text=help_text, widget=widget
    )


class FunctionForm(EquipmentForm):
    """One function. `key` is None for a new one. The form's instance is a stand-in that is never saved."""

    data_sheet = data_sheet_field(
        _("Optional: a resolution or tolerance for each range, or figures that a procedure asks for.")
    )
    always_shows_bands = True
    sections = [
        (_("Function"), "main_function name_of_main"),
        (
            _("Measuring"),
            "unit resolution range_from range_to tolerance accuracy_class scale_parts data_sheet",
        ),
        (_("Between certificates"), "drift_limit interpolation_limit specification_covers_drift"),
    ]

    class Meta(EquipmentForm.Meta):
        fields = ["main_function", *(name for name in FIGURES if hasattr(Instrument, name))]
        labels = {"main_function": _("Name")}
        widgets = EquipmentForm.Meta.widgets | {"main_function": forms.TextInput(FUNCTION_INPUT)}
        help_texts = StandardForm.Meta.help_texts | {
            "main_function": _("As procedures call it, such as AC voltage, humidity or depth."),
            "accuracy_class": _("As it is marked, such as F1 or 0.5."),
            "specification_covers_drift": _(
                "The figure “accuracy” then stands for its drift, and is counted once in a budget."
            ),
        }

    def __init__(self, instrument: Instrument, key: str | None, **options: Any) -> None:
        self.instrument, self.key = instrument, key
        stored = StoredFunction(unit="") if key is None else instrument.stored_function(key)
        super().__init__(instance=as_record(instrument, stored), **options)
        self.fields["main_function"].required = key != "" or bool(instrument.further_functions)
        if key is None and not instrument.main_function:
            self.fields["name_of_main"] = _main_name_field(instrument, required=True)

    def validate(self) -> None:
        record, faults = self.instance, Faults(self.errors)
        read_figures(record, faults)
        if name := self.cleaned_data.get("name_of_main"):
            self.instrument.main_function = name
        with faults.at("main_function"):
            check_name(self.instrument, self.key, record.main_function)
        if self.key == "":
            refuse_other_kind(self.instrument, record.unit, faults)
        faults.raise_any()

    def edited(self) -> Instrument:
        instrument, stored = self.instrument, self.instance.stored_function()
        instrument.set_function(instrument.new_key(stored.name) if self.key is None else self.key, stored)
        instrument.revision = self.cleaned_data["opened_at"]
        return instrument


class StandardFunctionForm(FunctionForm):
    class Meta(FunctionForm.Meta):
        model = Standard
        fields = ["main_function", *FIGURES]


class RangesForm(RecordForm[Instrument]):
    counts_digits = forms.BooleanField(
        label=_("In a tolerance such as 0.09 % + 2, the last number counts digits"), required=False
    )
    covers_drift = forms.BooleanField(
        label=_("The specifications cover drift"),
        required=False,
        help_text=_("As a calibrator's one-year specification does. No drift limit is then needed."),
    )
    sometimes_needed = ("name_of_main",)
    sections = [("", "name_of_main counts_digits ranges covers_drift")]

    class Meta:
        model = Instrument
        fields: list[str] = []

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        instrument = self.instance
        self.fields["ranges"] = RowsField(
            self._columns(),
            label=_("Ranges"),
            required=False,
            help_text=" ".join(
                [
                    gettext(
                        "One row a range, such as 600 mV; you can paste them from a spreadsheet. A new name "
                        "adds a function. An empty function or range is that of the row above. A number "
                        "with no unit is in its range's unit."
                    ),
                    str(BAND_HELP),
                ]
            ),
        )
        functions = instrument.all_functions
        self.initial["ranges"] = [line for function in functions for line in range_table.lines_of(function)]
        if not instrument.main_function:
            self.fields["name_of_main"] = _main_name_field(instrument, required=False)
        self.specified = {
            f.key: f.specification_covers_drift for f in functions if f.has_figure(SPECIFICATION)
        }
        self.initial["covers_drift"] = bool(self.specified) and all(self.specified.values())
        if not isinstance(instrument, Standard):
            del self.fields["covers_drift"]

    def _columns(self) -> dict[str, forms.Field]:
        size = CellRule(120)
        columns: dict[str, forms.Field] = {
            "function": text_column(_("Function"), CellRule(60), **FUNCTION_INPUT),
            "range": text_column(_("Range"), CellRule(60)),
            "resolution": text_column(_("Resolution"), size),
        }
        if isinstance(self.instance, Standard):
            columns[SPECIFICATION] = text_column(_("Specification"), size, **{"class": "wide"})
            return columns | {"band": BandField(), "tolerance": text_column(_("Tolerance"), size)}
        return columns | {
            "tolerance": text_column(_("Tolerance"), size, **{"class": "wide"}),
            "band": BandField(),
        }

    def validate(self) -> None:
        if self.errors:
            return
        instrument, data, faults = self.instance, self.cleaned_data, Faults()
        instrument.main_function = instrument.main_function or data["name_of_main"]
        if not instrument.main_function and any(line["function"] for line in data["ranges"]):
            why = gettext("Say which function the record describes so far. It may be one of those below.")
            faults.add("name_of_main", why)
            faults.raise_any()
        for index, line in enumerate(data["ranges"]):
            for name in range_table.figures_of(instrument):
                text = with_digits(line[name]) if data["counts_digits"] else line[name]
                line[name] = faults.read_cell(f"ranges.{index}.{name}", text, CellRule(120))
        faults.raise_any()
        range_table.apply_lines(instrument, data["ranges"], faults)
        faults.raise_any()
        if isinstance(instrument, Standard):
            self._declare_drift(covered=data["covers_drift"])

    def _declare_drift(self, *, covered: bool) -> None:
        """Functions that were set one by one stay so, unless the box is changed."""
        is_changed = covered != self.initial["covers_drift"]
        for function in self.instance.all_functions:
            wanted = covered if is_changed else self.specified.get(function.key, covered)
            covers = {"specification_covers_drift": wanted and function.has_figure(SPECIFICATION)}
            stored = self.instance.stored_function(function.key)
            self.instance.set_function(function.key, stored.model_copy(update=covers))
