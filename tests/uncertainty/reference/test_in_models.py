"""Units, ranges, branches and export of reference functions."""

import math

import pytest
from scipy import stats

from uncertainty import Budget, evaluate
from uncertainty.formulas import model_lines, model_mathml, sensitivity_formulas
from uncertainty.nist import read_nist, write_nist


def given(**inputs):
    """Each input from "value unit", with a small u."""
    split = {name: text.partition(" ") for name, text in inputs.items()}
    return {name: {"value": value, "unit": unit, "u": 0.001} for name, (value, _, unit) in split.items()}


# A Pt100 has 107.7935 Ω at 20 °C (IEC 60751).
@pytest.mark.parametrize(
    ("formula", "inputs"),
    [
        ("iec60751_resistance(t, R0)", given(t="68 °F", R0="0.1 kΩ")),
        ("iec60751_resistance(t, 100)", given(t="293.15 K")),
        ("iec60751_resistance(t, 100)", given(t="293150 mK")),
        ("iec60751_resistance(kelvin(t), 100)", given(t="20 °C")),
        ("iec60751_resistance(t - d + c, 100)", given(t="20.5 °C", d="0.6 Δ°C", c="100 mK")),
        ("iec60751_resistance(t - d, 100)", given(t="20.5 °C", d="0.5 °C")),
        ("iec60751_resistance((a + b)/2, 100)", given(a="19 °C", b="21 °C")),
        ("iec60751_resistance(20, R0)", given(R0="100 ohm")),
        ("iec60751_resistance(t, R0)", given(t="20", R0="100")),
        ("prt_resistance(t, 100, A, B, 0)", given(t="20 °C", A="3908.3 ppm/K", B="-5.775e-7")),
    ],
)
def test_arguments_are_converted(result_of, formula, inputs):
    result = result_of(f"y = {formula}", inputs, outputs={"y": {"unit": "mΩ"}})
    assert result.outputs["y"].value == pytest.approx(107_793.5, abs=1e-6)
    assert result.warnings == []


def test_a_temperature_comes_on_its_scale(y_of, refusal_of):
    inputs = given(R="138.5055 Ω", t="212 °F")
    assert y_of("y = kelvin(iec60751_temperature(R, 100))", inputs).value == pytest.approx(373.15)
    assert "°C and in °F meet" in refusal_of("y = t - iec60751_temperature(R, 100)", inputs)
    assert "°C and in K meet" in refusal_of(
        "y = its90_temperature(1.5)", inputs, outputs={"y": {"unit": "K"}}
    )


@pytest.mark.parametrize(
    ("formula", "inputs", "words"),
    [
        ("air_density_cipm2007(p, t, 50)", given(t="20 °C", p="1013 hPa"), "cannot take p (in hPa) as t"),
        ("dew_point_sonntag1990(t, h)", given(t="20 °C", h="0.5"), "cannot take h (no unit) as h"),
        ("its90_temperature(R)", given(R="25 Ω"), "cannot take R (in Ω) as Wr"),
        ("its90_wr(d)", given(d="20 Δ°C"), "cannot take d (Δ)"),
        ("its90_wr(t)", given(t="20 C"), "several meanings"),
        ("thermocouple_k_emf(23 + d + e)", given(d="0.1 K", e="0 K"), "unit of 23 beside d"),
        ("thermocouple_k_emf(t - d + c)", given(t="23 °C", d="0.6 °C", c="1 mK"), "unclear which of t, d, c"),
        ("thermocouple_k_emf(t)", given(t="1500 °C"), "from -270 °C to 1372 °C, and here it is 1500 °C"),
        ("thermocouple_k_temperature(E)", given(E="-15 mV"), "from -6.458 mV to 54.886"),
        ("thermocouple_b_temperature(E)", given(E="-0.001 mV"), "from 0.002 mV"),
        ("x*water_density_tanaka2001(60)", given(x="1"), "to 40 °C"),
        ("its90_temperature(W)", given(W="-1"), "from 0.00119"),
        ("iec60751_temperature(R, 100)", given(R="1385 Ω"), "to 850 °C"),
        ("iec60751_temperature(R, 1000)", given(R="138 Ω"), "from -200 °C"),
        ("dew_point_sonntag1990(20, h)", given(h="120 %RH"), "to 100 %RH"),
        ("dew_point_sonntag1990(-90, h)", given(h="1 %RH"), "t_d from -100 °C"),
    ],
)
def test_a_wrong_unit_or_a_value_out_of_range_is_refused_by_name(refusal_of, formula, inputs, words):
    assert words in refusal_of(f"y = {formula}", inputs)


@pytest.mark.parametrize(
    ("formula", "inputs", "code"),
    [
        ("air_density_cipm2007(t, 1013, 50)", given(t="30 °C"), "outside_range"),
        ("air_density_cipm2007(t, 101325, 50)", given(t="20 °C"), "outside_range"),
        ("relative_humidity_sonntag1990(t, 23)", given(t="12 °C"), "outside_range"),
        ("prt_resistance(t, 100, 3.9083e-3, -5.775, 0)", given(t="1 °C"), "outside_range"),
        ("thermocouple_k_temperature(E/1000)", given(E="4096 µV"), "scaled_twice"),
        ("when(x > 1, x, 2*x)", given(x="1.001"), "nonlinear"),
    ],
)
def test_a_doubtful_use_is_warned_of(codes_of, formula, inputs, code):
    assert codes_of(f"y = {formula}", inputs) == {code}


@pytest.mark.parametrize(
    ("formula", "value", "unit"),
    [
        ("iec60751_temperature(x, 100)", 100, "Ω"),
        ("its90_temperature(x)", 1, ""),
        ("thermocouple_k_temperature(x)", 0, "mV"),
        ("thermocouple_s_temperature(x)", 10.334, "mV"),
        ("thermocouple_t_temperature(x)", -5, "mV"),
        ("water_density_tanaka2001(x)", 40, "°C"),
    ],
)
def test_draws_may_cross_a_join_or_the_end_of_a_range(result_of, formula, value, unit):
    result = result_of(f"y = {formula}", {"x": {"value": value, "unit": unit, "u": 0.002}}, trials=200_000)
    y = result.outputs["y"]
    assert y.monte_carlo.u == pytest.approx(y.u, rel=0.01)
    assert y.monte_carlo.mean == pytest.approx(y.value, abs=0.01 * y.u)
    assert result.warnings == []


@pytest.mark.parametrize(
    ("comparison", "truths"),
    [("<", "100"), ("<=", "110"), (">", "001"), (">=", "011"), ("==", "010"), ("!=", "101")],
)
def test_a_comparison_converts_its_units(y_of, comparison, truths):
    for millivolts, truth in zip((499, 500, 501), truths, strict=True):
        inputs = {"a": {"value": millivolts, "unit": "mV"}, "b": {"value": 0.5, "unit": "V"}}
        assert y_of(f"y = when(a {comparison} b, 1, 0)", inputs).value == int(truth)


@pytest.mark.parametrize("u", [0, 0.1])
@pytest.mark.parametrize("untaken", ["log(t/t0)", "vapour_pressure_ice_sonntag1990(t0)/p"])
def test_a_branch_that_is_not_taken_needs_no_value(result_of, refusal_of, untaken, u):
    inputs = given(t="-20 °C", t0="20 °C", p="1 Pa") | {
        "x": {"value": 3, "u": 0.1},
        "c": {"value": 1, "u": u},
    }
    model = f"a = {untaken}\ny = when(c > 0, x^2, a)"
    y = result_of(model, inputs, order=2, trials=100_000).outputs["y"]
    assert (y.value, y.u) == pytest.approx((9, math.sqrt(0.6**2 + 2 * 0.1**4)))
    assert y.monte_carlo.u == pytest.approx(y.u, rel=0.01)
    assert y.sensitivities["t0"] == 0
    assert "line 1" in refusal_of(model.replace(">", "<"), inputs)


def test_each_draw_takes_its_own_branch(y_of):
    inputs = {"x": {"value": 1, "unit": "mm", "u": 1}, "floor": {"value": -500, "unit": "µm"}}
    y = y_of("y = when(x > 0, when(x > 2, 2, x), floor)", inputs, trials=400_000)
    law = stats.norm(1, 1)
    expected = -0.5 * law.cdf(0) + law.expect(lambda x: x, lb=0, ub=2) + 2 * law.sf(2)
    assert y.monte_carlo.mean == pytest.approx(expected, abs=0.005)


def test_a_condition_with_no_value_leaves_its_trial_undefined(y_of):
    y = y_of("y = when(sqrt(x) > 5, 0, x)", {"x": {"value": 1, "u": 1}}, trials=100_000)
    assert y.monte_carlo.undefined_trials == pytest.approx(100_000 * stats.norm.cdf(-1), rel=0.03)


def test_they_are_typeset_with_their_derivatives():
    model = "y = when(t<=0, its90_wr(t), 2*(t>1))*iec60751_resistance(t,R0)"
    assert model_lines(model) == ["y = when(t <= 0, its90_wr(t), 2*(t > 1))*iec60751_resistance(t, R0)"]
    assert all(sign in model_mathml(model)[0] for sign in ("<mo>≤</mo>", "<mo>&gt;</mo>"))
    budget = Budget.from_data({"model": model, "inputs": given(t="-5 °C", R0="100 Ω")})
    by_t = sensitivity_formulas(budget)["y"]["t"].text
    assert all(
        part in by_t for part in ("its90_wr′(t)", "when(t <= 0, 1, 0)", "∂iec60751_resistance/∂t(t, R0)")
    )


@pytest.mark.parametrize("t", [-50, 23])
def test_a_nist_file_has_them_as_arithmetic_and_says_so(t):
    model = "y = thermocouple_k_temperature(E + when(t >= 0, thermocouple_k_emf(t), -E - E))"
    budget = Budget.from_data({"model": model, "inputs": given(E="3000 µV", t=f"{t} °C")})
    written = write_nist(budget)
    assert any("no check of their ranges: thermocouple_k_emf" in str(note) for note in written.notes)
    lines_alone = read_nist(written.text.partition("#")[0])
    ours, theirs = ([*evaluate(b, monte_carlo=False).outputs.values()][-1] for b in (budget, lines_alone))
    assert (theirs.value, theirs.u) == pytest.approx((ours.value, ours.u), rel=1e-9)
