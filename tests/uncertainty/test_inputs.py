import json
import math

import numpy as np
import pytest
from scipy import stats

from uncertainty import Budget, BudgetError, Result, evaluate, limits
from uncertainty.anova import one_way
from uncertainty.inputs import resolve_inputs

ROOT3 = math.sqrt(3)
# An input, its estimate and its standard uncertainty, from GUM 4.3 and JCGM 101 table 1.
INPUTS = [
    ({"value": 1, "u": 0.5}, 1, 0.5),
    ({"value": "99,80", "U": "0,1", "k": "2"}, 99.8, 0.05),
    ({"value": 1, "U": 1.959964, "probability": 0.95}, 1, 1),
    ({"value": 1, "U": 2.228139, "probability": 0.95, "dof": 10}, 1, 1),
    ({"value": 1, "pooled_sd": 0.6, "n": 9}, 1, 0.2),
    ({"value": 1, "distribution": "t", "u": 2, "dof": 1}, 1, 2),
    ({"value": 1, "distribution": "t", "sd": 2, "dof": 7}, 1, 2),
    ({"value": 1, "resolution": 1}, 1, 1 / math.sqrt(12)),
    ({"value": 1, "distribution": "Uniform", "u": 2}, 1, 2),
    ({"distribution": "rectangular", "lower": 96, "upper": 104}, 100, 4 / ROOT3),
    ({"value": 1, "distribution": "triangular", "half_width": 1}, 1, 1 / math.sqrt(6)),
    ({"distribution": "triangular", "lower": 0, "mode": 0, "upper": 3}, 1, math.sqrt(0.5)),
    ({"value": 1, "distribution": "arcsine", "half_width": 1}, 1, 1 / math.sqrt(2)),
    ({"value": 1, "distribution": "trapezoid", "half_width": 1, "beta": 0.5}, 1, math.sqrt(1.25 / 6)),
    ({"value": 1, "distribution": "curvilinear_trapezoid", "half_width": 3, "limit_half_width": 3}, 1, 2),
    ({"value": 2, "distribution": "exponential"}, 2, 2),
    ({"value": 2, "distribution": "lognormal", "u": 0.4}, 2, 0.4),
    ({"distribution": "weibull", "shape": 2, "scale": 1}, math.sqrt(math.pi) / 2, math.sqrt(1 - math.pi / 4)),
    ({"distribution": "weibull", "value": 3, "u": 1}, 3, 1),
    ({"distribution": "gamma", "shape": 4, "scale": 3}, 12, 6),
    ({"distribution": "gamma", "value": 3, "u": 1}, 3, 1),
    ({"distribution": "beta", "shape": 2, "second_shape": 3}, 0.4, 0.2),
    ({"distribution": "beta", "value": 14, "u": 2, "lower": 10, "upper": 20}, 14, 2),
    (
        {"distribution": "truncated_normal", "location": 0, "scale": 1, "lower": 0},
        math.sqrt(2 / math.pi),
        math.sqrt(1 - 2 / math.pi),
    ),
    ({"readings": [9, 10, 11]}, 10, 1 / ROOT3),
    ({"groups": [[1, 3], [4, 6], {"mean": 8, "sd": 1, "n": 2}]}, 5, ROOT3),
]


@pytest.mark.parametrize(("given", "value", "u"), [*INPUTS, ({"samples": [1, 2, 3]}, 2, 1)])
def test_each_kind_of_input_has_its_textbook_uncertainty(y_of, given, value, u):
    y = y_of("y = x", {"x": given})
    assert (y.value, y.u) == pytest.approx((value, u), rel=1e-6)


@pytest.mark.parametrize(("given", "value", "u"), INPUTS)
def test_draws_follow_their_distribution(given, value, u):
    [component] = resolve_inputs(Budget.from_data({"inputs": {"x": given}}))["x"].components
    draws = np.empty(200_001)
    component.draws.fill(np.random.Generator(np.random.SFC64(3)), draws)
    assert stats.kstest(draws, component.draws.cdf).pvalue > 0.001
    if component.shape != "t" or "sd" in given:
        assert (draws.mean(), draws.std()) == pytest.approx((0, u), abs=0.012 * u)


def test_unequal_groups_match_scipy_and_the_textbook_variance_component():
    groups = [[1.0, 2.0, 3.0], [4.0, 6.0], [7.0, 8.0, 9.0, 12.0]]
    anova, reference = one_way(groups), stats.f_oneway(*groups)
    assert (anova.F, anova.p_value) == pytest.approx((reference.statistic, reference.pvalue))
    # By hand: mean squares 770/18 between and 3 within, and an effective group size of 26/9.
    assert anova.s_between == pytest.approx(math.sqrt((770 / 18 - 3) / (26 / 9)))
    assert (anova.mean, anova.dof_between) == (pytest.approx(16 / 3), 2)


def test_a_negative_variance_between_groups_is_zero():
    assert one_way([[1, 5], [2, 4.2]]).s_between == 0


def test_a_line_keeps_what_the_laboratory_wrote(y_of):
    source = {"name": "drift, 2019–24 [a.b]", "description": "history", "type": "A", "u": 0}
    [line] = y_of("y = 2*x", {"x": {"value": 3, "unit": "g", "sources": [source]}}).budget
    assert (line.source, line.description, line.type) == (source["name"], "history", "A")
    assert (line.value, line.unit, line.sensitivity, line.u) == (3, "g", 2, 0)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"value": 1, "U": 0.1}, "neither k nor a probability"),
        ({"value": 1, "U": 0.1, "probability": 95}, "0.95"),
        ({"value": 1, "half_width": 1}, "need a distribution"),
        ({"value": 1, "halfwidth": 1}, "Did you mean 'half_width'"),
        ({"value": 1, "distribution": "rectangle", "u": 1}, "Did you mean 'rectangular'"),
        ({"value": 1, "u": 1, "U": 2, "k": 2}, "Found: U + k + u"),
        ({"value": 1, "pooled_sd": 1}, "pooled_sd + n"),
        ({"value": 1, "distribution": "t", "u": 1}, "needs dof"),
        ({"value": 1, "distribution": "t", "sd": 1, "dof": 2}, "above 2 dof"),
        ({"value": 1, "u": 1, "dof": 3, "reliability": 0.2}, "Keep one"),
        ({"value": 1, "U": 1, "k": 0}, "above 0"),
        ({"u": 1}, "no estimate"),
        ({"value": 5, "readings": [1, 2]}, "two estimates"),
        ({"value": 1, "distribution": "rectangular", "lower": 0, "upper": 3}, "two estimates"),
        ({"distribution": "rectangular", "lower": 3, "upper": 0}, "out of order"),
        ({"value": -1, "distribution": "lognormal", "u": 1}, "must lie between"),
        ({"value": 0.5, "distribution": "beta", "u": 0.6}, "No usable beta"),
        ({"readings": [1]}, "two readings"),
        ({"readings": [1, "99.8O"]}, "readings #2: '99.8O' is not a number"),
        ({"readings": 5}, "must be a list"),
        ({"groups": [[1, 2]]}, "two groups"),
        ({"value": math.nan}, "not a number"),
        ({"value": math.inf}, "out of range"),
        ({"value": 10**5000}, "out of range"),
        ({"value": True}, "not a number"),
        ({"value": 1, "unit": "mmm"}, "not a known unit"),
        ({"value": 1, "sensitivity": 2}, "The model gives the sensitivities"),
        ({"value": 1, "sources": [{"name": "drift", "u": -1}]}, "source 'drift'"),
        (5, "must be a table"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_input_is_refused_by_name(given, words):
    with pytest.raises(BudgetError) as caught:
        evaluate(Budget.from_data({"model": "y = block", "inputs": {"block": given}}))
    assert words in str(caught.value)
    assert "block" in str(caught.value)
    assert caught.value.input == "block"


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"format": 2}, "format 1"),
        ({"coverage": {"k": 2, "method": "dominant"}}, "both a fixed k and a method"),
        ({"coverage": {"method": "monte_carlo"}}, "needs trials"),
        ({"trials": limits.TRIALS + 1}, "at most"),
        ({"trials": "many"}, "not a number"),
        ({"trials": 3}, "at least 10"),
        ({"outputs": {"Y": {}}}, "Did you mean 'y'"),
        ({"order": 3}, "at most 2"),
    ],
)
def test_bad_settings_are_refused(refusal_of, keys, words):
    assert words in refusal_of("y = x", {"x": {"value": 1, "u": 1}}, **keys)


def test_too_many_inputs_or_readings_are_refused(refusal_of):
    assert "limit" in refusal_of(None, {f"x{i}": {"value": 1} for i in range(limits.INPUTS + 1)})
    assert "limit" in refusal_of(None, {"x": {"readings": [1.0] * (limits.READINGS + 1)}})


def test_a_hundred_thousand_readings_match_numpy(y_of):
    readings = np.random.default_rng(1).normal(10, 0.1, 100_000)
    y = y_of("y = x", {"x": {"readings": readings}})
    assert (y.value, y.u, y.dof) == pytest.approx((readings.mean(), stats.sem(readings), 99_999))


def test_budgets_and_results_survive_json():
    data = {
        "model": "y = x",
        "inputs": {"x": {"readings": [1.0, 1.0], "sources": [{"u": "2 %"}]}},
        "monte_carlo": {"trials": 1000, "seed": 0},
    }
    budget = Budget.from_data(data)
    assert budget.to_data() == data
    result = evaluate(budget)
    assert Result.from_data(json.loads(json.dumps(result.to_data(), allow_nan=False))) == result
