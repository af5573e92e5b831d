"""Reference functions against published tables and independent formulations."""

import mpmath
import numpy as np
import pytest

from uncertainty.expressions import evaluate_expression
from uncertainty.reference.table import REFERENCE_FUNCTIONS

# ITS-90, table 1: t in °C, and Wr.
FIXED_POINTS = {
    **{-259.3467: 0.00119007, -248.5939: 0.00844974, -218.7916: 0.09171804, -189.3442: 0.21585975},
    **{-38.8344: 0.84414211, 0.01: 1, 29.7646: 1.11813889, 156.5985: 1.60980185, 231.928: 1.89279768},
    **{419.527: 2.56891730, 660.323: 3.37600860, 961.78: 4.28642053},
}
# NIST Monograph 175, as the package thermocouple-its90 gives it: t in °C, E in mV, dE/dt in µV/K.
THERMOCOUPLES = {
    "b": [(300, 0.431, 3.05), (1000, 4.834, 9.12), (1820, 13.820, 11.42)],
    "e": [(-200, -8.825, 25.13), (500, 37.005, 80.93), (1000, 76.373, 75.16)],
    "j": [(-210, -8.095, 19.10), (500, 27.393, 55.99), (1200, 69.553, 57.24)],
    "k": [(-200, -5.891, 15.26), (127, 5.206, 40.80), (1372, 54.886, 33.88)],
    "n": [(-200, -3.990, 9.93), (500, 16.748, 38.27), (1300, 47.513, 36.01)],
    "r": [(-50, -0.226, 3.70), (1000, 10.506, 13.23), (1500, 17.451, 14.06), (1768, 21.101, 12.26)],
    "s": [(-50, -0.236, 3.95), (1000, 9.587, 11.54), (1500, 15.582, 12.04), (1768, 18.693, 10.31)],
    "t": [(-200, -5.603, 15.74), (100, 4.279, 46.78), (400, 20.872, 61.80)],
}


def of(name, *numbers):
    return evaluate_expression(f"{name}({', '.join(map(repr, numbers))})", {})


@pytest.mark.parametrize(("t", "Wr"), FIXED_POINTS.items())
def test_the_fixed_points_of_its90(t, Wr):
    assert of("its90_wr", t) == pytest.approx(Wr, abs=5e-9)
    assert of("its90_temperature", Wr) == pytest.approx(t, abs=2e-5)


@pytest.mark.parametrize(("t", "R"), [(-200, 18.52), (-100, 60.26), (0, 100), (100, 138.51), (850, 390.48)])
def test_the_table_of_iec_60751(t, R):
    assert of("iec60751_resistance", t, 100) == pytest.approx(R, abs=0.005)
    assert of("iec60751_temperature", R, 100) == pytest.approx(t, abs=0.015)


@pytest.mark.parametrize(
    ("letter", "t", "E", "slope"), [(letter, *row) for letter, rows in THERMOCOUPLES.items() for row in rows]
)
def test_the_thermocouple_tables(y_of, letter, t, E, slope):
    emf = y_of(f"y = thermocouple_{letter}_emf(t)", {"t": {"value": t, "u": 0.1, "unit": "°C"}})
    assert (emf.value, emf.unit) == (pytest.approx(E, abs=0.0005), "mV")
    assert 1000 * emf.sensitivities["t"] == pytest.approx(slope, abs=0.005)
    assert of(f"thermocouple_{letter}_temperature", E) == pytest.approx(t, abs=0.5 / slope)
    assert of(f"thermocouple_{letter}_emf", 0) == 0


# Water and its vapour by IAPWS-95, ice by IAPWS (2011), and moist air by CoolProp.
@pytest.mark.parametrize(
    ("name", "numbers", "expected", "within"),
    [
        ("water_density_tanaka2001", (4,), 999.97487, 2e-6),
        ("water_density_tanaka2001", (20,), 998.20715, 2e-6),
        ("water_density_tanaka2001", (40,), 992.21635, 2e-6),
        ("vapour_pressure_water_sonntag1990", (0.01,), 611.6548, 1e-5),
        ("vapour_pressure_water_sonntag1990", (25,), 3169.929, 1e-5),
        ("vapour_pressure_water_sonntag1990", (100,), 101_418.0, 2e-5),
        ("vapour_pressure_ice_sonntag1990", (-20,), 103.23903, 1e-5),
        ("vapour_pressure_ice_sonntag1990", (-60,), 1.08135, 1e-3),
        ("relative_humidity_sonntag1990", (23, 12), 49.9044, 1e-4),
        ("dew_point_sonntag1990", (23, 49.9044), 12, 1e-4),
        ("air_density_cipm2007", (20, 1013.25, 50), 1.199359, 5e-5),
        ("air_density_cipm2007", (27, 600, 90), 0.682498, 5e-5),
        ("air_density_cipm2007", (15, 1100, 0), 1.330543, 5e-5),
    ],
)
def test_air_and_water_agree_with_other_formulations(name, numbers, expected, within):
    assert of(name, *numbers) == pytest.approx(expected, rel=within)


@pytest.mark.parametrize(
    ("forward", "inverse", "others"),
    [
        ("its90_wr", "its90_temperature", ()),
        ("iec60751_resistance", "iec60751_temperature", (1000,)),
        ("prt_resistance", "prt_temperature", (25.5, 3.985e-3, -5.87e-7, -4e-12)),
        *((f"thermocouple_{x}_emf", f"thermocouple_{x}_temperature", ()) for x in THERMOCOUPLES),
    ],
)
def test_an_inverse_undoes_its_function_over_the_whole_range(forward, inverse, others):
    span = REFERENCE_FUNCTIONS[forward].arguments[0].range
    low = 50 if forward == "thermocouple_b_emf" else span.low
    for t in [*np.linspace(low, span.high, 60).tolist(), low + 1, low + 3, low + 10]:
        assert of(inverse, of(forward, t, *others), *others) == pytest.approx(t, abs=1e-7)


def pt100(t):
    return 100 * (1 + 3.9083e-3 * t - 5.775e-7 * t**2 - 4.183e-12 * (t - 100) * t**3)


def its90_warm(t):
    C = "2.78157254 1.64650916 -0.1371439 -0.00649767 -0.00234444 0.00511868 0.00187982 -0.00204472"
    return sum(float(c) * ((t - 481) / 481) ** i for i, c in enumerate([*C.split(), -0.00046122, 0.00045724]))


def humidity_at_23(t_d):
    def log_pressure(T):
        return -6096.9385 / T - 2.711193e-2 * T + 1.673952e-5 * T**2 + 2.433502 * mpmath.log(T)

    return 100 * mpmath.exp(log_pressure(t_d + 273.15) - log_pressure(mpmath.mpf(296.15)))


@pytest.mark.parametrize(
    ("formula", "forward", "x", "u"),
    [
        ("iec60751_temperature(x, 100)", pt100, 30, 3),
        ("its90_temperature(x)", its90_warm, 2.5, 0.2),
        ("dew_point_sonntag1990(23, x)", humidity_at_23, 20, 3),
    ],
)
def test_an_inverse_has_exact_derivatives_to_third_order(y_of, formula, forward, x, u):
    with mpmath.workdps(40):
        value, d1, d2, d3 = mpmath.diffs(lambda y: mpmath.findroot(lambda t: forward(t) - y, 1), x, 3)
    y = y_of(f"y = {formula}", {"x": {"value": x, "u": u}}, order=2)
    assert (y.value, y.sensitivities["x"]) == pytest.approx((float(value), float(d1)), rel=1e-10)
    higher_terms = float(d2**2 / 2 + d1 * d3) * u**4
    assert y.u**2 - (y.sensitivities["x"] * u) ** 2 == pytest.approx(higher_terms, rel=1e-6)
