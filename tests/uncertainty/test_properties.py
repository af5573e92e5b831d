import json
import math
import operator
import random

import GTC
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from uncertainty import Budget, BudgetError, evaluate
from uncertainty.budget import Input
from uncertainty.curves import Fit, fit
from uncertainty.expressions import evaluate_expression
from uncertainty.files import read_budget
from uncertainty.formulas import model_mathml, sensitivity_formulas
from uncertainty.nist import read_nist, write_nist
from uncertainty.units import parse_unit

# Each keeps its argument where the function is defined.
UNARY = {
    "sin({})": GTC.sin,
    "cos({})": GTC.cos,
    "atan({})": GTC.atan,
    "tanh({})": GTC.tanh,
    "exp(sin({}))": lambda x: GTC.exp(GTC.sin(x)),
    "sqrt(2 + cos({}))": lambda x: GTC.sqrt(2 + GTC.cos(x)),
    "log(1 + ({})^2)": lambda x: GTC.log(1 + x * x),
}
BINARY = {
    "({}) + ({})": operator.add,
    "({}) - 2*({})": lambda a, b: a - 2 * b,
    "({})*({})": operator.mul,
    "({})/(2 + sin({}))": lambda a, b: a / (2 + GTC.sin(b)),
    "(2 + sin({}))^cos({})": lambda a, b: (2 + GTC.sin(a)) ** GTC.cos(b),
}


def random_formula(rng, quantities, depth=3):
    if depth == 0:
        return rng.choice(list(quantities.items()))
    template, function = rng.choice([*UNARY.items(), *BINARY.items(), *BINARY.items()])
    parts = [random_formula(rng, quantities, depth - 1) for _ in range(template.count("{}"))]
    return template.format(*(text for text, _ in parts)), function(*(value for _, value in parts))


@pytest.mark.parametrize("seed", range(60))
def test_the_gum_agrees_with_gtc_on_random_models(result_of, seed):
    rng = random.Random(seed)
    inputs = {name: {"value": rng.uniform(-2, 2), "u": rng.uniform(0.01, 0.1)} for name in "abcde"}
    for name in "cde":
        inputs[name]["dof"] = rng.randint(2, 30)
    quantities = {
        name: GTC.ureal(x["value"], x["u"], x.get("dof", math.inf), independent="dof" in x)
        for name, x in inputs.items()
    }
    r = rng.uniform(-1, 1)
    GTC.set_correlation(r, quantities["a"], quantities["b"])
    formulas = {name: random_formula(rng, quantities) for name in "yz"}
    model = "\n".join(f"{name} = {text}" for name, (text, _) in formulas.items())
    result = result_of(model, inputs, correlations=[["a", "b", r]])
    for name, (_, reference) in formulas.items():
        ours = result.outputs[name]
        assert (ours.value, ours.u) == pytest.approx((reference.x, reference.u), rel=1e-9)
        assert 1 / (ours.dof or math.inf) == pytest.approx(1 / reference.df, rel=1e-8)
        assert ours.sensitivities == pytest.approx(
            {n: GTC.rp.sensitivity(reference, x) for n, x in quantities.items()}
        )
    assert result.correlations["y"]["z"] == pytest.approx(
        GTC.get_correlation(formulas["y"][1], formulas["z"][1])
    )


def random_source(rng):
    size = rng.uniform(0.5, 2)
    return rng.choice(
        [
            {"u": size},
            {"resolution": 3 * size},
            {"distribution": "t", "sd": size, "dof": 9},
            {"distribution": "lognormal", "u": size},
            {"distribution": "gamma", "u": size},
            {"distribution": "weibull", "u": size},
            {"distribution": "beta", "u": size, "lower": 0, "upper": 12},
            {"distribution": "trapezoid", "half_width": 2 * size, "beta": 0.4},
            {"distribution": "curvilinear_trapezoid", "half_width": 2 * size, "limit_half_width": size},
            *({"distribution": shape, "u": size} for shape in ("rectangular", "triangular", "arcsine")),
        ]
    )


@pytest.mark.parametrize("seed", range(25))
def test_monte_carlo_agrees_with_the_gum_on_linear_models(y_of, seed):
    rng = random.Random(seed)
    inputs = {
        name: {
            "value": 5,
            "sensitivity": rng.uniform(-2, 2),
            "sources": [random_source(rng) | {"name": f"s{n}"} for n in range(rng.randint(1, 3))],
        }
        for name in "abcd"
    }
    inputs["e"] = {"readings": [rng.gauss(0, 3) for _ in range(5)], "sources": [{"u": 1}]}
    r = rng.choice([1, -1, rng.uniform(-1, 1), rng.uniform(-1, 1)])
    correlations = [
        ["a.s0", "b.s0", r],
        ["c.s0", "d.s0", rng.uniform(-0.7, 0.7)],
        ["d.s0", "e.readings", 0.5],
    ]
    y = y_of(None, inputs, correlations=correlations, trials=200_000, monte_carlo={"type_a": "normal"})
    assert (y.monte_carlo.mean, y.monte_carlo.u) == pytest.approx((y.value, y.u), abs=0.01 * y.u)


@pytest.mark.parametrize("seed", range(15))
def test_a_change_of_units_changes_no_result(y_of, seed):
    kinds = {
        "F": (50, {"N": 1, "kN": 1e3, "lbf": 4.4482216152605}),
        "d": (0.02, {"m": 1, "mm": 1e-3, "in": 0.0254}),
        "p": (1e5, {"Pa": 1, "bar": 1e5, "hPa": 100}),
        "angle": (0.3, {"rad": 1, "deg": math.pi / 180}),
        "alpha": (1e-2, {"1/K": 1, "ppm/°C": 1e-6, "%/°F": 0.018}),
        "dT": (2, {"K": 1, "mK": 1e-3, "Δ°F": 5 / 9}),
    }

    def in_units(choose):
        inputs = {}
        for name, (value, units) in kinds.items():
            unit = choose(list(units))
            inputs[name] = {"unit": unit, "value": value / units[unit], "u": "2 %"}
        model = "y = F*cos(angle)/(pi*d^2/4*(1 + alpha*dT)) + p"
        y = y_of(model, inputs, outputs={"y": {"unit": "kPa"}}, trials=1000)
        return y.value, y.u, y.second_order.u, y.monte_carlo.u, *y.monte_carlo.symmetric

    assert in_units(random.Random(seed).choice) == pytest.approx(in_units(lambda units: units[0]), rel=1e-10)


def evaluates_or_refuses(data):
    try:
        budget = Budget.from_data(data)
        result = evaluate(budget.with_monte_carlo(trials=50, seed=1))
    except BudgetError as error:
        return bool(str(error))
    sensitivity_formulas(budget)
    model_mathml(budget.model or "y = 1")
    write_nist(budget)
    return bool(json.dumps(result.to_data(), allow_nan=False))


ATOMS = st.sampled_from(["a", "b", "z", "0", "1", "2", "0.5", "pi", "1e99", "1e-99", "273.15"])
CALLS = "sqrt exp log log10 sin cos tan asin acos atan sinh cosh tanh abs kelvin celsius -"
FORMULAS = st.recursive(
    ATOMS,
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/^"), inner)
        | st.builds("{}({})".format, st.sampled_from(CALLS.split()), inner)
        | st.builds("{}({}, {})".format, st.sampled_from(["atan2", "min", "max", "hypot"]), inner, inner)
    ),
    max_leaves=8,
)
UNITS = st.sampled_from([None, None, None, "mm", "°C", "K", "°F", "%", "deg", "rpm"])
NUMBERS = st.sampled_from([0, 1, -1, 0.5, 2, 3, 1e-100, 1e100, -1e100, 1e-9, 1e9])


@settings(max_examples=300)
@given(FORMULAS | st.text(max_size=20), NUMBERS, NUMBERS, UNITS, UNITS, st.sampled_from(["t", "monte_carlo"]))
def test_any_model_gives_a_result_or_a_refusal(formula, a, u, unit, output_unit, method):
    inputs = {
        "a": {"value": a, "u": abs(u), "unit": unit},
        "b": {"value": 1, "resolution": 1},
        "z": {"value": 0},
    }
    outputs = {"y": {"unit": output_unit, "tolerance": {"upper": 1}}}
    assert evaluates_or_refuses(
        {"model": f"y = {formula}", "inputs": inputs, "outputs": outputs, "coverage": {"method": method}}
    )


SIZINGS = {
    "normal": ["value U probability dof", "value u reliability", "value pooled_sd n"],
    "t": ["value u dof", "value sd dof"],
    "rectangular": ["lower upper", "value resolution"],
    "triangular": ["lower mode upper"],
    "trapezoid": ["value half_width beta"],
    "arcsine": ["value u"],
    "curvilinear_trapezoid": ["value half_width limit_half_width"],
    "exponential": ["value"],
    "lognormal": ["value u"],
    "gamma": ["value u", "shape scale"],
    "weibull": ["value u", "shape scale"],
    "beta": ["value u lower upper", "shape second_shape"],
    "truncated_normal": ["location scale lower upper", "location scale lower"],
}
SIZED = st.sampled_from([(shape, keys) for shape in SIZINGS for keys in SIZINGS[shape]]).flatmap(
    lambda pick: st.fixed_dictionaries(
        {"distribution": st.just(pick[0])} | dict.fromkeys(pick[1].split(), NUMBERS)
    )
)
JUNK = st.recursive(
    NUMBERS | st.text(max_size=6) | st.floats() | st.booleans() | st.none(), st.lists, max_leaves=5
)


@settings(max_examples=300)
@given(
    SIZED | st.dictionaries(st.sampled_from(list(Input.model_fields)), JUNK, max_size=4),
    st.sampled_from(["t", "dominant", "convolution", "monte_carlo"]),
    st.sampled_from([[], [["a", "b", 0.5]], [["a", "b", -1]]]),
    st.fixed_dictionaries(
        {
            "lower": st.just(-1),
            "upper": NUMBERS,
            "rule": st.sampled_from(["rss", "method6"]),
            "process": st.fixed_dictionaries({"mean": NUMBERS, "sd": NUMBERS}),
        }
    )
    | st.none(),
)
def test_any_input_gives_a_result_or_a_refusal(source, method, correlations, tolerance):
    data = {"inputs": {"a": source, "b": {"value": 0, "u": 1}}, "outputs": {"y": {"tolerance": tolerance}}}
    assert evaluates_or_refuses(data | {"coverage": {"method": method}, "correlations": correlations})


@settings(max_examples=200)
@given(
    st.lists(st.tuples(NUMBERS, NUMBERS), max_size=7),
    st.sampled_from([0, 1, 2, 4, "auto"]),
    NUMBERS,
    NUMBERS | st.none(),
)
def test_any_points_give_a_fit_or_a_refusal(points, degree, at, u_y):
    data = {"x": [x for x, _ in points], "y": [y for _, y in points], "degree": degree, "u_y": u_y}
    for use in ({"predict": [at]}, {"invert": [[at]]}, {"x_offset": at}):
        try:
            outcome = json.dumps(fit(Fit.from_data(data | use)).to_data(), allow_nan=False)
        except BudgetError as error:
            outcome = str(error)
        assert outcome


@settings(max_examples=200)
@given(st.binary(max_size=30), st.text("ab.;=<-+*()0129,e \n&#%", max_size=20))
def test_any_file_is_read_or_refused(content, code):
    for read, file in (
        (read_budget, content),
        (read_budget, b"{" + content),
        (read_nist, f"nbVar=1\nvariable0=a;7;1;1\nexpression={code}"),
        (read_nist, f"nbVar=1\nvariable0=a;{code}\nexpression=a"),
    ):
        try:
            outcome = read(file).to_data()
        except BudgetError as error:
            outcome = str(error)
        assert outcome


QUANTITY_FORMULAS = st.recursive(
    st.sampled_from(["a", "b", "c", "d"]),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/"), inner)
        | st.builds(
            str.format,
            st.sampled_from(["sqrt({})", "sin({})", "exp({})", "abs({})", "({})^3", "2*{}"]),
            inner,
        )
        | st.builds("{}({}, {})".format, st.sampled_from(["atan2", "max", "hypot"]), inner, inner)
    ),
    max_leaves=5,
)


@settings(max_examples=400)
@given(QUANTITY_FORMULAS)
def test_any_formula_that_passes_the_unit_checks_is_right_in_si(y_of, formula):
    written = {
        "a": (1300, "mm", 1e-3),
        "b": (0.0007, "km", 1e3),
        "c": (45, "%", 1e-2),
        "d": (20, "deg", math.pi / 180),
    }
    try:
        y = y_of(
            f"y = {formula}", {name: {"value": x, "unit": unit} for name, (x, unit, _) in written.items()}
        )
        in_si = evaluate_expression(formula, {name: x * factor for name, (x, _, factor) in written.items()})
    except BudgetError:
        reject()
    assert y.value * float(parse_unit(y.unit or "").factor) == pytest.approx(in_si, rel=1e-9)
