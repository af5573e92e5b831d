"""Slips that people make in budgets: each gives the right figure, a warning or a refusal."""

import pytest

QUANTITIES = {
    "t": {"value": 20, "unit": "°C", "u": 0.1},
    "t2": {"value": 19, "unit": "°C", "u": 0.1},
    "T": {"value": 300, "unit": "K", "u": 0.1},
    "dT": {"value": 2, "unit": "K", "u": 0.1},
    "f": {"value": 68, "unit": "°F", "u": 0.1},
    "V": {"value": 10, "unit": "V", "u": 0.001},
    "v": {"value": 5, "unit": "mV", "u": 0.1},
    "d": {"value": 5, "unit": "%", "u": 0.1},
    "S": {"value": 2, "unit": "mV/V", "u": 0.001},
}


@pytest.mark.parametrize(
    ("formula", "value", "unit"),
    [
        ("t + 273.15", 293.15, "K"),
        ("273.15 + t", 293.15, "K"),
        ("T - 273.15", 26.85, "°C"),
        ("kelvin(t + 273.15)", 293.15, "K"),
        ("celsius(t + 273.15)", 20, "°C"),
        ("celsius(T - 273.15)", 26.85, "°C"),
        ("fahrenheit(T - 273.15)", 80.33, "°F"),
        ("2*(t + 273.15) - 273.15", 313.15, "°C"),
        ("t - 20", 0, "°C"),
        ("2*S", 4, "mV/V"),
    ],
)
def test_an_output_with_no_stated_unit_is_labelled_truly(y_of, formula, value, unit):
    y = y_of(f"y = {formula}", QUANTITIES)
    assert (y.value, y.unit) == (pytest.approx(value), unit)


def test_kelvins_made_by_hand_are_not_reported_as_celsius(refusal_of):
    assert "celsius()" in refusal_of("y = t + 273.15", QUANTITIES, outputs={"y": {"unit": "°C"}})


@pytest.mark.parametrize(
    "formula", ["t*9/5 + 32", "32 + 1.8*t", "(f - 32)*5/9", "(f - 32)/1.8", "5/9*(f + 459.67)"]
)
def test_fahrenheit_converted_by_hand_is_refused(refusal_of, formula):
    assert "by hand" in refusal_of(f"y = {formula}", QUANTITIES)


@pytest.mark.parametrize(
    ("formula", "codes"),
    [
        ("t/T", {"temperature_offset"}),
        ("V/T*t", {"temperature_offset"}),
        ("V*t/(v*T)", {"temperature_offset"}),
        ("kelvin(t)/T", set()),
        ("(t + 273.15)/T", set()),
        ("(t - t2)/T", set()),
        ("t*dT", set()),
        ("fahrenheit(t - t2)", {"temperature_offset"}),
        ("fahrenheit((t + t2)/2)", set()),
        ("V*(1 + d/100)", {"scaled_twice"}),
        ("V*exp(0.01*d)", {"scaled_twice"}),
        ("V - v/1000", {"scaled_twice"}),
        ("1000*V - v", {"scaled_twice"}),
        ("V*(1 + d/2)", set()),
        ("V - 1000*v", set()),
    ],
)
def test_a_doubtful_conversion_draws_a_warning(codes_of, formula, codes):
    assert codes_of(f"y = {formula}", QUANTITIES) - {"unused_input"} == codes


@pytest.mark.parametrize(("sensitivity", "codes"), [(0.5, {"unit_assumed"}), (0.001, set()), (-1, set())])
def test_a_weight_that_converts_nothing_is_pointed_out(codes_of, sensitivity, codes):
    inputs = {"x": {"value": 5, "unit": "µm", "u": 1, "sensitivity": sensitivity}}
    assert codes_of(None, inputs, outputs={"y": {"unit": "mm"}}) == codes


def test_without_a_model_kelvins_in_a_celsius_sum_are_doubted(codes_of):
    outputs = {"y": {"unit": "°C"}}
    assert codes_of(None, {"T": QUANTITIES["T"]}, outputs=outputs) == {"temperature_offset"}
    assert codes_of(None, {"dT": QUANTITIES["dT"]}, outputs=outputs) == set()


def test_an_input_with_no_weight_does_not_decide_the_unit(y_of):
    y = y_of(None, {"V": QUANTITIES["V"], "dT": {**QUANTITIES["dT"], "sensitivity": 0}})
    assert (y.value, y.unit) == (10, "V")


@pytest.mark.parametrize(
    ("given", "cure"),
    [
        ({"value": 11.5, "unit": "ppm/K", "u": "1 ppm"}, "'of reading'"),
        ({"value": 10, "unit": "V", "u": "0.1 + 0.2 mV"}, "each term its unit"),
        ({"readings": [1, 2, 3], "dof": 2}, "readings bring their own"),
        ({"value": 1, "coverage": {"k": 2}}, "above the first [heading]"),
    ],
)
def test_an_unclear_input_is_refused_with_the_cure(refusal_of, given, cure):
    assert cure in refusal_of("y = x", {"x": given})


def test_only_a_source_written_on_the_input_has_its_description(y_of):
    sources = [{"u": 1}, {"u": 1, "description": "Wear"}]
    inputs = {
        "a": {"description": "Indication", "readings": [1, 2], "resolution": 1, "sources": sources},
        "b": {"description": "Block", "value": 1, "sources": sources},
    }
    lines = y_of("y = a - b", inputs).budget
    assert [line.description for line in lines] == [None, "Indication", None, "Wear", None, "Wear"]
