"""Draws of correlated sources that keep both each one's distribution and the stated Pearson coefficients."""

import math
from functools import lru_cache
from itertools import combinations

import numpy as np

from uncertainty.budget import MonteCarlo
from uncertainty.correlation import CorrelatedGroup, is_possible, lower_factor
from uncertainty.distributions import Distribution, Floats, Normal, Resampled, StudentT
from uncertainty.variates import fill_normal, fill_normal_coarsely

_REACH, _STEPS = 8.0, 8192
_SCORES = np.linspace(-_REACH, _REACH, _STEPS + 1)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.sum(np.exp(-(_SCORES**2) / 2))
_TERMS = 200
# OpenBLAS keeps a product of up to 2¹⁸ multiplications on the calling thread.
_SMALL_PRODUCT = 250_000


@lru_cache(maxsize=512)
def _table(draws: Distribution) -> Floats:
    with np.errstate(all="ignore"):
        return draws.at_scores(_SCORES)


def _from_scores(draws: Distribution, z: Floats) -> Floats:
    """Turn normal scores into draws. The slow quantile function is interpolated, to about 10⁻⁶."""
    if isinstance(draws, Normal | Resampled):
        return draws.at_scores(z)
    table = _table(draws)
    position = np.clip((z + _REACH) * (_STEPS / 2 / _REACH), 0, _STEPS - 1e-6)
    cell = position.astype(np.intp)
    below = table[cell]
    return np.asarray(below + (position - cell) * (table[cell + 1] - below))


@lru_cache(maxsize=512)
def _standardised(draws: Distribution) -> Floats:
    centred = _table(draws) - np.sum(_WEIGHTS * _table(draws))
    centred /= np.abs(centred).max() or 1.0
    return np.asarray(centred / (math.sqrt(np.sum(_WEIGHTS * centred**2)) or 1.0))


@lru_cache(maxsize=512)
def _hermite(draws: Distribution) -> Floats:
    """The standardised source as a series of Hermite polynomials of its normal score."""
    weighted = _WEIGHTS * _standardised(draws)
    coefficients = np.zeros(_TERMS)
    previous, current = np.ones_like(_SCORES), _SCORES
    for k in range(1, _TERMS):
        coefficients[k] = np.sum(weighted * current)
        previous, current = current, (_SCORES * current - math.sqrt(k) * previous) / math.sqrt(k + 1)
    return coefficients


@lru_cache(maxsize=65536)
def _score_correlation(first: Distribution, second: Distribution, r: float) -> float | None:
    """The ρ between normal scores that gives Pearson's r between the sources, or None if none does.

    By Mehler's formula r = Σ aₖbₖρᵏ, with a and b the two Hermite series, and r rises with ρ.
    """
    both_normal = isinstance(first, Normal) and isinstance(second, Normal)
    if r == 0 or both_normal or math.isinf(first.sd + second.sd):  # without a variance there is no r to match
        return r
    from scipy.optimize import brentq

    series, powers = _hermite(first) * _hermite(second), np.arange(_TERMS)

    end = math.copysign(1.0, r)
    # At ρ = ±1 the coefficient is a plain sum, which also shows what the series has left out.
    utmost = float(np.sum(_WEIGHTS * _standardised(first) * _standardised(second)[:: int(end)]))
    if abs(r) > utmost * end - 1e-9:
        return end if abs(r - utmost) < 1e-6 else None
    remainder = utmost - np.sum(series * end**powers)

    def gap(rho: float) -> float:
        return float(np.sum(series * rho**powers) + remainder * abs(rho) ** _TERMS) - r

    return round(brentq(gap, 0.0, end), 12)


class JointSampler:
    """A Gaussian copula; a multivariate t for simultaneous readings; or, failing both, a linear blend."""

    def __init__(self, group: CorrelatedGroup, settings: MonteCarlo) -> None:
        self.members = group.members
        self.shared_dof = settings.copula_dof
        self.blended = False
        self.multivariate_t = group.simultaneous and isinstance(self.members[0].draws, StudentT)
        matrix = group.matrix.copy()
        if self.multivariate_t:
            self.shared_dof = self.members[0].dof
        elif settings.copula == "matched":
            for (i, a), (j, b) in combinations(enumerate(self.members), 2):
                rho = _score_correlation(a.draws, b.draws, float(group.matrix[i, j]))
                matrix[i, j] = matrix[j, i] = math.nan if rho is None else rho
            self.blended = bool(np.isnan(matrix).any()) or not is_possible(matrix)
        self.factor = lower_factor(group.matrix if self.blended else matrix)
        # Each column of the factor is drawn with the shape of the member that it weighs most.
        self.leaders = [self.members[int(np.argmax(np.abs(column).round(12)))] for column in self.factor.T]

    def _mix(self, independent: Floats, out: Floats) -> None:
        """The factor times the draws, in slabs too small for BLAS to start threads of its own."""
        members, size = independent.shape
        width = min(size, max(1, _SMALL_PRODUCT // members**2))
        whole = size - size % width

        def slabs(rows: Floats) -> Floats:
            return rows[:, :whole].reshape(members, -1, width).swapaxes(0, 1)

        np.matmul(self.factor, slabs(independent), out=slabs(out))
        np.matmul(self.factor, independent[:, whole:], out=out[:, whole:])

    def draw(
        self, generator: np.random.Generator, independent: Floats, out: Floats, finely: list[bool]
    ) -> None:
        """Fill a row of `out` with each member's departures. `independent` is as much room to work in.

        `finely` says which columns of the factor need all their bits.
        """
        if self.blended:
            for leader, row in zip(self.leaders, independent, strict=True):
                leader.draws.fill(generator, row)
                row /= _spread(leader.draws, leader.u)
            self._mix(independent, out)
            for member, row in zip(self.members, out, strict=True):
                row *= _spread(member.draws, member.u)
            return
        for row, fine in zip(independent, finely, strict=True):
            (fill_normal if fine else fill_normal_coarsely)(generator, 1.0, row)
        self._mix(independent, out)
        if self.shared_dof:
            out /= np.sqrt(generator.chisquare(self.shared_dof, out.shape[1]) / self.shared_dof)
        for member, row in zip(self.members, out, strict=True):
            if self.multivariate_t:
                row *= member.u
            elif self.shared_dof:
                row[:] = _from_scores(member.draws, _normal_scores(row, self.shared_dof))
            elif isinstance(member.draws, Normal):
                row *= member.draws.scale
            else:
                row[:] = _from_scores(member.draws, row)


def _normal_scores(t: Floats, dof: float) -> Floats:
    from scipy.special import ndtri, stdtr

    return np.asarray(-np.sign(t) * ndtri(stdtr(dof, -np.abs(t))))


def _spread(draws: Distribution, u: float) -> float:
    return u if math.isinf(draws.sd) else draws.sd
