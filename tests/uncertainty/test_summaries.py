"""What is kept of the trials, against keeping them all."""

import math
import zlib

import numpy as np
import pytest
from scipy import stats

from uncertainty import Budget
from uncertainty.montecarlo import Simulation
from uncertainty.montecarlo.chunks import CHUNK
from uncertainty.montecarlo.counting import BATCH, Counter, Scratch
from uncertainty.montecarlo.sketch import Sketch, ranks_to_keep
from uncertainty.montecarlo.summary import Moments

SHARES = np.array([5e-5, 0.00135, 0.005, 0.02275, 0.16, 0.5])
SHARES = np.concatenate([SHARES, 1 - SHARES])
SHAPES = {
    "normal": lambda z: z,
    "off centre": lambda z: 1e6 + z,
    "tiny": lambda z: 1e-120 * z,
    "cauchy": lambda z: z / np.roll(z, 1),
    "lognormal": lambda z: np.exp(3 * z),
    "pole": lambda z: z * z,
    "small step at an end": lambda z: np.maximum(z, -2.95),
    "step inside": lambda z: np.where(np.abs(z - 2) < 0.05, 2.0, z),
    "two peaks": lambda z: np.sign(z - 0.3) + 1e-5 * np.roll(z, 1),
    "whole numbers": lambda z: np.rint(3 * z),
}


@pytest.fixture(scope="module")
def normals():
    return np.random.default_rng(8).standard_normal(CHUNK)


def counted(trials, kind="symmetric"):
    counter = Counter(kind, 0.9545, Scratch(BATCH), traced=False)
    for batch in trials.copy().reshape(-1, BATCH):
        counter.count(batch)
    return counter


@pytest.mark.parametrize("shape", SHAPES)
def test_every_quantile_is_that_of_a_full_sort_far_within_the_noise(normals, shape):
    trials = SHAPES[shape](normals)
    tally, ordered = counted(trials).tally(), np.sort(trials)
    assert (tally.sketch.count, *tally.sketch.knots[[0, -1]]) == (CHUNK, ordered[0], ordered[-1])
    for share in SHARES:
        rank, slack = round(share * CHUNK), math.ceil(0.1 * math.sqrt(CHUNK * share * (1 - share)))
        assert ordered[rank - 1 - slack] <= tally.sketch.quantile(share) <= ordered[rank + slack], share
    assert tally.moments.sd[0] == pytest.approx(trials.std(ddof=1), rel=1e-10, abs=0)


def test_beside_a_gap_in_the_distribution_a_quantile_is_good_to_one_knot(normals):
    trials = normals + 10 * (normals > 2)
    sketch, ordered = counted(trials).tally().sketch, np.sort(trials)
    for rank in np.count_nonzero(normals <= 2) + np.arange(-150, 150, 10):
        assert ordered[rank - 110] <= sketch.quantile(rank / CHUNK) <= ordered[rank + 110]


@pytest.mark.parametrize("shape", ["normal", "cauchy", "pole"])
def test_the_scatter_of_the_batches_is_that_of_their_sorted_ends(normals, shape):
    trials = SHAPES[shape](normals)
    ends = np.quantile(trials.reshape(-1, BATCH), [0.02275, 0.97725], axis=1, method="hazen")
    assert counted(trials).tally().batches.sd[2:] == pytest.approx(ends.std(axis=1, ddof=1), rel=0.1)


@pytest.mark.parametrize("shape", ["normal", "off centre", "cauchy"])
def test_smooth_outputs_are_counted_without_sorting_their_body(normals, shape):
    counter = counted(SHAPES[shape](normals))
    assert not counter.sketches
    assert sum(tail.size for tail in counter.tails) < 0.15 * CHUNK


@pytest.mark.parametrize("law", [stats.norm(), stats.t(1), stats.t(2), stats.lognorm(3), stats.chi2(1)])
def test_interpolation_stays_far_below_the_noise_of_a_thousand_million_trials(law):
    """With exact counts at a chunk's knots, what is left is the error that more trials do not reduce."""
    shares, trials = (ranks_to_keep(CHUNK) + 0.5) / CHUNK, 1e9
    counts = np.append(shares * trials, trials)
    sketch = Sketch(np.append(law.ppf(shares), 1e99), counts, counts)
    errors = (law.cdf(sketch.quantile(SHARES)) - SHARES) / np.sqrt(SHARES * (1 - SHARES) / trials)
    assert np.abs(errors).max() < 0.1


def test_the_state_does_not_grow_with_the_trials():
    heavy = {"value": 0, "u": 1, "distribution": "t", "dof": 1}
    simulation = Simulation(
        Budget.from_data({"inputs": {"x": heavy}, "monte_carlo": {"trials": 20 * CHUNK, "seed": 1}})
    )
    sizes = []
    for index in range(20):
        simulation.add(index, simulation.plan.run(index))
        sizes.append(len(zlib.decompress(simulation.to_bytes())))
    assert sizes[-1] < 1.01 * sizes[0] < 100_000


def test_moments_lose_no_digits_to_a_large_mean():
    moments = Moments.of(np.array([[1e9 + 1, 1e9 + 2, 1e9 + 3], [-1.0, 0.0, 1.0]]))
    assert moments.products.tolist() == [[2, 2], [2, 2]]
