"""A distribution function in fixed memory, which merges with others.

The knots lie at set ranks among the first trials, closer together in the tails, so they follow any shape:
heavy tails, a hard edge, a tiny spread. Trials below and at a knot are counted apart, which keeps the steps
of a discrete output sharp.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from uncertainty.distributions import Floats
from uncertainty.results import Interval

_KNOTS = 4096


@lru_cache(maxsize=16)
def ranks_to_keep(count: int, knots: int | None = None) -> NDArray[np.intp]:
    """Which of `count` sorted trials become knots, the first and the last among them.

    Interpolation errs by about gap²/rank, and the noise is √rank. With the rank growing as the fourth power
    of a knot's number, the one is the same small part of the other at every coverage probability.
    """
    knots = knots or _KNOTS
    if count <= knots:
        return np.arange(count)
    lower = np.rint(np.linspace(0, 1, knots // 2) ** 4 * (count - 1) / 2).astype(np.intp)
    return np.unique(np.concatenate([lower, count - 1 - lower]))


def _reaching(knots: Floats, least: float, greatest: float) -> Floats:
    """The knots, with one more for each new extreme. That is rare: about 2 ln M in M trials."""
    before, after = [least] if least < knots[0] else [], [greatest] if greatest > knots[-1] else []
    return np.concatenate([before, knots, after]) if before or after else knots


@dataclass(frozen=True, eq=False)
class Sketch:
    # Ascending, with no trial outside them.
    knots: Floats
    below: Floats
    up_to: Floats

    @classmethod
    def of(cls, ordered: Floats) -> "Sketch":
        knots = np.unique(ordered[ranks_to_keep(ordered.size)])
        below, up_to = ordered.searchsorted(knots, "left"), ordered.searchsorted(knots, "right")
        return cls(knots, below.astype(np.float64), up_to.astype(np.float64))

    @classmethod
    def pooled(cls, sketches: Sequence["Sketch"]) -> "Sketch":
        """One sketch of all their trials, with new knots that reach further into the tails."""
        if len(sketches) == 1:
            return sketches[0]
        knots = np.unique(np.concatenate([sketch.knots for sketch in sketches]))
        below, up_to = sum((np.array(sketch._counts_at(knots)) for sketch in sketches), np.zeros((2, 1)))
        kept = np.unique(up_to.searchsorted(ranks_to_keep(round(up_to[-1])) + 0.5))
        return cls(knots[kept], below[kept], up_to[kept])

    @property
    def count(self) -> float:
        return float(self.up_to[-1])

    def _counts_at(self, x: Floats) -> tuple[Floats, Floats]:
        """Trials below and up to each x, taking those between two knots as evenly spread."""
        if np.array_equal(x, self.knots):
            return self.below, self.up_to
        left = (np.searchsorted(self.knots, x, side="right") - 1).clip(0)
        right = np.minimum(left + 1, self.knots.size - 1)
        gap = self.knots[right] - self.knots[left]
        share = np.divide(x - self.knots[left], gap, out=np.zeros_like(x), where=gap > 0).clip(0, 1)
        up_to = self.up_to[left] + share * (self.below[right] - self.up_to[left])
        up_to[x < self.knots[0]] = 0.0
        return np.where(x == self.knots[left], self.below[left], up_to), up_to

    def merged(self, other: "Sketch") -> "Sketch":
        """Both sets of trials, at this sketch's knots."""
        knots = _reaching(self.knots, other.knots[0], other.knots[-1])
        mine, theirs = self._counts_at(knots), other._counts_at(knots)
        return Sketch(knots, mine[0] + theirs[0], mine[1] + theirs[1])

    @cached_property
    def _curve(self) -> tuple[Floats, Floats]:
        """The quantile function, with the r-th of M trials at (r − ½)/M as in JCGM 101 annex D."""
        half_step = np.minimum(self.up_to - self.below, 1.0) / 2
        counts = np.column_stack([self.below + half_step, self.up_to - half_step]).ravel()
        return np.maximum.accumulate(counts) / self.count, np.repeat(self.knots, 2)

    def quantile(self, probability: float | Floats) -> Floats:
        return np.asarray(np.interp(probability, *self._curve))

    def cdf(self, x: Floats) -> Floats:
        return self._counts_at(x)[1] / self.count

    def symmetric(self, probability: float) -> Interval:
        return self._from((1 - probability) / 2, probability)

    def _from(self, start: float, probability: float) -> Interval:
        return float(self.quantile(start)), float(self.quantile(start + probability))

    def _widths(self, starts: float | Floats, probability: float) -> Floats:
        return self.quantile(starts + probability) - self.quantile(starts)

    def shortest(self, probability: float) -> Interval:
        """The shortest interval that holds `probability` (JCGM 101 7.7.2).

        Near its minimum the width is flat, and noise alone would pick the position. So a cubic is fitted to
        the widths there, and its minimum is taken unless that is longer by more than noise can explain.
        """
        spare = 1 - probability
        starts = np.linspace(0, spare, 2001)
        widths = self._widths(starts, probability)
        start = first = float(starts[np.argmin(widths)])
        window = min(0.6, 0.4 * (1e6 / self.count) ** (1 / 9))
        offsets = np.linspace(-1, 1, 401)
        for _ in range(2):
            nearby = start + offsets * window * min(start, spare - start)
            around = self._widths(nearby, probability) - widths.min()
            # Legendre polynomials are orthogonal over the window, so each coefficient is one sum.
            cubic = [offsets, (3 * offsets**2 - 1) / 2, (5 * offsets**3 - 3 * offsets) / 2]
            fitted = sum(p * np.sum(p * (around - around.mean())) / np.sum(p * p) for p in cubic)
            start = float(nearby[np.argmin(fitted)])
        allowed = widths.min() * (1 + 1 / math.sqrt(self.count * spare))
        return self._from(start if self._widths(start, probability) <= allowed else first, probability)

    def interval(self, kind: str, probability: float) -> Interval:
        return self.shortest(probability) if kind == "shortest" else self.symmetric(probability)
