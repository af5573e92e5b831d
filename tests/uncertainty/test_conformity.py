import math

import pytest
from scipy import integrate, stats


@pytest.fixture
def decision_on(y_of):
    def decision(value, U, **tolerance):
        outputs = {"y": {"tolerance": {"lower": -1, "upper": 1, **tolerance}}}
        return y_of("y = x", {"x": {"value": value, "u": U / 2}}, outputs=outputs, coverage={"k": 2}).decision

    return decision


@pytest.mark.parametrize(
    ("value", "verdict"),
    [
        (0.8, "pass"),
        (0.81, "conditional_pass"),
        (1, "conditional_pass"),
        (1.01, "conditional_fail"),
        (1.2, "conditional_fail"),
        (1.21, "fail"),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_the_four_verdicts_of_ilac_g8(decision_on, value, sign, verdict):
    assert decision_on(sign * value, 0.2, rule="non_binary").verdict == verdict


@pytest.mark.parametrize(
    ("tolerance", "U", "limit"),
    [
        ({}, 0.6, 1),
        ({"rule": "guard_band"}, 0.6, 0.4),
        ({"rule": "guard_band", "guard": -0.5}, 0.6, 1.3),
        ({"rule": "rss"}, 0.6, 0.8),
        ({"rule": "method6"}, 0.5, 1 - 0.5 * (1.04 - math.exp(0.38 * math.log(2) - 0.54))),
        ({"rule": "method6"}, 0.1, 1),
    ],
)
def test_each_rule_sets_its_acceptance_limits(decision_on, tolerance, U, limit):
    on_the_limit = decision_on(limit, U, **tolerance)
    assert (on_the_limit.acceptance, on_the_limit.verdict) == (pytest.approx((-limit, limit)), "pass")
    assert decision_on(limit + 1e-9, U, **tolerance).verdict == "fail"


def test_rss_is_centred_on_the_middle_of_the_span(decision_on):
    decision = decision_on(0, 3, lower=10, upper=20, rule="rss")
    assert (decision.acceptance, decision.tur) == (pytest.approx((11, 19)), pytest.approx(5 / 3))


@pytest.mark.parametrize("rule", ["guard_band", "rss"])
def test_an_uncertainty_wider_than_the_tolerance_accepts_nothing(decision_on, rule):
    decision = decision_on(0, 1.5, rule=rule, process={"mean": 0, "sd": 1})
    assert (decision.verdict, decision.acceptance, decision.consumer_risk) == ("fail", None, 0)
    assert decision.producer_risk == pytest.approx(0.6826895)


@pytest.mark.parametrize(
    ("a", "b", "limit"), [(1.1, 1.0, 0.1), (10000000.3, 10000000.2, 0.1), (100.001, 100, 0.001)]
)
def test_binary_noise_never_flips_a_verdict(y_of, a, b, limit):
    inputs, tolerance = (
        {"a": {"value": a, "u": limit / 10}, "b": {"value": b}},
        {"lower": limit, "upper": limit},
    )
    assert y_of("y = a - b", inputs, outputs={"y": {"tolerance": tolerance}}).decision.verdict == "pass"


def test_a_one_sided_limit_has_no_tur(decision_on):
    decision = decision_on(0.9, 0.2, lower=None)
    assert (decision.acceptance, decision.tur) == ((None, 1), None)
    assert decision.conformance_probability == pytest.approx(0.8413447)


def test_conformance_follows_the_distribution_behind_k(y_of):
    outputs = {"y": {"tolerance": {"upper": 0.5}}}
    student = y_of("y = x", {"x": {"value": 0, "u": 1, "dof": 3}}, outputs=outputs)
    assert student.decision.conformance_probability == pytest.approx(stats.t.cdf(0.5, 3))
    inputs = {"x": {"value": 0, "resolution": 2}}
    for method in ("convolution", "monte_carlo"):
        flat = y_of("y = x", inputs, outputs=outputs, coverage={"method": method}, trials=10**6)
        assert flat.decision.conformance_probability == pytest.approx(0.75, abs=0.002)


@pytest.mark.parametrize(("U", "lower"), [(0.5, -1), (0.002, -1), (0.5, None)])
def test_global_risks_match_quadrature(decision_on, U, lower):
    process = stats.norm(0.2, 0.6)

    def accepted(x):
        return stats.norm.cdf(1, x, U / 2) - stats.norm.cdf(lower or -math.inf, x, U / 2)

    def over(function, start, end):
        return integrate.quad(
            lambda x: process.pdf(x) * function(x), start, end, points=[-1.01, -0.99, 0.99, 1.01]
        )[0]

    decision = decision_on(0, U, lower=lower, process={"mean": 0.2, "sd": 0.6})
    assert decision.consumer_risk == pytest.approx(
        over(accepted, 1, 9) + (over(accepted, -9, -1) if lower else 0)
    )
    assert decision.producer_risk == pytest.approx(over(lambda x: 1 - accepted(x), lower or -9, 1))


@pytest.mark.parametrize(
    ("tolerance", "words"),
    [
        ({}, "needs a lower limit"),
        ({"lower": 2, "upper": 1}, "in that order"),
        ({"upper": 1, "rule": "rss"}, "needs both limits"),
        ({"upper": 1, "guard": 2}, "takes no guard"),
    ],
)
def test_a_bad_tolerance_is_refused(refusal_of, tolerance, words):
    assert words in refusal_of("y = x", {"x": {"value": 0, "u": 1}}, outputs={"y": {"tolerance": tolerance}})


@pytest.mark.parametrize(
    ("widths", "rest", "upper", "probability"),
    [
        ([1], 0, 0.25, 0.75),
        ([1], 0, -0.6, 0.0),
        ([1, 1], 0, 0.5, 0.875),  # a triangle
        ([2, 1], 0, 1.0, 0.9375),  # a trapezoid, whose tail holds 0.5²/(2·2·1)
        ([1], 0.05, 0.5, 1 - 0.05 / (2 * math.pi) ** 0.5),  # the rest spills σ/√(2π) over the edge
    ],
)
def test_conformance_follows_the_rectangles_that_gave_k(y_of, widths, rest, upper, probability):
    inputs = {"x": {"value": 0, "u": rest, "sources": [{"resolution": width} for width in widths]}}
    outputs = {"y": {"tolerance": {"upper": upper}}}
    y = y_of("y = x", inputs, coverage={"method": "dominant"}, outputs=outputs)
    assert y.decision.conformance_probability == pytest.approx(probability, abs=1e-9)
