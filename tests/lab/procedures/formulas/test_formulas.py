from math import log, nan

import pytest

from lab.equipment.datasheet import NoData
from lab.procedures.formulas.calculation import calculate, mentioned
from lab.procedures.formulas.quantities import Quantity, single
from lab.refusal import Refusal
from uncertainty import Budget, BudgetError, evaluate
from uncertainty.language.functions import FUNCTIONS


class Names:
    known = {
        "x": Quantity.of([1, 2, nan, 6], "mm"),
        "y": Quantity.of([2, 5], "mm"),
        "gap": Quantity.of(500, "µm"),
        "grid": Quantity.of([[1, 3], [5, 9]], "g"),
        "t": Quantity.of([19.5, 20.25], "°C"),
        "f": Quantity.of(68, "°F"),
        "T": Quantity.of(300, "K"),
        "angle": Quantity.of(30, "deg"),
        "share": Quantity.of(40, "%"),
        "x̄": Quantity.of(3, "mm"),
        "l": Quantity.of(4, "mm"),
    }

    def value_of(self, name):
        if name not in self.known:
            raise NoData(name)
        return self.known[name]


def value(formula, unit):
    return single(calculate(formula, Names()).estimates_in(unit))


@pytest.mark.parametrize(
    ("formula", "unit", "expected"),
    [
        ("=mean(x)", "mm", 3),
        ("count(x)", "", 3),
        ("sd(x)^2", "mm2", 7),
        ("spread(x) + gap", "mm", 5.5),
        ("max(x, 7)", "µm", 7000),
        ("last(y - x)", "mm", 3),
        ("spread(means(grid))", "mg", 5000),
        ("extreme(t − 20)", "K", -0.5),
        ("mean(t)", "°C", 19.875),
        ("when(gap > 400, 1, 2)", "mm", 1),
        ("either(missing, -gap)", "mm", -0.5),
        ("sqrt(first(y)*8*first(x))", "mm", 4),
        ("sd(x)² ÷ 2", "mm2", 3.5),
        ("mean(ln(x/gap))", "", log(2 * 4 * 12) / 3),
        ("gap*sin(angle)", "mm", 0.25),
        ("asin(0.5)", "deg", 30),
        ("hypot(x̄, l)", "mm", 5),
        ("mean(kelvin(t))", "K", 293.025),
        ("mean(t) - celsius(f)", "K", -0.125),
        # Spellings that stored procedures may hold.
        ("1_000*gap # per metre", "mm", 500),
        ("max(x, 0x10,)", "mm", 16),
        ("when(True, 1,\n 2)", "mm", 1),
        ("ℓ", "mm", 4),
        ("when(gap > 400, 1, average(x, 2))", "mm", 1),
    ],
)
def test_a_formula_gives_its_value_in_the_unit_asked_for(formula, unit, expected):
    assert value(formula, unit) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("formula", "unit", "cause"),
    [
        ("x", "mm", "several readings"),
        ("mean(x) + mean(grid)", "mm", "cannot be converted"),
        ("mean(x)", "g", "cannot be converted"),
        ("mean(t)", "K", "one scale"),
        ("mean(t) - f", "K", "one scale"),
        ("gap/0", "mm", "divides by zero"),
        ("sqrt(-gap)", "mm", "no usable value"),
        ("9**9**9**9", "", "no usable value"),
        ("sd(gap)", "mm", "at least 2 readings"),
        ("0,5*gap", "mm", "decimal mark is a point"),
        ("average(x)", "mm", "is not a known function"),
        ("pow(2, 3)", "", "is not a known function"),
        ("mean(x", "mm", "bracket is left open"),
        ("when(1)", "", "takes 3"),
        ("when(0 < gap < 400, 1, 2)", "", "two things at a time"),
        ("at_zero(2*x)", "", "takes a name"),
        ("__import__('os').getpid()", "", "out of place"),
        ("x[0]", "mm", "out of place"),
        ("-" * 400 + "1", "", "nests deeper"),
        ("exp(gap)", "", "cannot be converted"),
        ("mean(log(x/gap - 3))", "", "no real value"),
        ("kelvin(spread(t))", "K", "a difference"),
        ("kelvin((first(t) + last(t))/2)", "K", "a difference"),
        ("kelvin(f)", "°C", "one scale"),
        ("kelvin(f) - mean(t)", "K", "one scale"),
    ],
)
def test_a_bad_formula_is_refused_with_its_cause(formula, unit, cause):
    with pytest.raises((Refusal, BudgetError), match=cause):
        value(formula, unit)


ARGUMENTS = {"kelvin": "f", "celsius": "T", "fahrenheit": "T", "sqrt": "gap*l", "abs": "-gap"}
ARGUMENTS |= dict.fromkeys(("atan2", "hypot", "min", "max"), "gap, l")


@pytest.mark.parametrize("name", [name for name, function in FUNCTIONS.items() if function.in_models])
def test_a_function_gives_the_same_in_a_formula_as_in_a_model(name):
    formula = f"{name}({ARGUMENTS.get(name, 'share')})"
    inputs = {
        name: {"value": float(known.values), "unit": str(known.unit)}
        for name, known in Names.known.items()
        if not known.values.ndim
    }
    budget = Budget.from_data({"model": f"y = {formula}", "inputs": inputs})
    modelled = evaluate(budget, monte_carlo=False).outputs["y"]
    assert value(formula, modelled.unit or "") == pytest.approx(modelled.value)


def test_each_name_is_listed_with_the_function_that_it_stands_first_in():
    formula = "=when(-a^2 > b, max(at_zero(c), d), either(abs(block.e), f)) + g"
    within = {"a": "when", "b": "when", "c": "at_zero", "d": "", "block.e": "either", "f": "", "g": ""}
    assert dict(mentioned(formula)) == within


def test_a_standard_deviation_carries_its_degrees_of_freedom():
    assert calculate("sd(x)/sqrt(2)", Names()).dof == 2
