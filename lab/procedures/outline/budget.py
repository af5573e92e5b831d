"""The outline of a section's budget: its inputs, their sources, and how it is evaluated."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from lab.procedures.outline.cells import OTHER_UNIT
from lab.procedures.outline.parts import Choice, Collection, Field, Group

_SIZES = {
    "half_width": _("half-width"),
    "u": _("standard uncertainty"),
    "resolution": _("resolution"),
    "U": _("U, with k"),
    "pooled_sd": _("pooled s, with n"),
}
_BOUNDED = ["rectangular", "triangular", "arcsine", "trapezoid"]
_UNBOUNDED = ["normal", "t"]
_USUAL_TYPE = dict.fromkeys(_SIZES, "B") | {"pooled_sd": "A"}

SOURCES = Collection(
    "sources",
    _("Sources of uncertainty"),
    [
        Field("name", _("Source"), "words", required=True),
        Choice(
            "given_as", _("Size is"), choices=_SIZES, default="half_width", signs={k: [k] for k in _SIZES}
        ),
        Field("size", _("Size or =formula"), "size", required=True, keyed_by="given_as"),
        Field("k", "k", "size", required=True, only=("given_as", "U")),
        Field("n", "n", "size", required=True, only=("given_as", "pooled_sd")),
        Choice(
            "distribution",
            _("Distribution"),
            choices={
                "rectangular": _("rectangular"),
                "normal": _("normal"),
                "triangular": _("triangular"),
                "arcsine": _("arcsine"),
                "trapezoid": _("trapezoid, with β"),
                "t": _("Student t"),
            },
            follows="given_as",
            allowed={
                "half_width": _BOUNDED,
                "u": _UNBOUNDED + _BOUNDED,
                "resolution": ["rectangular"],
                "U": _UNBOUNDED,
                "pooled_sd": _UNBOUNDED,
            },
            implied={"u": "normal", "resolution": "rectangular", "U": "normal", "pooled_sd": "normal"},
        ),
        Field("beta", "β", "size", required=True, only=("distribution", "trapezoid")),
        Field("dof", "ν", "size"),
        Choice(
            "type",
            _("Type"),
            choices={"B": "B", "A": "A"},
            follows="given_as",
            allowed={size: ["A", "B"] if usual == "A" else ["B", "A"] for size, usual in _USUAL_TYPE.items()},
            implied=_USUAL_TYPE,
        ),
    ],
    "list",
)
_OF_A_STANDARD = ("estimate", "standard")
INPUTS = Collection(
    "inputs",
    _("Inputs"),
    [
        Field("name", _("Name in the model"), "name", required=True),
        Field("description", _("Description"), "words"),
        OTHER_UNIT,
        Choice(
            "estimate",
            _("Its estimate is"),
            default="value",
            choices={
                "value": _("a number or =formula"),
                "readings": _("the mean of readings, with their scatter"),
                "standard": _("from a standard's certificate"),
                "curve": _("the fitted curve"),
            },
            signs={"readings": ["readings"], "standard": ["standard"]},
            stores={"curve": {"curve": True}},
        ),
        Field("value", _("Number or =formula"), "size", required=True, only=("estimate", "value")),
        Field("readings", _("Readings"), "formula", required=True, only=("estimate", "readings")),
        Field("standard", _("Standard"), "standard", required=True, only=_OF_A_STANDARD),
        Choice(
            "take",
            _("Take its"),
            choices={"value": _("true value"), "correction": _("correction"), "error": _("error")},
            only=_OF_A_STANDARD,
        ),
        Field("at", _("Read at, if not at the point"), "formula", only=_OF_A_STANDARD),
        Field("function", _("Its function, if it has several"), "words", only=_OF_A_STANDARD, since=2),
        SOURCES,
    ],
    help=_(
        "A standard brings its certificate, interpolation and drift with it. A size is a number, text such "
        "as 10 % or 97 nm, or a formula such as =instrument.resolution."
    ),
    add=_("Add an input"),
    most=100,
    required=True,
)
_METHODS = {
    "t": _("Student t at the effective degrees of freedom"),
    "fixed": _("Fixed"),
    "dominant": _("From a dominant rectangle or trapezoid"),
    "convolution": _("By convolution"),
    "monte_carlo": _("Report the Monte Carlo result"),
}
COVERAGE = [
    Choice(
        "coverage.method",
        _("Coverage factor"),
        choices=_METHODS,
        default="t",
        signs={"fixed": ["coverage.k"]},
        stores={method: {"coverage.method": method} for method in _METHODS if method not in ("t", "fixed")},
    ),
    Field("coverage.k", _("Fixed k"), "number", required=True, only=("coverage.method", "fixed")),
    Field("coverage.probability", _("Coverage probability / %"), "percent", default="95.45"),
]
_PAIR = ("a", "b", "r")
CORRELATIONS = Group(
    _("Correlations"),
    [
        Field(
            "simultaneous",
            _("Inputs read together"),
            "groups",
            help=_("Such as t_ref, t_ind. Separate groups with semicolons."),
        ),
        Collection(
            "correlations",
            _("Correlation coefficients"),
            [
                Field("a", _("Input or input.source"), required=True),
                Field("b", _("With"), required=True),
                Field("r", "r", "number", required=True),
            ],
            "list",
            most=500,
            told_by=["a", "b"],
            unpack=lambda stored: [dict(zip(_PAIR, row, strict=True)) for row in stored],
            pack=lambda item: [[item.get(key, "") for key in _PAIR]],
        ),
    ],
    folded=True,
)
CURVE = Collection(
    "curve",
    _("Curve across the points"),
    [
        Field("x", _("Indication (x), as a formula"), "formula", required=True),
        Field("y", _("True value (y), as a formula"), "formula", required=True),
        Field(
            "degree", _("Degree"), "number", help=_("Leave empty for the least residual standard deviation.")
        ),
        Field("max_degree", _("Highest degree to try"), "number", default="3"),
    ],
    "single",
    add=_("Add a curve"),
    most=1,
    told_by=[],
)


def _first_of(key: str, label: Any, choices: dict[str, Any]) -> Choice:
    return Choice(key, label, choices=choices, default=next(iter(choices)))


ROUNDING = Group(
    _("Rounding and Monte Carlo"),
    [
        _first_of(
            "rounding.digits",
            _("Print U to"),
            {"2": _("two significant digits"), "1": _("one significant digit")},
        ),
        _first_of("rounding.direction", _("Round U"), {"nearest": _("to the nearest"), "up": _("up")}),
        _first_of("order", _("Terms of the GUM"), {"1": _("First order"), "2": _("With higher-order terms")}),
        _first_of(
            "monte_carlo.type_a",
            _("Monte Carlo draws readings as"),
            {"t": _("Student t"), "normal": _("normal")},
        ),
        _first_of(
            "monte_carlo.digits", _("Validate to"), {"2": _("two digits of u"), "1": _("one digit of u")}
        ),
        Field("monte_carlo.trials", _("Trials"), "number", help=_("Leave empty to go on until it settles.")),
        Field("monte_carlo.max_trials", _("Most trials while it settles"), "number"),
    ],
    folded=True,
)
