"""One chunk of trials: a pure function of the budget and the chunk's index."""

import hashlib
import json
from collections.abc import Iterator

import numpy as np

from uncertainty.assembly import Analysis
from uncertainty.budget import Budget
from uncertainty.distributions import Floats
from uncertainty.messages import gettext_noop, refusal
from uncertainty.montecarlo.counting import BATCH, Counter, Scratch, with_values
from uncertainty.montecarlo.summary import Moments, Summary
from uncertainty.montecarlo.trials import TrialRunner

CHUNK = 1_000_000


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
        self.most_trials = settings.most_trials
        self.most_chunks = -(-self.most_trials // CHUNK)
        self.probabilities = [factor.probability for factor in self.analysis.factors.values()]
        self.runner = TrialRunner(self.analysis.propagation)
        self.fingerprint = hashlib.sha256(json.dumps(budget.to_data(), sort_keys=True).encode()).digest()[:16]

    def _trials_in(self, index: int) -> int:
        if not 0 <= index < self.most_chunks:
            raise IndexError(f"This simulation has {self.most_chunks} chunks, and so no chunk {index}.")
        return min(CHUNK, self.most_trials - index * CHUNK)

    def batches(self, index: int) -> Iterator[Floats]:
        """A chunk's trials, a row for each output, as departures from the GUM. Each overwrites the last."""
        trials, seed = self._trials_in(index), np.random.SeedSequence(self.seed, spawn_key=(index,))
        generator = np.random.Generator(np.random.SFC64(seed))
        at_once = min(max(BATCH, self.runner.block), trials)
        workspace, room = self.runner.workspace(), np.empty((len(self.probabilities), at_once))
        for start in range(0, trials, at_once):
            rows = room[:, : min(at_once, trials - start)]
            self.runner.fill(generator, workspace, rows)
            yield from (rows[:, first : first + BATCH] for first in range(0, rows.shape[1], BATCH))

    def run(self, index: int) -> Summary:
        trials = self._trials_in(index)
        scratch, joint = Scratch(min(BATCH, trials)), Moments.of(np.empty((0, 0)))
        counters = [Counter(self.kind, p, scratch, traced=index == 0) for p in self.probabilities]
        with np.errstate(all="ignore"):
            for rows in self.batches(index):
                if len(rows) > 1:
                    joint = joint.merged(with_values(rows)[1])
                for counter, row in zip(counters, rows, strict=True):
                    counter.count(row)
        return Summary(self.fingerprint, index, trials, tuple(counter.tally() for counter in counters), joint)


def run_chunk(budget: Budget, index: int) -> Summary:
    """Run one chunk of a budget that has its seed. The same budget and index always give the same summary."""
    return Plan(budget).run(index)
