"""The engine's own transforms of raw bits, against scipy's distributions."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from uncertainty import Budget, variates
from uncertainty.montecarlo.chunks import Plan

SIZE = 4_000_000
LAWS = {
    "normal": (variates.fill_normal, (), stats.norm()),
    "rectangular": (variates.fill_rectangular, (), stats.uniform(-1, 2)),
    "coarse normal": (variates.fill_normal_coarsely, (), stats.norm()),
    "coarse rectangular": (variates.fill_rectangular_coarsely, (), stats.uniform(-1, 2)),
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
    if name.startswith("coarse"):  # whole cells, but for the normal's far tails, which have none
        tail = np.where(tail < 2e-4, tail, np.round(tail * 2**16) / 2**16)[(tail > 2e-4) | ("normal" in name)]
    shares = np.concatenate([[0], tail, np.linspace(0.02, 0.98, 97), 1 - tail[::-1], [1]])
    counts = np.histogram(drawn(name), LAWS[name][2].ppf(shares))[0]
    assert stats.chisquare(counts, np.diff(shares) * SIZE).pvalue > 0.001


@pytest.mark.parametrize("lag", [1, 2, SIZE // 2])
@pytest.mark.parametrize("name", ["normal", "rectangular", "coarse normal", "coarse rectangular"])
def test_draws_that_share_bits_or_a_radius_are_independent(name, lag):
    draws, edges = drawn(name), LAWS[name][2].ppf(np.linspace(0, 1, 13))
    first, second = (edges.searchsorted(part[:500_000], "right") - 1 for part in (draws, draws[lag:]))
    table = np.bincount(12 * first + second).reshape(12, 12)
    assert stats.chi2_contingency(table).pvalue > 0.001


def test_every_coarse_value_together_has_the_mean_and_variance_of_its_law():
    every = np.arange(2**16, dtype=np.uint16).view(np.uint64)
    bits = SimpleNamespace(
        bit_generator=SimpleNamespace(random_raw=lambda size: every),
        random=lambda size: np.repeat((np.arange(size // 2) + 0.5) / (size // 2), 2),
    )
    draws = np.empty(2**16)
    variates.fill_rectangular_coarsely(bits, 1.0, draws)
    assert (draws.mean(), draws.var()) == (0, pytest.approx(1 / 3, rel=1e-9))
    variates.fill_normal_coarsely(bits, 1.0, draws)
    middles = stats.norm.ppf((np.arange(2**16) + 0.5) / 2**16)
    assert np.sort(draws) == pytest.approx(middles, abs=5e-5)


@pytest.mark.parametrize("name", ["normal", "coarse normal"])
def test_a_normal_has_its_first_six_moments(name):
    draws = drawn(name)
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


@pytest.mark.parametrize(
    "name", ["normal", "rectangular", "arcsine", "t(9)", "coarse normal", "coarse rectangular"]
)
@pytest.mark.parametrize("size", [1, 2, 7])
def test_any_size_is_filled_at_scales_beyond_single_precision(name, size):
    for scale in (1e-90, 1e90):
        assert drawn(name, size, scale) / scale == pytest.approx(drawn(name, size), rel=1e-14)
    assert drawn(name, size).all()


@pytest.mark.parametrize(
    ("model", "values", "more"),
    [
        ("y = a + 1e-12*b", (1, 1), {}),
        ("y = 1e-12*a + b**2", (1, 0), {}),
        ("y = 1e-12*a + b**2", (1, 1e-3), {}),
        ("y = a - b", (1, 1), {"correlations": [["a", "b", 1 - 1e-9]]}),
    ],
)
def test_the_source_that_shapes_the_output_has_no_coarse_steps(model, values, more):
    inputs = {name: {"value": value, "u": 1} for name, value in zip("ab", values, strict=True)}
    data = {"model": model, "inputs": inputs, "monte_carlo": {"trials": 100_000, "seed": 1}} | more
    [trials] = next(Plan(Budget.from_data(data)).batches(0))
    # 65 536 steps could not give this many values that differ by more than the lesser source.
    assert np.count_nonzero(np.diff(np.sort(trials)) > 1e-7 * trials.std()) > 80_000
