"""A distribution function in fixed memory, which merges with others.

The knots are order statistics of the first trials, closer together in the tails, so they follow any shape:
heavy tails, a hard edge, a tiny spread. Trials below and at a knot are counted apart, which keeps the steps
of a discrete output sharp.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from uncertainty.distributions import Floats
from uncertainty.results import Interval

_KNOTS = 4096
_CELLS = 16384
_SHARES = np.sin(np.linspace(0, math.pi / 2, _KNOTS)) ** 2


def _reaching(knots: Floats, least: float, greatest: float) -> Floats:
    """The knots, with one more for each new extreme. Records are rare: M trials set about 2 ln M."""
    before, after = [least] if least < knots[0] else [], [greatest] if greatest > knots[-1] else []
    return np.concatenate([before, knots, after]) if before or after else knots


def _ranks(ordered: Floats, knots: Floats) -> tuple[Floats, Floats]:
    below, up_to = np.searchsorted(ordered, knots, "left"), np.searchsorted(ordered, knots, "right")
    return below.astype(np.float64), up_to.astype(np.float64)


@dataclass(frozen=True, eq=False)
class Sketch:
    # Ascending, with no trial outside them.
    knots: Floats
    below: Floats
    up_to: Floats

    @classmethod
    def of(cls, ordered: Floats, knots: Floats | None = None) -> "Sketch":
        """Count sorted trials, at knots of their own or at those given."""
        if knots is not None:
            knots = _reaching(knots, ordered[0], ordered[-1])
        elif ordered.size > _KNOTS:
            knots = np.unique(ordered[np.rint(_SHARES * (ordered.size - 1)).astype(np.intp)])
        else:
            knots = np.unique(ordered)
        return cls(knots, *_ranks(ordered, knots))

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


@dataclass(frozen=True)
class Grid:
    """Counts trials without sorting them: equal cells over the body, with only the far tails sorted."""

    low: float
    high: float

    @classmethod
    def suited_to(cls, ordered: Floats) -> "Grid | None":
        """A grid for more trials like these, unless a step or a peak would crowd into one cell."""
        if ordered.size < 50_000:
            return None
        tail = ordered.size // 1000
        grid = cls(float(ordered[tail]), float(ordered[-tail]))
        narrowest = float(np.min(ordered[tail:] - ordered[:-tail]))
        return grid if narrowest > max((grid.high - grid.low) / _CELLS, 1e-200) else None

    def count(self, trials: Floats, knots: Floats) -> Sketch:
        per_cell = _CELLS / (self.high - self.low)
        position = trials - self.low
        position *= per_cell
        position += 1
        cells = position.clip(0, _CELLS + 1, out=position).astype(np.intp)
        cumulative = np.cumsum(np.bincount(cells, minlength=_CELLS + 2)[:-1], dtype=np.float64)
        tails = np.sort(trials[(position < 1) | (position >= _CELLS + 1)])
        if tails.size:
            knots = _reaching(knots, tails[0], tails[-1])
        place = ((knots - self.low) * per_cell).clip(0, _CELLS)
        cell = np.minimum(place.astype(np.intp), _CELLS - 1)
        body = cumulative[cell] - cumulative[0] + (place - cell) * (cumulative[cell + 1] - cumulative[cell])
        below, up_to = _ranks(tails, knots)
        return Sketch(knots, below + body, up_to + body)
