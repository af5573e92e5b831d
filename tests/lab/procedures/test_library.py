"""Each built-in procedure against figures worked out apart from Traza: by hand, with GTC, numpy and scipy."""

from math import hypot, sqrt
from statistics import fmean, stdev, variance

import numpy as np
import pytest
from GTC import type_a, ureal
from scipy import stats

from lab.equipment.models import Instrument, Standard, Study
from lab.equipment.services import save_study
from lab.measurements.evaluation.curves import value_at
from lab.procedures.dry_run.running import dry_run
from lab.procedures.format import files
from lab.refusal import Refusal
from tests.laboratory import approved, caliper, now, outputs
from traza.demonstration.builder import by_range, characteristics


def rectangle(half_width, value=0.0):
    return ureal(value, half_width / sqrt(3))


def numbers(text):
    return [float(word) for word in text.split()]


def assert_same(output, expected):
    assert output.value == pytest.approx(expected.x, abs=expected.u * 1e-6)
    assert output.u == pytest.approx(expected.u, rel=1e-6)
    assert output.dof == pytest.approx(expected.df, rel=1e-5)
    assert output.k == pytest.approx(stats.t.ppf((1 + 0.9545) / 2, int(expected.df)), rel=1e-6)


def residual_sd(x, y, degree):
    return sqrt(np.sum((np.polyval(np.polyfit(x, y, degree), x) - y) ** 2) / (len(x) - degree - 1))


@pytest.mark.parametrize("code", files.library())
def test_every_built_in_procedure_evaluates_and_survives_export(code):
    definition = files.library()[code]
    assert dry_run(definition).faults == []
    assert files.read(files.write(definition).encode()) == definition


def test_caliper(session):
    [output] = outputs(session)
    # e = 99.8 − 100 + 100 × 10.8e-6 × 0.2 + 99.8 × (−0.5) × 0.8e-6
    assert output.value == pytest.approx(-0.19982392, abs=1e-9)
    by_hand = [0.0081650 / sqrt(10), 0.01 / sqrt(12), 40 * 0.01 / 60 / sqrt(3), 0.01 / sqrt(12)]
    by_hand += [48.5e-6, 30e-6 / sqrt(3), 20 * 1.08e-6 / sqrt(3), 0.00108 * 0.2 / sqrt(3)]
    by_hand += [99.8 * 0.8e-6 * 0.5 / sqrt(3), 49.9 * 0.08e-6 / sqrt(3)]
    assert [abs(line.contribution) for line in output.budget] == pytest.approx(by_hand, rel=1e-5)
    assert (output.reported.value, output.reported.U, output.k) == ("-0.200", "0.012", 2)


def test_micrometer(builder):
    block = builder.standard(
        kind="pieces",
        description="Block",
        tag="B",
        unit="mm",
        drift_limit="30 nm",
        drift_distribution="triangular",
    )
    points = [{"nominal": 25, "result": 0.12, "U": 0.06, "k": 2}]
    builder.certificate(
        block, "I", "1", 9, meaning="correction", result_unit="µm", uncertainty_unit="µm", points=points
    )
    micrometer = caliper(builder, resolution="0.001", range_to="25")
    session = builder.open(micrometer, approved(builder, "micrometer"), {"blocks": [block]}, points=[25])
    readings = "25.001 25.002 25.001 25.001 25.002"
    builder.type_in(
        session, reading=readings, temperature="20.40 20.45", warmer_by=0.3, flatness=0.3, parallelism=0.6
    )

    indication = (
        type_a.estimate(numbers(readings)) + rectangle(0.0005) + rectangle(0.00015) + rectangle(0.0003)
    )
    length = ureal(25.00012, 30e-6) + ureal(0, 30e-6 / sqrt(6))
    departure = rectangle(0.025, 0.425) + rectangle(0.0005) + ureal(0, 0.01) + rectangle(0.01)
    expansion = length * rectangle(1e-6, 11.5e-6) * rectangle(0.3, 0.3)
    [output] = outputs(session)
    assert_same(
        output, 1000 * (indication - length + expansion + indication * departure * ureal(0, 2e-6 / sqrt(6)))
    )
    # Published by the Centro Español de Metrología: 32.4 nm for the block and 0.018 K for the temperature.
    inputs = now(session).report.evaluations[0].result.inputs
    assert (round(inputs["L_b"].u * 1e6, 1), round(inputs["ΔT"].u, 3)) == (32.4, 0.018)


PLACES = [-20, 0, 20, 60, 120]
CORRECTIONS = [0.008, 0.013, 0.015, 0.026, 0.037]
EARLIER = [0.002, 0.004, 0.011, 0.017, 0.030]


@pytest.fixture
def reference(builder):
    standard = builder.standard(kind="scale", description="Pt100", tag="R", unit="°C", resolution="0.001")
    for days_ago, corrections in [(400, EARLIER), (30, CORRECTIONS)]:
        points = [
            {"nominal": t, "result": c, "U": 0.02, "k": 2} for t, c in zip(PLACES, corrections, strict=True)
        ]
        builder.certificate(
            standard,
            "I",
            str(days_ago),
            days_ago,
            meaning="correction",
            method="fit",
            degree=1,
            points=points,
        )
    return standard


def reference_correction(t):
    latest, earlier = (np.polyval(np.polyfit(PLACES, c, 1), t) for c in (CORRECTIONS, EARLIER))
    return (
        ureal(latest, 0.01)
        + ureal(0, residual_sd(PLACES, CORRECTIONS, 1), 3)
        + rectangle(abs(latest - earlier))
    )


def test_thermometer(builder, reference):
    at, spans = [-30, -10, 10, 30], {"stability": "0.05 0.04 0.02 0.02", "uniformity": "0.08 0.05 0.04 0.02"}
    bath = builder.standard(kind="characterised", description="Bath", tag="BA", unit="°C")
    builder.certificate(
        bath,
        "Us",
        "1",
        9,
        meaning="value",
        method="fit",
        degree=1,
        characteristics=characteristics(at, **spans),
    )
    groups = {"A": [8.1, 8.0, 8.1], "B": [8.0, 7.9, 8.0], "C": [8.1, 8.2, 8.1]}
    rows = [{"group": name, "reading": str(x)} for name, values in groups.items() for x in values]
    save_study(
        Study(code="thermometers", title="R&R", made_on=builder.days_ago(5), unit="°C", readings=rows),
        by=builder.manager,
    )
    thermometer = caliper(builder, unit="°C", resolution="0.1", range_from="-30", range_to="30")
    session = builder.open(
        thermometer,
        approved(builder, "thermometer"),
        {"thermometer": [reference], "bath": [bath]},
        points=[8],
    )
    shown, indicated = "8.012 8.020 8.009 8.031 8.018", "8.2 8.2 8.1 8.3 8.2"
    builder.type_in(session, reference=shown, reading=indicated, temperature="22 23")

    expected = type_a.estimate(np.subtract(numbers(shown), numbers(indicated)).tolist())
    expected += reference_correction(fmean(numbers(shown))) + rectangle(0.0005) + rectangle(0.05)
    for values in map(numbers, spans.values()):
        expected += rectangle(np.polyval(np.polyfit(at, values, 1), 8) / 2) + ureal(
            0, residual_sd(at, values, 1), 2
        )
    between = 3 * variance(map(fmean, groups.values())) - fmean(map(variance, groups.values()))
    expected += ureal(0, sqrt(between / 3), 2)
    assert_same(outputs(session)[0], expected)


def test_sensors(builder, reference):
    spans = {"axial": "0.1 0.1", "radial": "0.04 0.04", "stability": "0.06 0.06", "loading": "0.02 0.02"}
    block = builder.standard(
        kind="characterised", description="Dry block", tag="DB", unit="°C", interpolation_limit="0.01"
    )
    builder.certificate(
        block, "Us", "1", 9, meaning="value", characteristics=characteristics([20, 120], **spans)
    )
    scanner = caliper(
        builder, unit="°C", resolution="0.25", range_to="120", channels=["A", "B", "C"], tolerance="10"
    )
    session = builder.open(
        scanner, approved(builder, "sensors"), {"thermometer": [reference], "block": [block]},
        dead_channels={"B": "Open."}, decision_rule="guard_band", agreed_by="Inés",
        agreed_on=builder.days_ago(1),
    )  # fmt: skip
    shown = "29.98 40.01 50.00 59.97 70.02 80.00 89.99 100.03 109.98"
    channels = {
        "A": "31.00 41.50 51.25 61.75 71.75 82.25 92.25 102.75 112.75",
        "C": "29.00 39.50 50.00 60.25 70.25 80.25 90.00 99.50 109.00",
    }
    builder.type_in(session, reference=shown, temperature="22 23")
    for channel, readings in channels.items():
        builder.type_in(session, channel=channel, reading=readings)

    report = now(session).report
    true = [t + reference_correction(t).x for t in numbers(shown)]
    degrees = {}
    for channel, readings in channels.items():
        x = numbers(readings)
        degree = degrees[channel] = min((1, 2, 3), key=lambda d, x=x: residual_sd(x, true, d))
        coefficients, covariance = np.polyfit(x, true, degree, cov=True)

        def adjusted(indication, t, coefficients=coefficients, covariance=covariance, x=x, degree=degree):
            powers = indication ** np.arange(degree, -1, -1)
            u = hypot(sqrt(powers @ covariance @ powers), residual_sd(x, true, degree))
            others = sum(rectangle(a) for a in (0.125, 0.0005, 0.05, 0.02, 0.03, 0.01))
            return (
                ureal(np.polyval(coefficients, indication), u, 8 - degree)
                + others
                - t
                - reference_correction(t)
            )

        for evaluation, indication, t in zip(
            report.sections[0].groups()["found", channel], x, numbers(shown), strict=True
        ):
            assert_same(evaluation.output, adjusted(indication, t))
            assert float(evaluation.figures[2]) == pytest.approx(
                indication - t - reference_correction(t).x, abs=0.0051
            )
            assert float(evaluation.total_error) == pytest.approx(
                abs(evaluation.output.value) + evaluation.output.U, abs=0.011
            )
            assert evaluation.output.decision.verdict == "pass"
        curve = report.sections[0].curve_of("found", channel)
        printed = np.polyval([float(b) for b in reversed(curve.coefficients)], x)
        assert printed == pytest.approx(np.polyval(coefficients, x), abs=0.003)
        value, expanded, k = map(float, value_at(report.sections[0], curve, 65.0))
        assert value == pytest.approx(np.polyval(coefficients, 65.0), abs=0.0051)
        assert expanded == pytest.approx(k * adjusted(65.0, 65.0).u, abs=0.0075)
        with pytest.raises(Refusal, match="only for indications from"):
            value_at(report.sections[0], curve, 115)
    assert degrees["A"] == 1 < degrees["C"]
    assert list(report.sections[0].groups()) == [("found", "A"), ("found", "C")]


@pytest.mark.parametrize(
    ("adjusted", "buoyancy"), [(1, 0.00026 / 4), (0, 0.1 * 150 * 1.2 / 8000 + 0.00026 / 4)]
)
def test_balance(builder, adjusted, buoyancy):
    weights = builder.standard(kind="pieces", description="E2", tag="W", unit="g", drift_limit="0.6 ppm")
    pieces = [(50, "50.0000", 0.03, 0.1), (100, "99.9999", 0.05, 0.16)]
    points = [{"nominal": n, "result": m, "U": U, "k": 2, "mpe": mpe} for n, m, U, mpe in pieces]
    builder.certificate(weights, "I", "1", 9, meaning="value", uncertainty_unit="mg", points=points)
    balance = caliper(builder, unit="g", resolution="0.0001", range_to="220")
    session = builder.open(balance, approved(builder, "balance"), {"weights": [weights]}, points=[0, 150])
    repeatability = "100.0006 100.0003 100.0005 100.0004 100.0005"
    builder.type_in(
        session, reading="0.0000 150.0009", repeatability=repeatability, test_load=100,
        just_adjusted=adjusted, eccentricity="100.0006 100.0004 100.0005 100.0007 100.0005",
        temperature="21 21",
    )  # fmt: skip

    zero, loaded = outputs(session)
    # EURAMET cg-18, example H1: u = 0.000118 g, k = 2.87 and U = 0.00034 g at no load.
    assert (zero.reported.u, zero.reported.k, zero.reported.U) == ("0.00012", "2.87", "0.00034")
    assert zero.u == pytest.approx(0.000118, abs=5e-7)
    indication = 150.0009 + rectangle(5e-5) + rectangle(5e-5) + ureal(0, stdev(numbers(repeatability)), 4)
    indication += rectangle(150.0009 * 0.0002 / (2 * 100))
    # The two weights' uncertainties add linearly.
    load = ureal(149.9999, 15e-6 + 25e-6) + rectangle(30e-6 + 60e-6) + rectangle(buoyancy)
    expected = indication - load
    assert (loaded.value, loaded.u) == pytest.approx((expected.x, expected.u), rel=1e-6)


@pytest.fixture
def gauge_session(builder):
    limits = {"drift_limit": "0.1", "interpolation_limit": "0"}
    standard = builder.standard(kind="scale", description="Reference", tag="P", unit="kPa", **limits)
    points = [
        {"nominal": 0, "result": 0, "U": 0.1, "k": 2},
        {"nominal": 600, "result": 0.3, "U": 0.2, "k": 2},
    ]
    builder.certificate(standard, "I", "1", 9, meaning="error", points=points)
    gauge = caliper(builder, unit="bar", resolution="0.1", scale_parts=5, range_to="10")

    def with_repeats(code="pressure-gauge", **repeats):
        session = builder.open(
            gauge,
            approved(builder, code),
            {"reference": [standard]},
            points=[0, 6],
            repeats=repeats,
        )
        builder.type_in(session, height=0.5, fluid_density=860, temperature="21 22")
        return session

    return with_repeats


def pressure_error(indication, zero, repeatability, hysteresis):
    indicated = (
        indication
        + ureal(0, 0.1 / (5 * sqrt(3)))
        + sum(rectangle(w / 2) for w in (zero, repeatability, hysteresis))
    )
    head = (rectangle(17.2, 860) - 1.2) * rectangle(0.03, 9.8) * rectangle(0.005, 0.5) / 1e5
    return indicated - (ureal(5.997, 0.001) + rectangle(0.001) - head)


@pytest.mark.parametrize(
    ("rising", "falling", "expected"),
    [
        ("0.00 0.02 6.02 6.06", "0.02 6.08", ((6.03 + 6.08) / 2, 0.02, 0.02, 0.06)),
        (
            "0.00 0.02 0.02 6.02 6.06 6.04",
            "0.02 0.06 0.02 6.08 6.08 6.14",
            ((18.08 / 3 + 18.26 / 3) / 2, 0.04, 0.06, 0.06),
        ),
    ],
)
def test_pressure_gauge(builder, gauge_session, rising, falling, expected):
    session = gauge_session(rising=len(rising.split()) // 2, falling=len(falling.split()) // 2)
    builder.type_in(session, rising=rising, falling=falling)
    output, expected = outputs(session)[1], pressure_error(*expected)
    assert (output.value, output.u) == pytest.approx((expected.x, expected.u), rel=1e-7)


@pytest.mark.parametrize(
    ("code", "cycles", "U", "error_span"),
    [
        ("pressure-gauge-a", (2, 2), None, None),
        ("pressure-gauge-a", (2, 1), "0.0040", "0.0060"),
        ("pressure-gauge", (2, 1), "0.0040", "0.0060"),
        ("pressure-gauge", (1, 1), "0.030", "0.060"),
        ("pressure-gauge-c", (1, 1), "0.030", "0.060"),
    ],
)
def test_each_sequence_has_its_floors_of_a_span_of_10_bar(
    builder, gauge_session, code, cycles, U, error_span
):
    Instrument.objects.filter(unit="bar").update(resolution="0.0001", scale_parts=None)
    session = gauge_session(code, rising=cycles[0], falling=cycles[1])
    rising, falling = ("0 " * count + "5.997 " * count for count in cycles)
    builder.type_in(session, rising=rising, falling=falling, height=0, known_repeatability=0)
    evaluation = now(session).report.evaluations[1]
    assert (evaluation.output.floored, evaluation.output.k) == (U is not None, 2)
    if U:
        assert (evaluation.output.reported.U, evaluation.judgement.findings[0].texts) == (U, [error_span])


def test_nothing_is_subtracted_from_a_barometer(builder, gauge_session):
    barometer = caliper(builder, serial="B", unit="hPa", resolution="0.1", range_from="800", range_to="1100")
    reference = {"reference": list(Standard.objects.all())}
    session = builder.open(barometer, approved(builder, "pressure-gauge"), reference, points=[1000])
    builder.type_in(session, height=0, fluid_density=1.2, temperature="21 22")
    builder.type_in(session, rising="1000.2 1000.4", falling="1000.5")
    # The reference reads 0.5 hPa high at 1000 hPa.
    assert outputs(session)[0].value == pytest.approx(1000.4 - 999.5)


def test_a_gauge_whose_range_has_a_zero_needs_its_readings(builder, gauge_session):
    gauge, reference = caliper(builder, serial="C", unit="bar", range_from="-1"), Standard.objects.get()
    session = builder.open(gauge, approved(builder, "pressure-gauge"), {"reference": [reference]}, points=[5])
    builder.type_in(session, height=0, fluid_density=1.2, temperature="21 22", rising="5 5.1", falling="5.1")
    assert "needs readings at zero" in now(session).obstacles[0]
    builder.type_in(session, zeroed="no")
    assert now(session).obstacles == []


def test_one_pressure_cycle_asks_for_a_known_repeatability(builder, gauge_session):
    session = gauge_session(rising=1, falling=1)
    builder.type_in(session, rising="0.00 6.02", falling="0.02 6.08")
    assert "Known repeatability" in now(session).obstacles[0]
    builder.type_in(session, known_repeatability=0.03)
    assert outputs(session)[1].u == pytest.approx(pressure_error(6.05, 0.02, 0.03, 0.06).u, rel=1e-7)


def test_multimeter(builder):
    accuracy = by_range("accuracy", {"33": "50 ppm + 50 µV", "330": "0.01 % + 1 mV"})
    calibrator = builder.standard(
        kind="scale", description="Calibrator", tag="C", unit="V", drift_limit="0", data_sheet=accuracy
    )
    points = [{"nominal": volts, "result": volts, "U": volts * 2e-5, "k": 2} for volts in (10, 100)]
    builder.certificate(calibrator, "I", "1", 9, meaning="value", points=points)
    meter = caliper(
        builder,
        unit="V",
        resolution="",
        range_to="400",
        data_sheet=by_range("resolution", {"40": "0.01", "400": "0.1"}),
    )
    points = [100, 10, {"nominal": 10, "range": 400}]
    session = builder.open(
        meter, approved(builder, "multimeter-dcv"), {"calibrator": [calibrator]}, points=points
    )
    builder.type_in(session, reading="100.1 " * 5 + "10.01 " * 5 + "10.0 " * 5, temperature="23 23")

    at_100, at_10, on_the_high_range = outputs(session)
    # EA-4/02 S9: E = 0.10 V, u = 0.030 V, k = 1.65 and U = 0.05 V.
    assert (at_100.reported.value, at_100.reported.u, at_100.reported.k) == ("0.100", "0.030", "1.65")
    assert pytest.approx(0.95 * sqrt(3) * sqrt(0.05**2 / 3 + 0.011**2 / 3 + 0.001**2)) == at_100.U
    assert at_10.u == pytest.approx(sqrt(0.005**2 / 3 + 0.00055**2 / 3 + 0.0001**2))
    assert on_the_high_range.u == pytest.approx(sqrt(0.05**2 / 3 + 0.00055**2 / 3 + 0.0001**2))


def test_the_pressure_sequences_share_one_budget():
    b, *others = (files.library()[f"pressure-gauge{end}"].first for end in ("", "-a", "-c"))
    assert [(other.model, other.inputs, other.figures) for other in others] == [
        (b.model, b.inputs, b.figures)
    ] * 2
