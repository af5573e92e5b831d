import math

import pytest

from uncertainty import BudgetError
from uncertainty.sizes import resolve_size
from uncertainty.units import check_unit, convert


def quantity(value, unit, u=0.1):
    return {"value": value, "unit": unit, "u": u}


@pytest.mark.parametrize(
    ("value", "source", "target", "expected"),
    [
        (1, "in", "mm", 25.4),
        (1, "um", "μm", 1),
        (1, "ｍｍ", "μm", 1000),
        (1, "kΩ", "ohm", 1000),
        (1, "MOhm", "\u2126", 1e6),
        (1, "%", "ppm", 1e4),
        (1, "g/cm³", "kg/m3", 1000),
        (1, "psi", "Pa", 6894.757293168361),
        (1, "bar", "kPa", 100),
        (1, "Nm", "N·cm", 100),
        (1, "ppm/°C", "°C^-1", 1e-6),
        (1, "1/°F", "K⁻¹", 1.8),
        (1, "kJ/(kg K)", "J/g/K", 1),
        (180, "deg", "rad", math.pi),
        (60, "rpm", "Hz", 1),
        (20, "ºC", "K", 293.15),
        (212, "degF", "°C", 100),
        (273150, "mK", "℃", 0),
        (9, "Δ°F", "delta_degC", 5),
        (1, "Δ°C", "°F", 1.8),
        (50, "% rh", "%RH", 50),
    ],
)
def test_units_convert_as_people_spell_them(value, source, target, expected):
    assert convert(value, source, target) == pytest.approx(expected, rel=1e-15)


def test_a_difference_of_temperatures_takes_no_offset():
    assert convert(0.18, "°F", "°C", difference=True) == 0.1


@pytest.mark.parametrize(("source", "target"), [("mm", "kg"), ("rpm", "rad/s"), ("dB", "%"), ("%RH", "%")])
def test_a_conversion_that_is_no_plain_factor_is_refused(source, target):
    with pytest.raises(BudgetError):
        convert(1, source, target)


@pytest.mark.parametrize(
    "unit", ["furlongz", "J/kg·K", "m^", "(m", "m//s", "mil", "MK", "PA", "9**9**9", "km^99", "dBW"]
)
def test_an_unknown_or_ambiguous_unit_is_refused(unit):
    with pytest.raises(BudgetError):
        check_unit(unit)


@pytest.mark.parametrize(
    ("size", "estimate", "unit", "expected"),
    [
        ("97 nm", 100, "mm", 97e-6),
        ("0,5", 1, None, 0.5),
        ("10 %", -2, "V", 0.2),
        ("35 ppm + 5 ppm of 10 V", 2, "V", 120e-6),
        ("±(0,1% rdg + 2 mV)", 10, "V", 0.012),
        ("1e+1 mV + 5 µV/V", 2, "V", 0.01001),
        ("0,05 % de la lectura", 100, "bar", 0.05),
        ("2 % of reading", 50, "%RH", 1),
        ("2 % of reading", 0, "V", 0),
        ("2 %RH", 50, "%RH", 2),
        ("30 mK", 20, "°C", 0.03),
        ("0.1 °C", 68, "°F", 0.18),
        ("1 ppm/K", 11e-6, "1/K", 1e-6),
    ],
)
def test_sizes_read_as_on_a_data_sheet(size, estimate, unit, expected):
    assert resolve_size(size, estimate=estimate, unit=unit) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("size", "estimate", "unit", "word"),
    [
        ("35 ppm", 0, "V", "estimate of 0"),
        ("2 %", 50, "%RH", "of reading"),
        ("2 ppm", 50, "µm/m", "of reading"),
        ("2 kg", 1, "mm", "cannot be converted"),
        ("2 mm", 1, None, "has none"),
        ("-1", 1, None, "negative"),
        (-1, 1, None, "negative"),
        ("1 % of range", 1, "V", "cannot be read"),
    ],
)
def test_a_size_that_could_mislead_is_refused(size, estimate, unit, word):
    with pytest.raises(BudgetError, match=word):
        resolve_size(size, estimate=estimate, unit=unit)


@pytest.mark.parametrize(
    ("model", "inputs", "unit", "value", "shown"),
    [
        ("y = a + b", {"a": (1, "mm"), "b": (5, "µm")}, None, 1.005, "mm"),
        ("y = V/I", {"V": (1, "V"), "I": (2, "mA")}, "Ω", 500, "Ω"),
        ("y = L*(1 + a*d)", {"L": (1, "m"), "a": (10, "ppm/K"), "d": (500, "mK")}, None, 1.000005, "m"),
        ("y = L*a*(t - 20)", {"L": (1, "m"), "a": (1e-5, "1/K"), "t": (22, "°C")}, "µm", 20, "µm"),
        ("y = x*(1 - d)", {"x": (10, "V"), "d": (2, "%")}, None, 9.8, "V"),
        ("y = (a - b)/b", {"a": (1010, "mV"), "b": (1, "V")}, "%", 1, "%"),
        ("y = hypot(a, b)", {"a": (3, "m"), "b": (400, "cm")}, "m", 5, "m"),
        ("y = atan2(a, b)", {"a": (1, "m"), "b": (1000, "mm")}, "deg", 45, "deg"),
        ("y = 2*pi*n", {"n": (60, "rpm")}, "rad/s", 2 * math.pi, "rad/s"),
        ("y = a + 90", {"a": (30, "deg")}, None, 120, "deg"),
        ("y = a - b", {"a": (21, "°C"), "b": (20, "°C")}, "mK", 1000, "mK"),
        ("y = c + t", {"c": (1, "K"), "t": (32, "°F")}, None, 33.8, "°F"),
        ("y = kelvin(t)", {"t": (20, "°C")}, None, 293.15, "K"),
        ("y = t + 273.15", {"t": (20, "°C")}, "K", 293.15, "K"),
        ("y = celsius((a + b)/2)", {"a": (290, "K"), "b": (300, "K")}, None, 21.85, "°C"),
        ("y = celsius(T + (a - b))", {"T": (300, "K"), "a": (2, "°C"), "b": (1, "°C")}, None, 27.85, "°C"),
        ("y = T + (t - 20)", {"T": (300, "K"), "t": (21, "°C")}, None, 301, "K"),
        ("y = fahrenheit(t)", {"t": (100, "°C")}, None, 212, "°F"),
        ("y = t + d", {"t": (20, "°C"), "d": (9, "Δ°F")}, None, 25, "°C"),
        ("y = x", {"x": (3, None)}, "mm", 3, "mm"),
    ],
)
def test_a_model_converts_its_units(y_of, model, inputs, unit, value, shown):
    y = y_of(model, {name: quantity(*given) for name, given in inputs.items()}, outputs={"y": {"unit": unit}})
    assert (y.value, y.unit) == (pytest.approx(value, rel=1e-12), shown)


@pytest.mark.parametrize(
    ("model", "inputs", "unit", "word"),
    [
        ("y = gap + load", {"gap": "mm", "load": "kg"}, None, "load (in kg)"),
        ("y = L + c", {"L": "mm", "c": None}, None, "c (no unit)"),
        ("y = L*L", {"L": "mm"}, "mm", "cannot be in mm"),
        ("y = exp(L)", {"L": "mm"}, None, "pure number"),
        ("y = a + b - 1", {"a": "mm", "b": "µm"}, None, "unclear"),
        ("y = V/I - 100", {"V": "V", "I": "mA"}, "Ω", "unclear"),
        ("y = e - 50", {"e": "%"}, None, "unclear"),
        ("y = S - 1", {"S": "mV/V"}, None, "unclear"),
        ("y = a + pi/2", {"a": "deg"}, None, "unclear"),
        ("y = a + c", {"a": "deg", "c": None}, None, "unclear"),
        ("y = n", {"n": "rpm"}, "rad/s", "2*pi"),
        ("y = a - b", {"a": "°F", "b": "°C"}, None, "celsius()"),
        ("y = t", {"t": "°F"}, "°C", "celsius()"),
        ("y = t", {"t": "°C"}, "K", "kelvin()"),
        ("y = t + 0.1", {"t": "°C"}, "K", "kelvin()"),
        ("y = (a + b)/2", {"a": "°C", "b": "°C"}, "K", "kelvin()"),
        ("y = kelvin(a) - b", {"a": "°C", "b": "°C"}, None, "kelvin()"),
        ("y = (a - b) + kelvin(a)", {"a": "°C", "b": "°C"}, "°C", "celsius()"),
        ("y = kelvin(d)", {"d": "Δ°C"}, None, "converts a temperature"),
    ],
)
def test_a_model_with_doubtful_units_is_refused(refusal_of, model, inputs, unit, word):
    given = {name: quantity(1, written) for name, written in inputs.items()}
    assert word in refusal_of(model, given, outputs={"y": {"unit": unit}})


@pytest.mark.parametrize(
    ("model", "inputs", "unit", "codes"),
    [
        ("y = p/t", {"p": (1, "Pa"), "t": (20, "°C")}, None, {"temperature_offset"}),
        ("y = p/kelvin(t)", {"p": (1, "Pa"), "t": (20, "°C")}, None, set()),
        ("y = p/(a - b)", {"p": (1, "Pa"), "a": (30, "°C"), "b": (20, "°C")}, None, set()),
        ("y = T - t", {"T": (293, "K"), "t": (20, "°C")}, None, {"temperature_offset"}),
        ("y = t + c", {"t": (20, "°C"), "c": (300, "mK")}, None, set()),
        ("y = T", {"T": (293, "K")}, "°C", {"temperature_offset"}),
        ("y = a - b + c", {"a": (3, "°C"), "b": (2, "°C"), "c": (1, "°C")}, "K", {"temperature_offset"}),
        ("y = 100*a/b", {"a": (1, "V"), "b": (2, "V")}, "%", {"scaled_twice"}),
        ("y = 1000*(a - b)", {"a": (1, "mm"), "b": (2, "mm")}, "µm", {"scaled_twice"}),
        ("y = a - 1000", {"a": (1, "mm")}, "µm", set()),
        ("y = 2*pi*n/60", {"n": (1, "rpm")}, "rad/s", {"scaled_twice"}),
        ("y = sin(a*pi/180)", {"a": (30, "deg")}, None, {"scaled_twice"}),
        ("y = x", {"x": (5, None)}, "%", {"unit_assumed"}),
    ],
)
def test_a_likely_slip_with_units_draws_a_warning(codes_of, model, inputs, unit, codes):
    given = {name: quantity(*written, u=0.001) for name, written in inputs.items()}
    assert codes_of(model, given, outputs={"y": {"unit": unit}}) == codes


def test_without_a_model_prefixes_convert_and_measured_sensitivities_do_not(y_of):
    inputs = {
        "gauge": quantity(2, "mm", 0.003),
        "block": quantity(1000, "µm", 4) | {"sensitivity": -1},
        "room air": quantity(2, "K", 1) | {"sensitivity": 0.012},
    }
    y = y_of(None, inputs, outputs={"y": {"unit": "mm"}})
    assert (y.value, y.u) == pytest.approx((1.024, 0.013))
