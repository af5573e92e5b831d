import pytest

from uncertainty import Budget, BudgetError, evaluate
from uncertainty.commas import DecimalCommaWarning, decimal_commas
from uncertainty.expressions import evaluate_expression


@pytest.mark.parametrize(
    ("formula", "meant"),
    [
        ("max(x, 0,2)", "0.2"),
        ("min(x,7,5)", "7.5"),
        ("min(x, 7, 5)", "7.5"),
        ("max(−1,5, x)", "1.5"),
        ("hypot(x, 0,25)", "0.25"),
        ("max(0,5*x, 1.0)", "0.5"),
        ("max(x*0,5, x^2)", "0.5"),
        ("max(x, 1,5e-3)", "1.5e-3"),
        ("min(x, 1.234,5)", "1234.5"),
        ("min(x, 1,234.5)", "1234.5"),
        ("sqrt(abs(max(min(x, 3), (x + 1)/2,5)))", "2.5"),
    ],
)
def test_a_comma_that_may_be_a_decimal_mark_is_warned_of(formula, meant):
    budget = Budget.from_data({"model": f"y = {formula}", "inputs": {"x": {"value": 10, "u": 0.1}}})
    (warning,) = (w for w in evaluate(budget, monte_carlo=False).warnings if w.code == "decimal_comma")
    assert f"write {meant}, with a point" in warning.message
    with pytest.warns(DecimalCommaWarning, match=meant):
        evaluate_expression(formula, {"x": 10})


@pytest.mark.parametrize(
    "text",
    [
        "max(x, 0.2)",
        "max(0,5*x)",
        "max(x1,2,x)",
        "max(x,0.5,2*x)",
        "max(x, 0, 2*x)",
        "hypot(x, 3, 4)",
        "atan2(1,2)",
        "max(min(x,1),2,x)",
        "y = x # max(x, 0,2)",
        "max(,,) ) (",
    ],
)
def test_a_comma_that_can_only_separate_is_left_alone(text):
    assert decimal_commas(text) == []


@pytest.mark.parametrize("formula", ["sqrt(2,5)", "atan2(x, 0,5)", "x*0,5"])
def test_a_decimal_comma_that_leaves_no_formula_is_named(formula):
    with pytest.raises(BudgetError, match="the decimal mark is a point"):
        evaluate_expression(formula, {"x": 1})
