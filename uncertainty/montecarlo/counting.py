"""Turns batch after batch of one output's trials into a tally, sorting as few of them as it can."""

from bisect import bisect_right
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uncertainty.distributions import Floats
from uncertainty.montecarlo.sketch import Sketch, ranks_to_keep
from uncertainty.montecarlo.summary import Moments, Tally
from uncertainty.results import Interval

BATCH = 100_000
# A trial beyond this has overflowed for every purpose, and its square would spoil the sums.
_OVERFLOW = 1e145
_CELLS = 8192
# A grid is laid out from this many trials, leaving one of these numbers of them in each tail.
_PILOT = 10_000
_TAILS = (10, 40, 160, 640)
# A batch's own interval only measures scatter, for which a rough sketch is enough.
_BATCH_KNOTS = 512

Counts = NDArray[np.intp]


def trace_row(trials: int, moments: Moments, interval: Interval) -> Floats:
    return np.array([trials, moments.mean[0], moments.sd[0], *interval])


def with_values(rows: Floats) -> tuple[Floats, Moments]:
    """The trials in which every row has a value, and their moments."""
    moments = Moments.of(rows)
    if (np.abs(moments.mean) + np.sqrt(moments.products.diagonal())).max() < _OVERFLOW:
        return rows, moments
    rows = rows[:, (np.abs(rows) < _OVERFLOW).all(axis=0)]
    return rows, Moments.of(rows)


class Scratch:
    """Reusable arrays for counting a batch. New ones would cost more in page faults than in sums."""

    def __init__(self, size: int) -> None:
        self.positions, self.cells = np.empty(size), np.empty(size, np.intp)


@dataclass(frozen=True)
class Grid:
    """Equal cells over the body of a distribution. Only the trials outside it are sorted."""

    low: float
    width: float

    @classmethod
    def suited_to(cls, ordered: Floats) -> "Grid | None":
        """The widest grid that is fine enough for trials like these. A step or a spike allows none."""
        for tail in _TAILS:
            body = ordered[tail:-tail]
            width = float(body[-1] - body[0]) / _CELLS
            # The density must change little across a cell, also beside a pole at either end.
            ends = min(body[tail] - body[0], body[-1] - body[-tail - 1]) / 50
            if 1e-200 < width < min(ends, np.min(body[24:] - body[:-24])) and np.all(body[3:] > body[:-3]):
                # Edges must be far enough apart to be different numbers.
                return cls(float(body[0]), width) if width > 1e-12 * abs(body[0]) else None
        return None

    def count(self, trials: Floats, scratch: Scratch) -> tuple[Counts, Floats]:
        """How many trials lie below each edge, and those that lie outside the grid."""
        positions, cells = scratch.positions[: trials.size], scratch.cells[: trials.size]
        np.subtract(trials, self.low - self.width, out=positions)
        positions *= 1 / self.width
        positions.clip(0, _CELLS + 1, out=positions)
        np.copyto(cells, positions, casting="unsafe")
        outside = positions < 1
        outside |= positions == _CELLS + 1
        return np.bincount(cells, minlength=_CELLS + 2)[:-1].cumsum(), trials.compress(outside)

    def symmetric(self, below: Counts, trials: int, probability: float) -> Interval | None:
        """The symmetric coverage interval from the cells' counts, if both ends lie on the grid."""
        ends = []
        for rank in (trials * (1 - probability) / 2, trials * (1 + probability) / 2):
            if not below[0] <= rank < below[-1]:
                return None
            cell = bisect_right(below.data, rank) - 1
            ends.append(
                self.low + self.width * (cell + (rank - below[cell]) / (below[cell + 1] - below[cell]))
            )
        return ends[0], ends[1]

    def sketch(self, below: Counts, tails: Floats, knots: int | None = None) -> Sketch:
        """A sketch whose knots are trials in the tails and cell edges in the body, with exact counts."""
        tails = np.sort(tails)
        first, body = below[0], below[-1] - below[0]
        ranks = ranks_to_keep(int(tails.size + body), knots)
        start, stop = ranks.searchsorted([first, first + body])
        edges = _distinct(np.concatenate([[0], below.searchsorted(ranks[start:stop], "right"), [_CELLS]]))
        lower, upper = _distinct(tails[ranks[:start]]), _distinct(tails[ranks[stop:] - body])
        places = np.concatenate([lower, self.low + edges * self.width, upper])
        counts = (
            np.concatenate(
                [tails.searchsorted(lower, side), below[edges], tails.searchsorted(upper, side) + body]
            )
            for side in ("left", "right")
        )
        # Rounding may put a trial of a tail a hair inside the outermost edge.
        return Sketch(np.maximum.accumulate(places), *(count.astype(np.float64) for count in counts))


def _distinct(ordered: NDArray[Any]) -> NDArray[Any]:
    is_new = np.ones(ordered.size, bool)
    np.not_equal(ordered[1:], ordered[:-1], out=is_new[1:])
    return ordered[is_new]


class Counter:
    def __init__(self, kind: str, probability: float, scratch: Scratch, *, traced: bool) -> None:
        self.kind, self.probability, self.scratch, self.traced = kind, probability, scratch, traced
        self.moments = Moments.of(np.empty((1, 0)))
        self.grid: Grid | None = None
        self.below = np.zeros(_CELLS + 1, np.intp)
        self.tails: list[Floats] = []
        # Of the batches that had to be sorted whole.
        self.sketches: list[Sketch] = []
        self.batches: list[Floats] = []
        self.trace: list[Floats] = []

    def count(self, trials: Floats) -> None:
        traced, self.traced = self.traced, False
        if traced:
            self._trace_first(trials)
        (defined,), moments = with_values(trials[None])
        if not defined.size:
            return
        if not self.moments.count and defined.size > 2 * _PILOT:
            self.grid = Grid.suited_to(np.sort(defined[:_PILOT]))
        self.moments = self.moments.merged(moments)
        interval = self._on_grid(self.grid, defined) if self.grid else self._by_sorting(defined)
        if trials.size == BATCH:
            row = trace_row(BATCH, moments, interval)
            self.batches.append(row[1:])
            self.trace += [row] if traced else []

    def _on_grid(self, grid: Grid, trials: Floats) -> Interval:
        below, tails = grid.count(trials, self.scratch)
        self.below += below
        self.tails.append(tails)
        if self.kind == "symmetric" and (interval := grid.symmetric(below, trials.size, self.probability)):
            return interval
        return grid.sketch(below, tails, _BATCH_KNOTS).interval(self.kind, self.probability)

    def _by_sorting(self, trials: Floats) -> Interval:
        trials.sort()
        self.sketches.append(Sketch.of(trials))
        return self.sketches[-1].interval(self.kind, self.probability)

    def _trace_first(self, trials: Floats) -> None:
        for size in (10, 100, 1000, 10_000):
            (first,), moments = with_values(trials[None, :size])
            if size <= trials.size and first.size > 1:
                interval = Sketch.of(np.sort(first)).interval(self.kind, self.probability)
                self.trace.append(trace_row(size, moments, interval))

    def tally(self) -> Tally:
        if self.grid:
            sketch: Sketch | None = self.grid.sketch(self.below, np.concatenate(self.tails))
        else:
            sketch = Sketch.pooled(self.sketches) if self.sketches else None
        batches = Moments.of(np.reshape(self.batches, (-1, 4)).T)
        return Tally(self.moments, sketch, batches, np.reshape(self.trace, (-1, 5)))
