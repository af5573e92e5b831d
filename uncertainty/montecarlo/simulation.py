"""Merges the chunks of a budget and decides when there are enough (JCGM 101 7.9)."""

import math
from dataclasses import replace

import numpy as np

from uncertainty import advice
from uncertainty.assembly import Correlations, Simulated
from uncertainty.budget import Budget
from uncertainty.correlation import label
from uncertainty.distributions import StudentT
from uncertainty.gum import Propagated
from uncertainty.messages import excerpt, gettext_noop, refusal
from uncertainty.montecarlo.chunks import Plan
from uncertainty.montecarlo.counting import trace_row
from uncertainty.montecarlo.sketch import Sketch
from uncertainty.montecarlo.summary import Summary, Tally
from uncertainty.results import Histogram, Interval, MonteCarloResult, Result, TracePoint
from uncertainty.rounding import numerical_tolerance

_BINS = 100
# The scatter of fewer batches than this is too rough a guide to stop on.
_LEAST_BATCHES = 10


class Simulation:
    """The state of one Monte Carlo run.

    Chunks are merged strictly by index, and the run ends at the first chunk that settles it. So the result
    does not depend on the order of arrival, on the number of workers, or on chunks that were not needed.
    """

    def __init__(self, budget: Budget | Plan) -> None:
        self.plan = budget if isinstance(budget, Plan) else Plan(budget)
        self._outputs = list(self.plan.analysis.propagation.outputs.values())
        self._state: Summary | None = None
        self._waiting: dict[int, Summary] = {}
        self._needed = 1.0 if self.plan.adaptive else math.inf

    @property
    def merged(self) -> int:
        """How many leading chunks are merged."""
        return self._state.index + 1 if self._state else 0

    @property
    def trials(self) -> int:
        return self._state.trials if self._state else 0

    @property
    def done(self) -> bool:
        return self.merged >= self.wanted

    @property
    def wanted(self) -> int:
        """Chunks 0 to wanted − 1 are worth running. An adaptive run revises this after every chunk."""
        return math.ceil(min(self._needed, self.plan.most_chunks))

    @property
    def progress(self) -> float:
        return 1.0 if self.done else self.merged / self.wanted

    def add(self, index: int, summary: Summary) -> None:
        """Take a chunk, in any order. One that is already in, or no longer needed, is ignored."""
        if summary.fingerprint != self.plan.fingerprint or summary.index != index:
            raise ValueError(f"This summary is not chunk {index} of this budget.")
        if index >= self.merged:
            self._waiting.setdefault(index, summary)
        while not self.done and self.merged in self._waiting:
            chunk = self._waiting.pop(self.merged)
            state = self._state.merged(chunk) if self._state else chunk
            self._advance(self._traced(state) if math.log10(state.trials).is_integer() else state)
        if self.done:
            self._waiting.clear()

    def to_bytes(self) -> bytes:
        """The merged state. Chunks from `merged` on are not in it, and must be added again."""
        return self._state.to_bytes() if self._state else b""

    @classmethod
    def from_bytes(cls, budget: Budget | Plan, data: bytes | memoryview) -> "Simulation":
        simulation = cls(budget)
        if data:
            state = Summary.from_bytes(bytes(data))
            if state.fingerprint != simulation.plan.fingerprint:
                raise ValueError("This state belongs to another budget.")
            simulation._advance(state)
        return simulation

    def _advance(self, state: Summary) -> None:
        self._state = state
        if self.plan.adaptive:
            shortfall = max(map(self._shortfall, self._outputs, state.tallies))
            self._needed = self.merged if shortfall <= 1 else self.merged * shortfall

    def _traced(self, state: Summary) -> Summary:
        tallies = []
        for tally, probability in zip(state.tallies, self.plan.probabilities, strict=True):
            if tally.sketch and state.trials not in tally.trace[:, 0]:
                row = trace_row(
                    state.trials, tally.moments, tally.sketch.interval(self.plan.kind, probability)
                )
                tally = replace(tally, trace=np.vstack([tally.trace, row]))
            tallies.append(tally)
        return replace(state, tallies=tuple(tallies))

    def _least_dof(self, output: Propagated) -> float:
        """The least dof of a t source in this output. A mean needs more than 1, a variance more than 2."""
        felt = (c.draws for c, x in output.contributions.items() if c.u and (x or not output.linear))
        return min((draws.dof for draws in felt if isinstance(draws, StudentT)), default=math.inf)

    def _shortfall(self, output: Propagated, tally: Tally) -> float:
        """How many times the present trials it would take for twice the scatter to be δ/5 (JCGM 101 8.2)."""
        if tally.sketch is None:
            return 1.0  # no trial has a value, and more would not help
        if tally.batches.count < _LEAST_BATCHES:
            return 2.0
        has_u = self._least_dof(output) > 2
        low, high = tally.sketch.symmetric(0.6827)
        u = float(tally.moments.sd[0]) if has_u else (high - low) / 2
        budget = self.plan.analysis.budget
        # δ is the validation's, unless the GUM's u is not reported or says nothing of the real spread.
        if budget.coverage.method != "monte_carlo" and output.u > (high - low) / 4:
            u = output.u
        goal = numerical_tolerance(u, budget.monte_carlo.digits) / 5
        scatter = 2 * float(tally.batches.sd[0 if has_u else 2 :].max()) / math.sqrt(tally.batches.count)
        return min(scatter / goal, 1e6) ** 2 if goal and u > output.noise else 1.0

    def result(self) -> Result:
        """The full result, from the chunks merged so far. With none it is the GUM's alone."""
        if self._state is None:
            return self.plan.analysis.result()
        state = self._traced(self._state)
        simulated = {
            output.name: self._simulated(output, tally, probability)
            for output, tally, probability in zip(
                self._outputs, state.tallies, self.plan.probabilities, strict=True
            )
        }
        notes = [
            advice.warning("correlation_shape", ", ".join(map(label, sampler.members[:10])))
            for sampler in self.plan.runner.joint
            if sampler.blended
        ]
        return self.plan.analysis.result(simulated, self._correlations(state), notes)

    def _correlations(self, state: Summary) -> Correlations | None:
        """The correlations of the outputs in the trials, where it is the trials that are reported."""
        if self.plan.analysis.budget.coverage.method != "monte_carlo" or not state.joint.count:
            return None
        norms = np.sqrt(np.diag(state.joint.products))
        exists = [
            norm > 0 and self._least_dof(output) > 2
            for norm, output in zip(norms, self._outputs, strict=True)
        ]

        def between(i: int, j: int) -> float | None:
            if not (exists[i] and exists[j]):
                return None
            return float(np.clip(state.joint.products[i, j] / norms[i] / norms[j], -1, 1))

        names = list(enumerate(output.name for output in self._outputs))
        return {a: {b: between(i, j) for j, b in names if j != i} for i, a in names}

    def _simulated(self, output: Propagated, tally: Tally, probability: float) -> Simulated:
        sketch, centre, dof = tally.sketch, output.value, self._least_dof(output)
        if sketch is None or tally.moments.count < 2:
            raise refusal(
                gettext_noop(
                    "'%(name)s' has no value in the Monte Carlo trials. "
                    "Give its inputs distributions that stay where the model is defined."
                ),
                name=excerpt(output.name),
            )

        def placed(interval: Interval) -> Interval:
            return centre + interval[0], centre + interval[1]

        trace = [
            TracePoint(
                trials=int(trials),
                mean=centre + mean if dof > 1 else None,
                u=u if dof > 2 else None,
                interval=placed((low, high)),
            )
            for trials, mean, u, low, high in tally.trace.tolist()
        ]
        stated = self.plan.analysis.budget.coverage.probability
        figures = MonteCarloResult(
            trials=self.trials,
            seed=self.plan.seed,
            converged=self._shortfall(output, tally) <= 1,
            undefined_trials=self.trials - tally.moments.count,
            mean=trace[-1].mean,
            u=trace[-1].u,
            median=centre + float(sketch.quantile(0.5)),
            symmetric=placed(sketch.symmetric(stated)),
            shortest=placed(sketch.shortest(stated)),
            histogram=_histogram(sketch, centre, stated),
            trace=trace,
        )
        return Simulated(figures, trace[-1].interval, lambda x: _probability_up_to(sketch, x - centre))


def _probability_up_to(sketch: Sketch, x: float) -> float:
    return float(sketch.cdf(np.array([min(max(x, -1e200), 1e200)]))[0])


def _histogram(sketch: Sketch, centre: float, probability: float) -> Histogram:
    """The body of the distribution: all but the last 0.01 % of each tail, or less where tails are heavy."""
    low, high = sketch.symmetric(max(probability, 0.95))
    least, most = sketch.symmetric(max(probability, 0.9998))
    edges = np.linspace(max(least, low - (high - low) / 2), min(most, high + (high - low) / 2), _BINS + 1)
    if edges[1] - edges[0] < 1e-200:
        return Histogram(edges=[], densities=[])
    cumulative = sketch.cdf(np.r_[np.nextafter(edges[0], -np.inf), edges[1:]])
    densities = np.diff(cumulative).clip(0) / (edges[1] - edges[0])
    return Histogram(edges=(centre + edges).tolist(), densities=densities.tolist())
