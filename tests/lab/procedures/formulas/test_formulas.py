from math import nan

import pytest

from lab.equipment.datasheet import NoData
from lab.procedures.formulas.calculation import calculate
from lab.procedures.formulas.quantities import Quantity, single
from lab.refusal import Refusal
from uncertainty import BudgetError


class Names:
    known = {
        "x": Quantity.of([1, 2, nan, 6], "mm"),
        "y": Quantity.of([2, 5], "mm"),
        "gap": Quantity.of(500, "µm"),
        "grid": Quantity.of([[1, 3], [5, 9]], "g"),
        "t": Quantity.of([19.5, 20.25], "°C"),
        "f": Quantity.of(68, "°F"),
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
        ("average(x)", "mm", "is not a function"),
        ("mean(x", "mm", "cannot be read"),
        ("when(1)", "", "cannot take"),
        ("__import__('os').getpid()", "", "not allowed"),
        ("x[0]", "mm", "not allowed"),
        ("-" * 400 + "1", "", "too long"),
    ],
)
def test_a_bad_formula_is_refused_with_its_cause(formula, unit, cause):
    with pytest.raises((Refusal, BudgetError), match=cause):
        value(formula, unit)


def test_a_standard_deviation_carries_its_degrees_of_freedom():
    assert calculate("sd(x)/sqrt(2)", Names()).dof == 2
