"""A whole procedure as one form."""

from collections import Counter
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from lab.equipment.standards.certified_results import MEANINGS
from lab.pages.fields import NumberField, UnitField, refusals_at
from lab.pages.forms import Form, RevisionField
from lab.procedures.dry_run.faults import LEAST_K, LEAST_PROBABILITY, of_conditions, of_parameters
from lab.procedures.editor.forms.tables import NAMED, editor_tables, from_rows, to_rows
from lab.procedures.format.definition import Definition
from lab.procedures.models import Procedure
from uncertainty.expressions import parse_model

OUTPUT_KEYS = ("name", "title", "meaning", "definition", "unit", "total_error")
PLAIN_KEYS = ("code", "title", "quantity", "unit", "method", "instructions", "model", "indication", "order")
ITEMS = {
    "indicating": _("An instrument that indicates"),
    "material_measure": _("A material measure, such as a weight"),
    "source": _("A source that is set, such as a calibrator"),
    "": _("Not stated: judged from the model"),
}
FORMULA = {"spellcheck": "false", "autocapitalize": "off"}


def _optional(label: Any, help_text: Any = "") -> forms.CharField:
    return forms.CharField(
        label=label, help_text=help_text, required=False, max_length=500, widget=forms.TextInput(FORMULA)
    )


def _whole(label: Any, choices: Any, initial: int) -> forms.TypedChoiceField:
    return forms.TypedChoiceField(label=label, choices=choices, coerce=int, initial=initial)


class ProcedureForm(Form):
    opened_at = RevisionField()
    title = forms.CharField(label=_("Title"), max_length=200)
    code = forms.CharField(
        label=_("Code"), max_length=60, help_text=_("Printed with its version on certificates.")
    )
    quantity = forms.CharField(
        label=_("Quantity"), max_length=100, help_text=_("As in the accredited scope: length, mass, torque.")
    )
    unit = UnitField(
        label=_("Unit"), help_text=_("Formulas work in it. Instruments may read in another of its kind.")
    )
    item = forms.ChoiceField(
        label=_("What is calibrated"), choices=ITEMS, required=False, initial="indicating"
    )
    method = forms.CharField(
        label=_("Method, as the certificate describes it"),
        required=False,
        max_length=500,
        widget=forms.Textarea,
    )
    instructions = forms.CharField(
        label=_("Instructions for the bench"),
        required=False,
        max_length=20_000,
        widget=forms.Textarea({"rows": 5}),
    )
    points = forms.CharField(
        label=_("Points"),
        help_text=_(
            "Separated by semicolons: 0; 50; 100. A point such as 20 % is a share of the instrument's range."
        ),
    )
    model = forms.CharField(
        label=_("Model"),
        widget=forms.Textarea({"rows": 2, "class": "formula", **FORMULA}),
        help_text=_("One equation a line, such as e = T_ind - T_ref."),
    )
    output_name = forms.CharField(
        label=_("Name of the result in the model"), max_length=60, widget=forms.TextInput(FORMULA)
    )
    output_title = forms.CharField(label=_("Title of the result"), max_length=500)
    output_meaning = forms.ChoiceField(label=_("The result is"), choices=MEANINGS, widget=forms.RadioSelect)
    output_definition = forms.CharField(
        label=_("Definition, as the certificate states it"),
        required=False,
        max_length=500,
        widget=forms.Textarea({"rows": 2}),
    )
    output_unit = UnitField(
        label=_("Unit of the result, if another"),
        required=False,
        help_text=_("Such as µm, or % for a relative error."),
    )
    output_total_error = forms.BooleanField(
        label=_("Print and judge the total error, |e| + U"), required=False
    )
    indication = _optional(
        _("The indication, as a formula"),
        _("For tolerances in % of reading, and for calibrating your own standards."),
    )
    simultaneous = _optional(
        _("Inputs read together"), _("Such as t_ref, t_ind. Separate groups with semicolons.")
    )
    curve_x = _optional(_("Indication (x), as a formula"))
    curve_y = _optional(_("True value (y), as a formula"))
    curve_degree = forms.IntegerField(
        label=_("Degree"),
        required=False,
        min_value=1,
        max_value=5,
        help_text=_("Leave empty for the least residual standard deviation."),
    )
    curve_max_degree = forms.IntegerField(
        label=_("Highest degree to try"), required=False, min_value=1, max_value=5
    )
    coverage_method = forms.ChoiceField(
        label=_("Coverage factor"),
        choices={
            "t": _("Student t at the effective degrees of freedom"),
            "fixed": _("Fixed"),
            "dominant": _("From a dominant rectangle or trapezoid"),
            "convolution": _("By convolution"),
            "monte_carlo": _("Report the Monte Carlo result"),
        },
    )
    k = NumberField(label=_("Fixed k"), required=False, least=LEAST_K)
    probability = NumberField(label=_("Coverage probability / %"), initial="95.45", least=LEAST_PROBABILITY)
    order = _whole(_("Terms of the GUM"), [(1, _("First order")), (2, _("With higher-order terms"))], 1)
    type_a = forms.ChoiceField(
        label=_("Monte Carlo draws readings as"), choices={"normal": _("normal"), "t": _("Student t")}
    )
    validation_digits = _whole(_("Validate to"), [(2, _("two digits of u")), (1, _("one digit of u"))], 2)
    digits = _whole(_("Print U to"), [(2, _("two significant digits")), (1, _("one significant digit"))], 2)
    direction = forms.ChoiceField(label=_("Round U"), choices={"nearest": _("to the nearest"), "up": _("up")})

    sections = [
        (_("What it is"), "title code quantity unit item method instructions"),
        (_("What is read"), "points standards columns tests conditions parameters choices"),
        (
            _("Model and result"),
            "model output_name output_title output_meaning output_unit output_definition",
        ),
        (_("Budget"), "inputs sources simultaneous correlations"),
        (_("Curve across the points, if any"), "curve_x curve_y curve_degree curve_max_degree"),
        (_("Certificate"), "figures test_results indication output_total_error"),
        (
            _("Coverage and rounding"),
            "coverage_method k probability order type_a validation_digits digits direction",
        ),
        (_("Trial"), "examples"),
    ]

    def __init__(self, original: Definition | None, *, is_new: bool, **options: Any) -> None:
        super().__init__(**options)
        self.fields.update(editor_tables())
        self.original, self.is_new = original, is_new
        self.fields["code"].disabled = not is_new
        if original:
            self.initial = _initial(original) | dict(self.initial)

    def clean_code(self) -> str:
        code = str(self.cleaned_data["code"])
        if self.is_new and Procedure.with_code_like(code):
            raise forms.ValidationError(_("Another procedure has this code."))
        return code

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if data.get("model"):
            with refusals_at(self, "model"):
                parse_model(data["model"])
        for key in (*NAMED, "inputs", "examples"):
            for name, count in Counter(row["name"] for row in data.get(key, [])).items():
                if count > 1:
                    self.add_error(key, _("%(name)s is in the table twice.") % {"name": name})
        if "inputs" in data:
            for name in {row["input"] for row in data.get("sources", [])} - {
                row["name"] for row in data["inputs"]
            }:
                self.add_error("sources", _("There is no input called %(name)s.") % {"name": name})
        if "tests" in data:
            tests = {row["name"] for row in data["tests"]}
            for name in {row["test"] for row in data.get("test_results", [])} - tests:
                self.add_error("test_results", _("There is no test called %(name)s.") % {"name": name})
        if "parameters" in data:
            known = {row["name"] for row in data["parameters"]}
            for name in {row["parameter"] for row in data.get("choices", [])} - known:
                self.add_error("choices", _("There is no parameter called %(name)s.") % {"name": name})
        if "k" in data and bool(data["k"]) != (data.get("coverage_method") == "fixed"):
            self.add_error("k", _("Give k if the coverage factor is fixed, and only then."))
        if bool(data.get("curve_x")) != bool(data.get("curve_y")):
            self.add_error("curve_y", _("A curve needs both its x and its y."))
        if not self.errors:
            with refusals_at(self, None):
                self.definition = Definition.from_data(self._as_data(data)).with_examples_of(self.original)
                for field, check in (("conditions", of_conditions), ("parameters", of_parameters)):
                    for fault in check(self.definition.first):
                        self.add_error(field, fault)
        return data

    def _as_data(self, data: dict[str, Any]) -> dict[str, Any]:
        curve = {key: data[f"curve_{key}"] for key in ("x", "y", "degree", "max_degree")}
        coverage = {"k": data["k"]} if data["k"] else {"method": data["coverage_method"]}
        # Settings that only a file can make, such as a fixed number of trials, are kept.
        monte_carlo = self.original.first.monte_carlo.to_data() if self.original else {}
        return {
            **{key: data[key] for key in PLAIN_KEYS},
            **from_rows(data),
            "item": data["item"] or None,
            "points": [point.strip() for point in data["points"].split(";") if point.strip()],
            "simultaneous": [
                group.replace(",", " ").split() for group in data["simultaneous"].split(";") if group.strip()
            ],
            "output": {key: data[f"output_{key}"] for key in OUTPUT_KEYS},
            "curve": curve if curve["x"] else None,
            "coverage": coverage | {"probability": Decimal(data["probability"]) / 100},
            "monte_carlo": monte_carlo | {"type_a": data["type_a"], "digits": data["validation_digits"]},
            "rounding": {"digits": data["digits"], "direction": data["direction"]},
        }


def _initial(whole: Definition) -> dict[str, Any]:
    definition = whole.first.model_copy(update={"method": whole.method, "instructions": whole.instructions})
    coverage = definition.coverage
    return {
        **{key: getattr(definition, key) for key in PLAIN_KEYS},
        **to_rows(definition),
        "item": definition.item or "",
        **{f"output_{key}": getattr(definition.output, key) for key in OUTPUT_KEYS},
        **{f"curve_{key}": value for key, value in definition.curve or ()},
        **definition.rounding.model_dump(),
        "points": "; ".join(point.at for point in definition.points),
        "simultaneous": "; ".join(", ".join(group) for group in definition.simultaneous),
        "coverage_method": "fixed" if coverage.k else coverage.method,
        "k": f"{coverage.k:.10g}" if coverage.k else "",
        "probability": f"{coverage.probability * 100:.10g}",
        "type_a": definition.monte_carlo.type_a,
        "validation_digits": definition.monte_carlo.digits,
    }
