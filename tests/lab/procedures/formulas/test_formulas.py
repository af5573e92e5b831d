from math import log, nan

import pytest

from lab.equipment.datasheet import NoData
from lab.procedures.formulas.calculation import calculate, mentioned
from lab.procedures.formulas.quantities import Quantity, single
from lab.refusal import Refusal
from uncertainty import Budget, BudgetError, evaluate
from uncertainty.language.functions import FUNCTIONS
from uncertainty.reference.table import REFERENCE_FUNCTIONS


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
        "R": Quantity.of([100, nan, 138.5055], "Ω"),
        "R0": Quantity.of(0.1, "kΩ"),
        "E": Quantity.of(4096, "µV"),
        "p": Quantity.of(95, "kPa"),
    }

    def warn(self, message):
        raise AssertionError(message)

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
        ("mean(when(x > 1.5, x, gap))", "mm", (0.5 + 2 + 6) / 3),
        ("count(when((1 < x)*(x < 3), 1, 0))", "", 3),
        # IEC 60751 has 138.5055 Ω at 100 °C, and 107.7935 Ω at 20 °C.
        ("mean(iec60751_temperature(R, R0))", "°C", 50),
        ("count(iec60751_temperature(R, 100))", "", 2),
        ("iec60751_resistance(f, R0)", "mΩ", 107_793.5),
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
        ("water_density_tanaka2001(gap)", "kg/m3", "cannot take µm as t"),
        ("water_density_tanaka2001(spread(t))", "kg/m3", "a difference"),
        ("its90_wr(20 + T/1000)", "", "a difference"),
        ("its90_wr(its90_temperature(1.5) - 20)", "", "a difference"),
        ("mean(water_density_tanaka2001(t + 20))", "kg/m3", "from 0 °C to 40 °C, and here it is 40.25 °C"),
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
ARGUMENTS |= dict.fromkeys(("atan2", "hypot", "min", "max"), "gap, l") | {"when": "gap > l, l, gap"}
BY_NAME = {"t": "T", "t_d": "f", "Wr": "share", "R": "1.1*R0", "R0": "R0", "E": "E", "p": "p", "h": "share"}
BY_NAME |= {"A": "3.9e-3", "B": "-6e-7", "C": "-4e-12"}
ARGUMENTS |= {
    name: ", ".join(BY_NAME[a.name] for a in f.arguments) for name, f in REFERENCE_FUNCTIONS.items()
}
ARGUMENTS |= {"vapour_pressure_ice_sonntag1990": "0.9*T"}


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
