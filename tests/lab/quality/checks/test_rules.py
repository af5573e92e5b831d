"""The patterns are written out from the rules' definitions, in σ from the centre line."""

from fractions import Fraction

import pytest

from lab.quality.checks.figures import from_baseline
from lab.quality.checks.rules import broken
from lab.refusal import Refusal

CASES = [
    ("0", {}),
    ("2", {}),
    ("2.01", {"warning": 0}),
    ("3", {"warning": 0}),
    ("3.01", {"action": 0}),
    ("2.1 2.1", {"warning": 0, "two_of_three": 1}),
    ("2.1 -0.5 2.1", {"warning": 0, "two_of_three": 2}),
    ("-2.1 0 2.1", {"warning": 0}),
    ("2.1 0 0 2.1", {"warning": 0}),
    ("2.1 2.1 0.5", {}),
    ("1.1 1.2 -0.3 1.1 1.5", {"four_of_five": 4}),
    ("1.1 1.2 1 0.3 1.5", {}),
    ("1.1 1.2 1.1 1.5 0.2", {}),
    ("0.2 0.5 0.2 0.2 0.1 0.4 0.3", {}),
    ("0.2 0.5 0.2 0.2 0.1 0.4 0.3 0.1", {"shift": 7}),
    ("0.2 0.5 0.2 0 0.1 0.4 0.3 0.1", {}),
    ("-0.9 -0.5 0 0.3 0.6", {}),
    ("-0.9 -0.5 0 0.3 0.6 0.7", {"trend": 5}),
    ("-0.9 -0.5 0 0 0.6 0.7", {}),
    ("0.5 -0.5 " * 6 + "0.5", {}),
    ("0.5 -0.5 " * 7, {"sawtooth": 13}),
]


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(("scores", "expected"), CASES)
def test_each_rule_fires_on_its_pattern_and_not_on_a_near_miss(scores, expected, side):
    assert broken([side * Fraction(z) for z in scores.split()]) == expected


def test_a_baseline_gives_its_mean_and_standard_deviation():
    # The mean is 50.15/5, and s = √(0.0040/4) = 0.0316.
    assert from_baseline(["9.99", "10.01", "10.03", "10.05", "10.07"]) == ("10.030", "0.032")


@pytest.mark.parametrize(("values", "cause"), [("1 2 3 4", "at least 5"), ("1 1 1 1 1.0", "no scatter")])
def test_a_baseline_that_cannot_give_limits_says_why(values, cause):
    with pytest.raises(Refusal, match=cause):
        from_baseline(values.split())
