"""The one function behind every number: a budget in, a result out."""

import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from uncertainty.assembly import Analysis
from uncertainty.budget import Budget
from uncertainty.montecarlo import Simulation, Summary
from uncertainty.results import Result

Progress = Callable[[float], None]


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def evaluate(
    budget: Budget, *, monte_carlo: bool = True, progress: Progress | None = None, workers: int | None = None
) -> Result:
    """Evaluate a budget by the GUM and, unless told not to, by Monte Carlo. Raises BudgetError.

    `progress` is called with the fraction done after each chunk. `workers` is the number of threads, by
    default one for each core; the result does not depend on it.
    """
    if not monte_carlo or budget.monte_carlo.trials == 0:
        return Analysis(budget).result()
    simulation, workers = Simulation(budget.seeded()), workers or cores()
    running: dict[int, Future[Summary]] = {}
    # numpy releases the interpreter's lock while it draws, computes and sorts, so threads run side by side.
    pool = ThreadPoolExecutor(workers)
    try:
        while not simulation.done:
            first = simulation.merged
            # Idle cores run ahead of an adaptive run's first estimate of its length.
            last = min(max(simulation.wanted, workers), first + 2 * workers, simulation.plan.most_chunks)
            for index in range(first, last):
                if index not in running:
                    running[index] = pool.submit(simulation.plan.run, index)
            simulation.add(first, running.pop(first).result())
            if progress:
                progress(simulation.progress)
    finally:
        pool.shutdown(cancel_futures=True)
    return simulation.result()
