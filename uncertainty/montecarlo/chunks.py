"""One chunk of trials: a pure function of the budget and the chunk's index."""

import hashlib
import json

import numpy as np

from uncertainty.assembly import Analysis
from uncertainty.budget import Budget
from uncertainty.distributions import Floats
from uncertainty.messages import gettext_noop, refusal
from uncertainty.montecarlo.sketch import Grid, Sketch
from uncertainty.montecarlo.summary import Moments, Summary, Tally
from uncertainty.montecarlo.trials import TrialRunner

CHUNK = 1_000_000
BATCH = 100_000
# A trial beyond this has overflowed for every purpose, and its square would spoil the sums.
_OVERFLOW = 1e145


def trace_row(trials: int, moments: Moments, sketch: Sketch, kind: str, probability: float) -> Floats:
    return np.array([trials, moments.mean[0], moments.sd[0], *sketch.interval(kind, probability)])


class Plan:
    """What every chunk of a budget shares."""

    def __init__(self, budget: Budget) -> None:
        settings = budget.monte_carlo
        self.analysis = Analysis(budget)
        self.analysis.result()  # whatever would refuse the result does so before any trial is run
        if settings.seed is None and settings.trials != 0:
            raise refusal(gettext_noop("A simulation in chunks needs a seed. Set monte_carlo.seed."))
        self.seed = settings.seed or 0
        self.kind = settings.interval
        self.adaptive = settings.trials == "adaptive"
        self.most_trials = settings.max_trials if settings.trials == "adaptive" else settings.trials
        self.most_chunks = -(-self.most_trials // CHUNK)
        self.probabilities = [factor.probability for factor in self.analysis.factors.values()]
        self.runner = TrialRunner(self.analysis.propagation)
        self.fingerprint = hashlib.sha256(json.dumps(budget.to_data(), sort_keys=True).encode()).digest()[:16]

    def run(self, index: int) -> Summary:
        if not 0 <= index < self.most_chunks:
            raise IndexError(f"This simulation has {self.most_chunks} chunks, and so no chunk {index}.")
        trials = min(CHUNK, self.most_trials - index * CHUNK)
        generator = np.random.Generator(
            np.random.SFC64(np.random.SeedSequence(self.seed, spawn_key=(index,)))
        )
        workspace, batch = self.runner.workspace(), np.empty((len(self.probabilities), min(BATCH, trials)))
        counters = [_Counter(self.kind, probability, traced=index == 0) for probability in self.probabilities]
        joint = Moments.of(np.empty((0, 0)))
        with np.errstate(all="ignore"):
            for start in range(0, trials, BATCH):
                rows = batch[:, : min(BATCH, trials - start)]
                self.runner.fill(generator, workspace, rows)
                if len(rows) > 1:
                    defined = (np.abs(rows) < _OVERFLOW).all(axis=0)
                    joint = joint.merged(Moments.of(rows if defined.all() else rows[:, defined]))
                for counter, row in zip(counters, rows, strict=True):
                    counter.count(row)
        return Summary(self.fingerprint, index, trials, tuple(counter.tally() for counter in counters), joint)


def _defined(trials: Floats) -> Floats:
    """Without the trials that have no value."""
    all_defined = trials.min() > -_OVERFLOW and trials.max() < _OVERFLOW
    return trials if all_defined else trials[np.abs(trials) < _OVERFLOW]


class _Counter:
    """Builds one output's tally from batch after batch of trials."""

    def __init__(self, kind: str, probability: float, *, traced: bool) -> None:
        self.kind, self.probability = kind, probability
        self.early = [10**power for power in range(1, 5)] if traced else []
        self.moments = Moments.of(np.empty((1, 0)))
        self.sketch: Sketch | None = None
        self.grid: Grid | None = None
        self.batches: list[Floats] = []
        self.trace: list[Floats] = []

    def count(self, trials: Floats) -> None:
        for size in self.early:
            if size <= trials.size and (first := np.sort(_defined(trials[:size]))).size > 1:
                moments = Moments.of(first[None])
                self.trace.append(trace_row(size, moments, Sketch.of(first), self.kind, self.probability))
        traced, self.early = bool(self.early), []
        defined = _defined(trials)
        if not defined.size:
            return
        moments = Moments.of(defined[None])
        self.moments = self.moments.merged(moments)
        if self.sketch is None:
            defined.sort()
            self.sketch = sketch = Sketch.of(defined)
            self.grid = Grid.suited_to(defined)
        else:
            knots = self.sketch.knots
            sketch = self.grid.count(defined, knots) if self.grid else Sketch.of(np.sort(defined), knots)
            self.sketch = self.sketch.merged(sketch)
        if trials.size == BATCH:
            row = trace_row(BATCH, moments, sketch, self.kind, self.probability)
            self.batches.append(row[1:])
            self.trace += [row] if traced else []

    def tally(self) -> Tally:
        batches = Moments.of(np.reshape(self.batches, (-1, 4)).T)
        return Tally(self.moments, self.sketch, batches, np.reshape(self.trace, (-1, 5)))


def run_chunk(budget: Budget, index: int) -> Summary:
    """Run one chunk of a budget that has its seed. The same budget and index always give the same summary."""
    return Plan(budget).run(index)
