from xml.etree import ElementTree

import pytest

from uncertainty import Budget, BudgetError, evaluate
from uncertainty.expressions import evaluate_expression
from uncertainty.formulas import model_lines, model_mathml, sensitivity_formulas

VALUES = {"a": 0.3, "b": 0.7, "c": 1.9}
FORMULAS = [
    "a - (b - c)/(a*c)",
    "-a^2*(-b)/c/a",
    "(a^b)^c + 2^-a",
    "sqrt(a + b)*exp(-c) - log(a)/log10(c)",
    "hypot(a, b)*atan2(a, c) + asin(a)*acos(b)",
    "tan(a)*tanh(b) + sinh(c)/cosh(a) - 1e-3*pi*a",
]


def budget_of(model):
    return Budget.from_data(
        {"model": model, "inputs": {name: {"value": x, "u": 0.01} for name, x in VALUES.items()}}
    )


def texts_of(model):
    return {name: formula.text for name, formula in sensitivity_formulas(budget_of(model))["y"].items()}


@pytest.mark.parametrize("formula", FORMULAS)
def test_the_formulas_shown_give_the_numbers_used(formula):
    y = evaluate(budget_of(f"y = {formula}"), monte_carlo=False).outputs["y"]
    [line] = model_lines(f"y = {formula}")
    assert evaluate_expression(line.removeprefix("y = "), VALUES) == pytest.approx(y.value)
    shown = {name: evaluate_expression(text, VALUES) for name, text in texts_of(f"y = {formula}").items()}
    assert shown == pytest.approx(y.sensitivities)


def test_sensitivities_read_as_a_person_would_write_them():
    assert texts_of("y = a/b") == {"a": "1/b", "b": "-a/b^2", "c": "0"}
    assert texts_of("d = a - b\ny = c*d^2") == {"a": "2*c*d", "b": "-2*c*d", "c": "d^2"}
    assert texts_of("y = abs(a) + max(b, c)") == {"a": "sign(a)", "b": "step(b - c)", "c": "step(c - b)"}


def test_a_formula_too_long_to_read_is_left_out():
    lines = [f"x{i + 1} = sin(x{i})*x{i} + x{i}/(2 + x{i}^2)" for i in range(40)]
    assert texts_of("\n".join(["x0 = a", *lines, "y = x40 + b"])) == {"b": "1", "c": "0"}


def test_mathml_has_fractions_subscripts_and_greek():
    [markup] = model_mathml("e_x = alpha*(a + b)/c^2  # <script>")
    root = ElementTree.fromstring(markup)
    assert "".join(root.itertext()) == "ex=α·(a+b)c2"
    assert {"msub", "mfrac", "msup"} <= {element.tag.partition("}")[2] for element in root.iter()}


def test_markup_in_a_model_is_refused():
    with pytest.raises(BudgetError):
        model_mathml("y = <b>x</b>")
