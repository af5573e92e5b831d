"""The editor's tables, and how their rows map to a definition's parts and back."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from lab.equipment.models import Standard
from lab.pages.fields import NameField, NumberField, UnitField
from lab.pages.rows import Row, RowsField
from lab.procedures.format.cells import MOST_REPEATS
from lab.procedures.format.inputs import SIZE_KEYS
from lab.procedures.format.sections import SectionDefinition

ESTIMATES = {
    "value": _("a number or =formula"),
    "readings": _("the mean of readings, with their scatter"),
    "standard value": _("a standard's true value"),
    "standard correction": _("a standard's correction"),
    "standard error": _("a standard's error"),
    "curve": _("the fitted curve"),
}
SIZES = {
    "half_width": _("half-width"),
    "u": _("standard uncertainty"),
    "resolution": _("resolution"),
    "U": _("U, with k"),
    "pooled_sd": _("pooled s, with n"),
}
PARAMETER_KINDS = {
    "number": _("any number"),
    "positive": _("a number above zero"),
    "not_negative": _("zero or more"),
    "yes_no": _("yes (1) or no (0)"),
    "choice": _("one of its choices"),
}
SHAPES = {
    "rectangular": _("rectangular"),
    "normal": _("normal"),
    "triangular": _("triangular"),
    "arcsine": _("arcsine"),
    "trapezoid": _("trapezoid, with β"),
    "t": _("Student t"),
}


def _text(label: StrOrPromise, *, required: bool = True, wide: bool = False) -> forms.CharField:
    """A wide cell grows downwards, so that a long formula can be read whole."""
    attrs = {"spellcheck": "false", "autocapitalize": "off"}
    widget = forms.Textarea(attrs | {"rows": "1"}) if wide else forms.TextInput(attrs)
    return forms.CharField(label=label, required=required, max_length=500, widget=widget)


def _factor(label: StrOrPromise) -> forms.CharField:
    field = _text(label, required=False)
    field.widget.attrs["class"] = "narrow"
    return field


def _named(label: StrOrPromise, help_text: StrOrPromise, **columns: forms.Field) -> RowsField:
    first = {"name": NameField(label=_("Name in formulas")), "title": _text(_("Title"), wide=True)}
    return RowsField(first | columns, label=label, help_text=help_text, required=False, max_rows=30)


def _repeats() -> forms.IntegerField:
    return forms.IntegerField(
        label=_("Repeats"), min_value=1, max_value=MOST_REPEATS, widget=forms.TextInput({"class": "number"})
    )


def _either(label: StrOrPromise, no: StrOrPromise, yes: StrOrPromise) -> forms.TypedChoiceField:
    return forms.TypedChoiceField(
        label=label,
        choices=[(False, no), (True, yes)],
        coerce=lambda text: text == "True",
    )


def _other_unit() -> UnitField:
    return UnitField(label=_("Unit, if another"), required=False)


def editor_tables() -> dict[str, RowsField]:
    return {
        "standards": _named(
            _("Standards"),
            _("The parts that standards play. A session says which standard plays each."),
            kind=forms.ChoiceField(label=_("Kind"), choices=Standard.Kind.choices),
        ),
        "columns": _named(
            _("Readings at every point"),
            _("One row for each series, such as the instrument and the reference, or rising and falling."),
            repeats=_repeats(),
            shared=_either(_("Read"), _("for each channel"), _("once for all channels")),
            unit=_other_unit(),
        ),
        "tests": _named(
            _("Auxiliary tests"),
            _("Readings taken once for all points. Separate the names of rows with semicolons."),
            rows=_text(_("Rows"), required=False, wide=True),
            repeats=_repeats(),
            unit=_other_unit(),
        ),
        "conditions": _named(
            _("Environment"),
            _("Read at the start and at the end."),
            unit=UnitField(label=_("Unit")),
            lower=NumberField(label=_("Lower limit"), required=False),
            upper=NumberField(label=_("Upper limit"), required=False),
        ),
        "parameters": _named(
            _("Parameters"),
            _(
                "One that an adjustment or repair can change is given for each run. For a number, a figure "
                "of the same name on the instrument's data sheet comes before the default."
            ),
            kind=forms.ChoiceField(label=_("Takes"), choices=PARAMETER_KINDS),
            per_run=_either(_("Given"), _("once"), _("for each run")),
            unit=_other_unit(),
            default=_text(_("Default"), required=False),
        ),
        "choices": RowsField(
            {
                "parameter": NameField(label=_("Parameter")),
                "title": _text(_("Choice"), wide=True),
                "value": NumberField(label=_("Number in formulas"), as_typed=True),
            },
            label=_("Choices of parameters"),
            required=False,
            help_text=_("Only for a parameter that takes one of its choices."),
        ),
        "inputs": RowsField(
            {
                "name": NameField(label=_("Name in the model")),
                "description": _text(_("Description"), required=False, wide=True),
                "unit": _other_unit(),
                "kind": forms.ChoiceField(label=_("Its estimate is"), choices=ESTIMATES),
                "of": _text(_("Number, formula, column or standard"), required=False, wide=True),
                "at": _text(_("Standard read at"), required=False, wide=True),
            },
            label=_("Inputs"),
            help_text=_(
                "A standard brings its certificate, interpolation and drift with it. "
                "It is read at the point, unless you give a formula such as mean(reference)."
            ),
        ),
        "sources": RowsField(
            {
                "input": NameField(label=_("Input")),
                "name": _text(_("Source"), wide=True),
                "distribution": forms.ChoiceField(label=_("Distribution"), choices=SHAPES),
                "given_as": forms.ChoiceField(label=_("Size is"), choices=SIZES),
                "size": _text(_("Size or =formula"), wide=True),
                "factor": _factor(_("k, n or β")),
                "dof": _factor("ν"),
                "type": forms.ChoiceField(label=_("Type"), choices=[("B", "B"), ("A", "A")]),
            },
            label=_("Sources of uncertainty"),
            required=False,
            help_text=_(
                "A size is a number, text such as 10 % or 97 nm, or a formula such as =instrument.resolution."
            ),
        ),
        "correlations": RowsField(
            {"a": _text(_("Input or input.source")), "b": _text(_("With")), "r": NumberField(label="r")},
            label=_("Correlations"),
            required=False,
        ),
        "figures": RowsField(
            {"title": _text(_("Column head"), wide=True), "value": _text(_("Formula"), wide=True)},
            label=_("Columns printed before the result"),
            required=False,
            max_rows=5,
        ),
        "test_results": RowsField(
            {
                "test": NameField(label=_("Test")),
                "title": _text(_("Title"), wide=True),
                "value": _text(_("Formula"), wide=True),
            },
            label=_("Results of auxiliary tests"),
            required=False,
            help_text=_("Such as sd(repeatability). A formula may give one value for each row of the test."),
        ),
        "examples": RowsField(
            {
                "name": _text(_("Name, such as block.alpha")),
                "value": _text(_("Typical value, such as 11.5e-6 1/K")),
            },
            label=_("Typical values for the trial"),
            required=False,
            help_text=_("Only needed where the invented figures do not suit. No certificate ever uses them."),
        ),
    }


NAMED = ("standards", "columns", "tests", "conditions", "parameters")


def to_rows(definition: SectionDefinition) -> dict[str, list[Row]]:
    data = definition.model_dump(mode="json", exclude={"shared"})
    tables = {key: [{"name": name, **part} for name, part in data[key].items()] for key in NAMED}
    for test in tables["tests"]:
        test["rows"] = "; ".join(test["rows"])
    return tables | {
        "inputs": [_input_row(name, given) for name, given in data["inputs"].items()],
        "sources": [
            _source_row(name, source) for name, given in data["inputs"].items() for source in given["sources"]
        ],
        "correlations": [{"a": a, "b": b, "r": r} for a, b, r in definition.correlations],
        "figures": data["figures"],
        "choices": [
            {"parameter": part["name"], **row} for part in tables["parameters"] for row in part["choices"]
        ],
        "test_results": [
            {"test": test["name"], **row} for test in tables["tests"] for row in test["results"]
        ],
        "examples": [{"name": name, "value": value} for name, value in definition.examples.items()],
    }


def _input_row(name: str, given: Row) -> Row:
    kind = next((key for key in ("readings", "standard", "curve") if given[key]), "value")
    of = "" if kind == "curve" else given[kind]
    return given | {
        "name": name,
        "kind": f"standard {given['take']}" if kind == "standard" else kind,
        "of": of,
    }


def _source_row(name: str, source: Row) -> Row:
    given_as = next((key for key in SIZE_KEYS if source[key]), "u")
    return source | {
        "input": name,
        "distribution": source["distribution"] or _implied_shape(given_as),
        "given_as": given_as,
        "size": source[given_as],
        "factor": source["k"] or source["n"] or source["beta"],
        "type": source["type"] or _implied_type(given_as),
    }


def _implied_shape(given_as: str) -> str:
    return "rectangular" if given_as == "resolution" else "normal"


def _implied_type(given_as: str) -> str:
    return "A" if given_as == "pooled_sd" else "B"


def from_rows(tables: dict[str, Any]) -> dict[str, Any]:
    data: dict[str, Any] = {
        key: {row["name"]: {k: v for k, v in row.items() if k != "name"} for row in tables[key]}
        for key in NAMED
    }
    for test in data["tests"].values():
        test["rows"] = [row.strip() for row in test["rows"].split(";") if row.strip()]
        test["results"] = []
    for row in tables["test_results"]:
        data["tests"][row["test"]]["results"].append({"title": row["title"], "value": row["value"]})
    for row in tables["choices"]:
        choice = {"title": row["title"], "value": row["value"]}
        data["parameters"][row["parameter"]].setdefault("choices", []).append(choice)
    data["inputs"] = {row["name"]: _input(row) for row in tables["inputs"]}
    for row in tables["sources"]:
        data["inputs"][row["input"]]["sources"].append(_source(row))
    return data | {
        "correlations": [(row["a"], row["b"], row["r"]) for row in tables["correlations"]],
        "figures": tables["figures"],
        "examples": {row["name"]: row["value"] for row in tables["examples"]},
    }


def _input(row: Row) -> Row:
    kind, _space, take = row["kind"].partition(" ")
    estimate = {kind: True if kind == "curve" else row["of"], "take": take or None}
    return {key: row[key] for key in ("description", "unit", "at")} | estimate | {"sources": []}


def _source(row: Row) -> Row:
    given_as = row["given_as"]
    return {
        "name": row["name"],
        "type": None if row["type"] == _implied_type(given_as) else row["type"],
        "distribution": None if row["distribution"] == _implied_shape(given_as) else row["distribution"],
        given_as: row["size"],
        {"U": "k", "pooled_sd": "n"}.get(given_as, "beta"): row["factor"],
        "dof": row["dof"],
    }
