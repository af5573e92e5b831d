"""The summary's own error at 10⁹ trials, where no sort would fit in memory.

The trials are drawn a second time and counted against each reported end. That gives the end's rank in a full
sort. Its distance from the rank that was asked for is printed in standard errors of the Monte Carlo noise.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from benchmarks.models import MODELS
from benchmarks.report import head, row
from uncertainty import Budget, evaluate
from uncertainty.evaluation import cores
from uncertainty.montecarlo import Plan

TRIALS = 10**9
PROBABILITY = 0.9545
STANDARD = {"value": 0, "u": 1}
OUTPUTS: dict[str, dict[str, Any]] = {
    "caliper": MODELS["caliper"],
    "t, 1 degree of freedom": {"model": "y = x", "inputs": {"x": STANDARD | {"distribution": "t", "dof": 1}}},
    "t, 2 degrees of freedom": {
        "model": "y = x",
        "inputs": {"x": STANDARD | {"distribution": "t", "dof": 2}},
    },
    "exp(x), skewed": {"model": "y = exp(x)", "inputs": {"x": STANDARD}},
    "10⁷ ± 10⁻³": {"model": "y = x", "inputs": {"x": {"value": 1e7, "u": 1e-3}}},
}


def errors(data: dict[str, Any]) -> list[float]:
    """Of the two symmetric ends, and of the share of the trials that the shortest interval holds."""
    settings = {"coverage": {"probability": PROBABILITY}, "monte_carlo": {"trials": TRIALS, "seed": 1}}
    budget = Budget.from_data(data | settings)
    output, plan = evaluate(budget).outputs["y"], Plan(budget)
    assert output.monte_carlo
    ends = [end - output.value for end in (*output.monte_carlo.symmetric, *output.monte_carlo.shortest)]

    def ranks(index: int) -> Any:
        return np.sum(
            [[np.count_nonzero(rows < end) for end in ends] for rows in plan.batches(index)], axis=0
        )

    with ThreadPoolExecutor(cores()) as pool:
        low, high, start, stop = np.sum(list(pool.map(ranks, range(plan.most_chunks))), axis=0) / TRIALS
    pairs = [(low, (1 - PROBABILITY) / 2), (high, (1 + PROBABILITY) / 2), (stop - start, PROBABILITY)]
    return [abs(found - asked) / math.sqrt(asked * (1 - asked) / TRIALS) for found, asked in pairs]


def main() -> None:
    head("Output", "Low end", "High end", "Share inside the shortest interval")
    for name, data in OUTPUTS.items():
        row(name, *(f"{error:.2f}" for error in errors(data)))


if __name__ == "__main__":
    main()
