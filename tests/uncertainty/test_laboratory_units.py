"""Units and sizes as laboratories write them."""

import pytest

from uncertainty import BudgetError
from uncertainty.sizes import resolve_size
from uncertainty.units import check_unit, convert, meanings, question


def given(value, unit):
    return {"value": value, "unit": unit, "u": 0.01}


def spelt(table):
    return [(spelling, *rest) for spellings, *rest in table for spelling in spellings.split(";")]


@pytest.mark.parametrize(
    ("spelling", "size", "unit"),
    spelt(
        [
            ("bar(g);bar (g);barg;bar g;bar(a);bara;bar abs;bar rel;BAR", 100, "kPa"),
            ("psig;psia;psid;PSIG;lbf/in2", 6894.757293, "Pa"),
            ("kgf/cm²;kp/cm2;kgf/cm2 g", 98066.5, "Pa"),
            ("V dc;VDC;Vdc;V DC;V(dc);V ac;Vrms;Vpp;V c.c.;voltios;volts", 1000, "mV"),
            ("mVDC;mV dc;mV AC", 0.001, "V"),
            ("A dc;ADC;amps;amperes", 1000, "mA"),
            ("daNm;daN m;daN.m;daN-m", 10, "N·m"),
            ("ft-lb;ft lbf;lbf-ft;ftlb", 1.355817948, "N·m"),
            ("%HR;% H.R.;%rh;RH%;%rF", 1, "%RH"),
            ("Kg;kgs;kilos;kilogramos;kilograms", 1000, "g"),
            ("meters;metres;metros;meter", 1000, "mm"),
            ("k Ω;KΩ;kOhm;kiloohms", 1000, "Ω"),
            ("mPas", 0.001, "Pa·s"),
            ("mcd", 0.001, "cd"),
            ("dB(A);dBA", 1, "dB"),
            ("barrel", 119.2404712, "L"),  # 31.5 US gallons, and no relative bar
            ("inches;inch", 25.4, "mm"),
            ("lbs;pounds", 453.59237, "g"),
            ("microns;micrometers", 0.001, "mm"),
            ("hrs;hours", 60, "min"),
            ("µF;uF;microfarads", 1000, "nF"),
        ]
    ),
)
def test_a_laboratorys_spelling_is_read_without_a_question(spelling, size, unit):
    assert (convert(1, spelling, unit), question(spelling)) == (pytest.approx(size, rel=1e-9), None)


@pytest.mark.parametrize(
    ("spelling", "cure"),
    spelt(
        [
            ("grs;gr", "g, grain"),
            ("RH;HR", "%RH, %"),
            ("mpa", "MPa, mPa"),
            ("grs/L", "g/L"),
            ("kh", "kilohour"),
        ]
    ),
)
def test_an_ambiguous_unit_is_refused_wherever_it_stands(refusal_of, spelling, cure):
    with pytest.raises(BudgetError, match=cure):
        check_unit(spelling)
    assert cure in refusal_of("y = x", {"x": given(1, spelling)})
    assert cure in refusal_of("y = x", {"x": given(1, None)}, outputs={"y": {"unit": spelling}})
    assert cure in refusal_of("y = x", {"x": given(1, "kg") | {"u": f"1 {spelling}"}})


def test_a_budget_may_mean_coulombs_and_is_asked_where_they_do_not_fit(y_of, refusal_of):
    charge = {"Q": given(6, "C"), "V": given(2, "V")}
    assert y_of("y = Q/V", charge, outputs={"y": {"unit": "F"}}).value == 3
    assert "°C, coulomb" in refusal_of("y = a - b", {"a": given(20, "C"), "b": given(20, "°C")})
    assert "°F, farad" in refusal_of("y = celsius(t)", {"t": given(68, "F")})
    assert "kgf/cm²" in refusal_of("y = p", {"p": given(1, "kg/cm2")}, outputs={"y": {"unit": "bar"}})
    assert [meanings(unit)[0] for unit in ("1/C", "kg-cm", "lb/in2")] == ["1/°C", "kgf-cm", "lbf/in²"]


@pytest.mark.parametrize(("source", "target"), [("bar(g)", "bar(a)"), ("psia", "barg"), ("Vpp", "V rms")])
def test_no_factor_turns_gauge_into_absolute(refusal_of, source, target):
    with pytest.raises(BudgetError, match="different things"):
        convert(1, source, target)
    for model in ("y = x", None):
        assert "different things" in refusal_of(
            model, {"x": given(1, source)}, outputs={"y": {"unit": target}}
        )


def test_a_model_adds_the_atmosphere_to_a_gauge_pressure(y_of):
    inputs = {"p": given(2, "bar(g)"), "air": given(1013, "hPa")}
    assert y_of("y = p + air", inputs, outputs={"y": {"unit": "bar(a)"}}).value == pytest.approx(3.013)


# NIST SP 811, B.8, and 0.0254 m × 998.207 kg/m³ × 9.80665 m/s² for 20 °C.
@pytest.mark.parametrize(
    ("spelling", "pascals"),
    spelt(
        [
            ("inH2O;in H2O;inWC;in w.c.", 249.0889),
            ("inH2O@20°C;inH2O (20 °C);inH2O @ 68 °F;inH₂O at 20C", 248.642),
            ("inH2O@39.2°F;inH2O@4°C", 249.082),
            ("inH2O@60°F", 248.84),
            ("mmH2O;mm c.a.;mmca;mmWS", 9.80665),
            ("inHg;inHg@0°C;inHg (32 °F)", 3386.38),
            ("inHg@60°F", 3376.85),
        ]
    ),
)
def test_a_column_is_read_with_its_temperature(spelling, pascals):
    assert convert(1, spelling, "Pa") == pytest.approx(pascals, rel=2e-5)  # half a unit in 248.84


@pytest.mark.parametrize(
    ("source", "target", "warns"),
    [
        ("inH2O", "kPa", True),
        ("Pa", "mmH2O", True),
        ("inH2O", "inH2O@20°C", True),
        ("inHg", "hPa", True),
        ("inH2O", "inWC", False),
        ("mmH2O", "cmH2O", False),
        ("inH2O@20°C", "kPa", False),
    ],
)
def test_converting_a_column_with_no_temperature_draws_a_warning(codes_of, source, target, warns):
    one, two = {"a": given(1, source)}, {"a": given(1, source), "b": given(1, target)}
    for model, inputs in (("y = a", one), ("y = b - a", two), (None, two)):
        assert ("water_column" in codes_of(model, inputs, outputs={"y": {"unit": target}})) == warns


@pytest.mark.parametrize(
    ("model", "inputs", "warns"),
    [
        ("y = t - T", {"t": (-195.6, "°C"), "T": (77.42, "K")}, True),
        ("y = t - T", {"t": (-268.9, "°C"), "T": (4.22, "K")}, True),
        ("y = T - t", {"t": (-320.4, "°F"), "T": (77.42, "K")}, True),
        ("y = T", {"T": (77.42, "K")}, True),
        ("y = t + d", {"t": (-268.9, "°C"), "d": (30, "mK")}, False),
        ("y = t + d", {"t": (20, "°C"), "d": (80, "K")}, False),
        ("y = t - celsius(T)", {"t": (-195.6, "°C"), "T": (77.42, "K")}, False),
    ],
)
def test_cold_kelvins_beside_degrees_draw_a_warning(codes_of, model, inputs, warns):
    unit = inputs.get("t", (0, "°C"))[1]
    codes = codes_of(model, {name: given(*x) for name, x in inputs.items()}, outputs={"y": {"unit": unit}})
    assert ("temperature_offset" in codes) == warns


@pytest.mark.parametrize(
    ("size", "unit", "expected"),
    [
        ("0.002 % + 0.005 % of 1,000 V", "V", 0.054),
        ("0,002 % + 0,005 % de 1.000 V", "V", 0.054),
        ("0.005 % of 1 000 V", "V", 0.05),
        ("0.005 % of 1,000.0 V", "V", 0.05),
        ("0,5 % de 1,200 V", "V", 0.006),
        ("5 ppm of 1.000 V", "V", 5e-6),
        ("1,250 mV", "V", 0.00125),
        ("3 counts", "counts", 3),
        ("1 % + 1 count", None, 3),
        ("2 d", "h", 48),
        ("5 fs", "ps", 0.005),
    ],
)
def test_a_size_is_read_by_its_own_marks(size, unit, expected):
    assert resolve_size(size, estimate=200, unit=unit) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("size", "unit", "cure"),
    spelt(
        [
            ("5 ppm of 1,000 V;5 ppm de 1.000 V", "V", "1000 or 1"),
            ("0.5 % + 1,250 mV", "V", "1250 or 1.25"),
            ("0,5 % of 1.018 V", "V", "1018 or 1.0180"),
            ("0.2 % of reading + 3 counts;3 digits;2 dgt;1 LSD;2 cuentas", "%", "by the resolution"),
            ("1 count", "deg", "by the resolution"),
            ("0.01 % + 2 d", "s", "by the resolution"),
            (
                "0.05 % FS;0.05 %F.S.;0.05 % fs;1 % of span;5 ppm of range;0,1 % del fondo de escala",
                "s",
                "of 10 V",
            ),
        ]
    ),
)
def test_a_size_that_cannot_be_known_is_refused_with_the_cure(size, unit, cure):
    with pytest.raises(BudgetError, match=cure):
        resolve_size(size, estimate=200, unit=unit)
