"""The engine's own transforms of raw bits, against scipy's distributions."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from uncertainty import variates

SIZE = 4_000_000
LAWS = {
    "normal": (variates.fill_normal, (), stats.norm()),
    "rectangular": (variates.fill_rectangular, (), stats.uniform(-1, 2)),
    "arcsine": (variates.fill_arcsine, (), stats.arcsine(-1, 2)),
    **{f"t({dof})": (variates.fill_student, (dof,), stats.t(dof)) for dof in (0.3, 1, 2, 9, 1e8)},
    "t(1e60)": (variates.fill_student, (1e60,), stats.norm()),
}


def drawn(name, size=SIZE, scale=1.0):
    fill, parameters, _ = LAWS[name]
    draws = np.empty(size)
    fill(np.random.Generator(np.random.SFC64(11)), scale, *parameters, draws)
    return draws


@pytest.mark.parametrize("name", LAWS)
def test_body_and_far_tails_pass_chi_squared(name):
    tail = np.geomspace(5e-6, 0.01, 20)
    if name == "arcsine":  # its last 10⁻⁴ lies within one step of single precision
        tail = tail[tail > 3e-3]
    shares = np.concatenate([[0], tail, np.linspace(0.02, 0.98, 97), 1 - tail[::-1], [1]])
    counts = np.histogram(drawn(name), LAWS[name][2].ppf(shares))[0]
    assert stats.chisquare(counts, np.diff(shares) * SIZE).pvalue > 0.001


@pytest.mark.parametrize("lag", [1, 2, SIZE // 2])
@pytest.mark.parametrize("name", ["normal", "rectangular"])
def test_draws_that_share_bits_or_a_radius_are_independent(name, lag):
    draws, edges = drawn(name), LAWS[name][2].ppf(np.linspace(0, 1, 13))
    first, second = (edges.searchsorted(part[:500_000], "right") - 1 for part in (draws, draws[lag:]))
    table = np.bincount(12 * first + second).reshape(12, 12)
    assert stats.chi2_contingency(table).pvalue > 0.001


def test_a_normal_has_its_first_six_moments():
    draws = drawn("normal")
    moment = [1, 0, 1, 0, 3, 0, 15, 0, 105, 0, 945, 0, 10395]
    power = np.ones(SIZE)
    for order in range(1, 7):
        power *= draws
        error = math.sqrt((moment[2 * order] - moment[order] ** 2) / SIZE)
        assert power.mean() == pytest.approx(moment[order], abs=4 * error)


def test_the_tail_goes_on_past_what_32_bits_can_reach():
    zeros = SimpleNamespace(
        bit_generator=SimpleNamespace(random_raw=lambda size: np.zeros(size, np.uint64)),
        standard_exponential=np.random.default_rng(1).standard_exponential,
    )
    draws = np.empty(20_000)
    variates.fill_normal(zeros, 1.0, draws)
    assert stats.kstest(draws[:10_000] ** 2 / 2, stats.expon(16 * math.log(2)).cdf).pvalue > 0.001


@pytest.mark.parametrize("name", ["normal", "rectangular", "arcsine", "t(9)"])
@pytest.mark.parametrize("size", [1, 2, 7])
def test_any_size_is_filled_at_scales_beyond_single_precision(name, size):
    for scale in (1e-90, 1e90):
        assert drawn(name, size, scale) / scale == pytest.approx(drawn(name, size), rel=1e-14)
    assert drawn(name, size).all()
