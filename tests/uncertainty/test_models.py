import math

import mpmath
import pytest

from uncertainty import BudgetError, limits
from uncertainty.expressions import evaluate_expression
from uncertainty.operations import OPERATIONS, partial

X = {"x": {"value": 2, "u": 0.1}}
REFERENCES = {
    "add": lambda a, b: a + b,
    "sub": lambda a, b: a - b,
    "mul": lambda a, b: a * b,
    "div": lambda a, b: a / b,
    "pow": mpmath.power,
    "atan2": mpmath.atan2,
    "min": min,
    "max": max,
    "neg": lambda a: -a,
    "abs": abs,
    "heaviside": lambda a, b: int(a > 0),
    "below": lambda a, b: int(a < b),
}


@pytest.mark.parametrize("name", OPERATIONS)
@pytest.mark.parametrize("point", [(0.3, 1.7), (0.8, -0.4), (-0.6, -2.5)])
def test_every_derivative_to_third_order_matches_a_numerical_one(name, point):
    operation, reference = OPERATIONS[name], REFERENCES.get(name) or getattr(mpmath, name)
    a, b = (abs(point[0]), point[1]) if name in ("pow", "sqrt", "log", "log10") else point
    arguments = (a, b)[: operation.on_arrays.nin]
    assert operation.value(a, b) == pytest.approx(float(reference(*arguments)))
    assert operation.on_arrays(*arguments) == pytest.approx(float(reference(*arguments)))
    for m in range(4):
        for n in range(m == 0, 4 - m if len(arguments) == 2 else 1):
            with mpmath.workdps(40):
                numerical = mpmath.diff(reference, arguments, (m, n)[: len(arguments)])
            assert partial(name, a, b, m, n) == pytest.approx(float(numerical), rel=1e-10, abs=1e-12)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("-x^2", -4),
        ("2^-x", 0.25),
        ("2**3**x", 512),
        ("8/x/2", 2),
        ("1 - x - 1", -2),
        ("3×x − x²", 2),
        ("ln(exp(x)) + log10(100)", 4),
        ("max(1, x, 1.5) + min(x, 3)", 4),
        ("hypot(1, x, 2)", 3),
        ("cos(pi)*x", -2),
        (".5e1*x", 10),
        ("when(x + 1 > 2*x, 1, 3*x) + (x ≥ 2)", 7),
    ],
)
def test_formulas_follow_the_usual_precedence(y_of, formula, value):
    assert evaluate_expression(formula, {"x": 2}) == pytest.approx(value)
    assert y_of(f"y = {formula}  # a comment", X).value == pytest.approx(value)


def test_a_formula_without_a_value_is_refused():
    with pytest.raises(BudgetError, match="Did you mean 'play'"):
        evaluate_expression("ploy", {"play": 1})
    with pytest.raises(BudgetError, match="divides by zero"):
        evaluate_expression("1/play", {"play": 0})


def test_any_identifier_is_a_name(y_of):
    inputs = {name: {"value": 2} for name in ("E", "lambda", "δ_T", "µ", "min", "pi", "x₁", "x̄")}
    assert y_of("y = E*lambda*δ_T*μ*min*pi*x₁*x̄", inputs).value == 256


def test_outputs_are_the_names_that_no_later_line_uses(result_of):
    assert list(result_of("a = 2*x\r\n\r\nc = a + 1\nb = a*a", X).outputs) == ["c", "b"]


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("y = __import__('os').getpid()", "'__import__' is not a known function"),
        ("y = x.real", "'.' is out of place"),
        ("y = x[0]", "'[' is out of place"),
        ("y = 2x", "operator is missing"),
        ("y = 1,5*x", "decimal mark is a point"),
        ("y = (x", "left open"),
        ("y = x +", "ends too soon"),
        ("y = atan2(x)", "takes 2"),
        ("y = max(x)", "two arguments or more"),
        ("y = mean(x, 1)", "mean() works on a procedure's readings"),
        ("x + 1", "not an equation"),
        ("# nothing", "no equation"),
        ("a = x\ny = a + drift", "line 2: 'drift'"),
        ("x = x + 1", "already an input"),
        ("a = x\ny = 1/(a - 2)", "line 2: It divides by zero"),
        ("y = sqrt(-x)", "sqrt(-2) has no real value"),
        ("y = (-x)^0.5", "no real value"),
        ("y = x + 9**9**9**9", "exponent"),
        ("y = exp(1000*x)", "too large"),
        ("y = sqrt(x - 2)", "infinite"),
        ("y = " + "(" * 500 + "x" + ")" * 500, "nests deeper"),
        ("y = " + "-" * 5000 + "x", "nests deeper"),
        ("y = x" + " + x" * limits.MODEL_CHARACTERS, "longer than"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_model_is_refused_with_its_cause(refusal_of, model, words):
    assert words in refusal_of(model, X)


def test_the_deepest_and_longest_models_allowed_evaluate(y_of):
    depth = limits.MODEL_NESTING - 1
    assert y_of("y = " + "abs(1*" * depth + "x" + "+0)" * depth, X).u == 0.1
    assert y_of("y = x" + "+x" * 9999, X).u == pytest.approx(1000)


def test_two_hundred_factors_add_their_relative_uncertainties(y_of):
    y = y_of(
        "y = " + "*".join(f"x{i}" for i in range(200)), {f"x{i}": {"value": 1, "u": 0.01} for i in range(200)}
    )
    assert y.u == pytest.approx(0.01 * math.sqrt(200))
    assert y.second_order.u == pytest.approx(math.sqrt(200 * 1e-4 + math.comb(200, 2) * 1e-8))


def test_an_exact_input_harms_nothing_even_where_its_slope_is_infinite(y_of):
    y = y_of("y = x + sqrt(z) + sqrt(z*x)", X | {"z": {"value": 0}})
    assert (y.u, y.sensitivities) == (0.1, {"x": 1, "z": None})
