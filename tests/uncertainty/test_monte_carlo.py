import json
import math
import random
import subprocess
import sys

import numpy as np
import pytest
from scipy import optimize, stats

from uncertainty import Budget, BudgetError, evaluate
from uncertainty.montecarlo import Simulation, Summary, run_chunk
from uncertainty.montecarlo.chunks import CHUNK, Plan
from uncertainty.montecarlo.counting import BATCH

NORMAL = {"value": 0, "u": 1}
FLAT = {"value": 0, "distribution": "rectangular", "u": 1}
MIXED = {
    "model": "y = a*b + c\nz = a - d",
    "inputs": {
        "a": {"readings": [1.0, 1.2, 0.9, 1.1, 1.0, 0.8, 1.3], "resolution": 0.1},
        "b": {"value": 2, "u": 0.1},
        "c": {"distribution": "gamma", "shape": 3, "scale": 0.1},
        "d": {"value": 0, "resolution": 1},
    },
    "correlations": [["b", "d", 0.4]],
    "monte_carlo": {"trials": 3_200_000, "seed": 0},
}


@pytest.fixture(scope="module")
def mixed():
    budget = Budget.from_data(MIXED)
    return budget, evaluate(budget, workers=1)


def test_the_number_of_threads_changes_nothing(mixed):
    budget, alone = mixed
    assert evaluate(budget, workers=4) == alone


def test_stored_chunks_in_any_order_and_twice_give_the_same_result(mixed):
    budget, alone = mixed
    stored = Budget.from_data(json.loads(json.dumps(budget.to_data(), sort_keys=True)))
    chunks = {index: run_chunk(stored, index).to_bytes() for index in range(4)}
    state, arrived = b"", []
    for index in (2, 0, 0, 3, 1, 2):
        arrived.append(index)
        simulation = Simulation.from_bytes(budget, state)
        for known in arrived:
            simulation.add(known, Summary.from_bytes(chunks[known]))
        state = simulation.to_bytes()
    assert (simulation.done, simulation.merged, simulation.trials, simulation.progress) == (
        True,
        4,
        3_200_000,
        1,
    )
    assert Simulation.from_bytes(budget, state).result() == alone


def test_the_order_of_a_budgets_keys_changes_no_draw():
    inputs = {"a": NORMAL, "b": FLAT, "c": {"value": 1, "u": 3}}
    figures = [
        evaluate(Budget.from_data({"inputs": order, "monte_carlo": {"trials": 1000, "seed": 5}}))
        .outputs["y"]
        .monte_carlo
        for order in (inputs, dict(reversed(inputs.items())))
    ]
    assert figures[0] == figures[1]


def test_an_adaptive_run_ignores_surplus_chunks_and_meets_its_tolerance():
    budget = Budget.from_data({"inputs": {"x": {"value": 0, "u": 5}}, "monte_carlo": {"seed": 2}})
    fractions = []
    result = evaluate(budget, progress=fractions.append)
    simulated = result.outputs["y"].monte_carlo
    assert (simulated.converged, fractions[-1], len(fractions)) == (True, 1, simulated.trials // CHUNK)
    assert simulated.trials > CHUNK
    assert simulated.symmetric == pytest.approx((-10, 10), abs=0.05 / 2)
    simulation, plan = Simulation(budget), Plan(budget)
    for index in reversed(range(simulated.trials // CHUNK + 2)):
        simulation.add(index, plan.run(index))
    assert simulation.result() == result


def test_a_run_that_reaches_its_limit_is_complete_but_not_converged(result_of):
    result = result_of(
        "y = x", {"x": NORMAL}, trials="adaptive", monte_carlo={"digits": 4, "max_trials": 1_500_000}
    )
    simulated = result.outputs["y"].monte_carlo
    assert (simulated.trials, simulated.converged) == (1_500_000, False)
    assert [warning.code for warning in result.warnings] == ["not_converged"]


def test_a_chunk_of_another_budget_is_never_merged():
    budget = Budget.from_data({"inputs": {"x": NORMAL}, "monte_carlo": {"trials": 100, "seed": 1}})
    stale = run_chunk(budget.with_monte_carlo(seed=2), 0)
    with pytest.raises(ValueError, match="not chunk 0 of this budget"):
        Simulation(budget).add(0, stale)
    with pytest.raises(ValueError, match="another budget"):
        Simulation.from_bytes(budget, stale.to_bytes())
    with pytest.raises(ValueError, match="not a Monte Carlo summary"):
        Summary.from_bytes(stale.to_bytes()[:-9])


def test_a_drawn_seed_is_reported_and_repeats_the_run_without_global_state():
    budget = Budget.from_data({"inputs": {"x": NORMAL}, "monte_carlo": {"trials": 1000}})
    before = random.getstate(), np.random.get_state()[1].tolist()
    first = evaluate(budget)
    assert evaluate(budget.with_monte_carlo(seed=first.outputs["y"].monte_carlo.seed)) == first
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before
    with pytest.raises(BudgetError, match="needs a seed"):
        Simulation(budget)


@pytest.mark.parametrize(
    ("model", "given"),
    [
        ("y = x", NORMAL),
        ("y = x", NORMAL | {"distribution": "t", "dof": 1}),
        ("y = x", NORMAL | {"distribution": "t", "dof": 2}),
        ("y = x", NORMAL | {"distribution": "t", "dof": 4}),
        ("y = x", NORMAL | {"distribution": "arcsine"}),
        ("y = x", {"value": 1, "distribution": "exponential"}),
        ("y = exp(3*x)", NORMAL),
        ("y = x^2", NORMAL),
        ("y = max(x, 0)", NORMAL),
        ("y = x", {"value": 1e9, "u": 1e-3}),
        ("y = x", {"samples": [1, 2, 2, 7]}),
    ],
)
def test_the_summary_agrees_with_a_full_sort_far_within_the_noise(model, given):
    budget = Budget.from_data(
        {"model": model, "inputs": {"x": given}, "monte_carlo": {"trials": 2 * CHUNK, "seed": 4}}
    )
    simulation, kept = Simulation(budget), []
    for index in range(2):
        kept += [rows[0].copy() for rows in simulation.plan.batches(index)]
        simulation.add(index, simulation.plan.run(index))
    y, departures = simulation.result().outputs["y"], np.sort(np.concatenate(kept))
    trials, count = y.value + departures, 2 * CHUNK
    slack = round(0.15 * math.sqrt(count * 0.02275))
    for end, share in zip(y.monte_carlo.symmetric, (0.02275, 0.97725), strict=True):
        assert trials[round(share * count) - slack] <= end <= trials[round(share * count) + slack]
    inside, (low, high) = round(0.9545 * count), y.monte_carlo.shortest
    assert np.count_nonzero((low <= trials) & (trials <= high)) >= inside - 2 * slack
    assert high - low == pytest.approx((trials[inside:] - trials[:-inside]).min(), rel=2e-3)
    if y.monte_carlo.u is not None:
        assert (y.monte_carlo.mean, y.monte_carlo.u) == pytest.approx(
            (trials.mean(), departures.std(ddof=1)), rel=1e-9
        )


def test_the_shortest_interval_of_a_skewed_output_has_equal_density_at_its_ends(y_of):
    law = stats.gamma(4)
    start = optimize.brentq(lambda a: law.pdf(law.ppf(a)) - law.pdf(law.ppf(a + 0.9545)), 1e-6, 0.04)
    y = y_of("y = x", {"x": {"distribution": "gamma", "shape": 4, "scale": 1}}, trials=4 * CHUNK)
    assert y.monte_carlo.shortest == pytest.approx(law.ppf([start, start + 0.9545]), abs=0.015)


def test_the_histogram_and_the_trace_describe_the_trials(y_of):
    simulated = y_of("y = x", {"x": {"value": 5, "u": 2}}, trials=CHUNK + BATCH).monte_carlo
    edges = np.array(simulated.histogram.edges)
    assert simulated.histogram.densities == pytest.approx(
        np.diff(stats.norm.cdf(edges, 5, 2)) / np.diff(edges), abs=0.005
    )
    assert [point.trials for point in simulated.trace] == [10, 100, 1000, 10**4, 10**5, 10**6, 1_100_000]
    assert all(abs(point.mean - 5) < 4 * 2 / math.sqrt(point.trials) for point in simulated.trace)
    assert simulated.trace[-1].interval == simulated.symmetric


def test_moments_that_do_not_exist_are_none(y_of):
    two, three = (y_of("y = x", {"x": {"readings": r}}, trials=10**5) for r in ([1, 2], [1, 2, 3]))
    assert (two.monte_carlo.mean, two.monte_carlo.u, two.validation.En) == (None, None, None)
    assert (three.monte_carlo.mean, three.monte_carlo.u) == (pytest.approx(2, abs=0.05), None)


def test_trials_with_no_value_are_counted_and_left_out(result_of):
    result = result_of(
        "y = sqrt(x)", {"x": {"distribution": "rectangular", "lower": -1, "upper": 3}}, trials=CHUNK
    )
    simulated = result.outputs["y"].monte_carlo
    assert simulated.undefined_trials == pytest.approx(CHUNK / 4, rel=0.01)
    assert simulated.mean == pytest.approx(2 / math.sqrt(3), abs=0.002)
    assert "undefined_trials" in {warning.code for warning in result.warnings}


def test_a_model_with_no_value_in_any_trial_is_refused(refusal_of):
    assert "no value" in refusal_of("y = sqrt(1e-30 - x^2)", {"x": NORMAL}, trials="adaptive")


def test_validation_follows_clause_8_for_a_rectangle(y_of):
    validation = y_of("y = x", {"x": FLAT}, trials=CHUNK).validation
    gap = 2 - 0.9545 * math.sqrt(3)
    assert (validation.d_low, validation.d_high) == pytest.approx((gap, gap), abs=0.003)
    assert (validation.tolerance, validation.validated, validation.u_agrees, validation.excess) == (
        0.05,
        False,
        True,
        0,
    )
    assert validation.En < 0.01


def test_excess_is_how_far_monte_carlo_reaches_outside(y_of):
    y = y_of("y = x", {"x": {"value": 1, "distribution": "exponential"}}, trials=CHUNK)
    assert y.validation.excess == pytest.approx((-math.log(0.02275) - 3) / 2, abs=0.01)


def test_a_fixed_k_is_validated_at_the_probability_it_gives(y_of):
    y = y_of("y = x", {"x": NORMAL}, coverage={"k": 3}, trials=CHUNK)
    assert (y.validation.validated, y.validation.interval) == (True, pytest.approx((-3, 3), abs=0.04))
    assert y.monte_carlo.symmetric == pytest.approx((-2, 2), abs=0.01)


def test_reporting_by_monte_carlo_gives_a_lopsided_interval_as_it_is():
    data = {
        "model": "y = x^2",
        "inputs": {"x": NORMAL},
        "coverage": {"method": "monte_carlo", "probability": 0.95},
    }
    budget = Budget.from_data(data).with_monte_carlo(trials=CHUNK, seed=1)
    early = evaluate(budget, monte_carlo=False).outputs["y"]
    assert (early.provisional, early.u) == (True, 0)
    y = evaluate(budget).outputs["y"]
    assert (y.provisional, y.coverage_method) == (False, "monte_carlo")
    # Chi-squared with one degree of freedom: mean 1, variance 2, and 95 % from 0.001 to 5.024.
    assert (y.value, y.u, y.U) == pytest.approx((1, math.sqrt(2), 4.024), rel=0.01)
    assert y.statement == "y = 1.0, [0.0, 5.1], p ≈ 95 %"


def test_reporting_by_monte_carlo_keeps_a_symmetric_result_symmetric(y_of):
    y = y_of("y = x", {"x": FLAT}, coverage={"method": "monte_carlo"}, trials=CHUNK)
    assert y.statement == "y = 0.0 ± 1.7, k = 1.65, p ≈ 95 %"


@pytest.mark.parametrize(
    ("second", "r", "blended"),
    [
        (FLAT, 0.9, False),
        (FLAT, -1, False),
        ({"value": 1, "distribution": "exponential"}, -0.8, False),
        (NORMAL | {"distribution": "t", "dof": 8}, 0.6, False),
        ({"samples": [0, 1, 1, 5]}, 0.5, False),
        (NORMAL, 1, True),
    ],
)
def test_draws_have_the_stated_pearson_coefficient(result_of, second, r, blended):
    keys = {"correlations": [["a", "b", r]], "coverage": {"method": "monte_carlo"}, "trials": CHUNK}
    result = result_of("p = a\nq = b", {"a": FLAT, "b": second}, **keys)
    assert result.correlations["p"]["q"] == pytest.approx(r, abs=0.003)
    assert ("correlation_shape" in {warning.code for warning in result.warnings}) == blended
    assert result.outputs["p"].monte_carlo.symmetric[1] == pytest.approx(0.9545 * math.sqrt(3), abs=0.005)


def test_simultaneous_readings_act_as_one_series(y_of):
    a, b = np.array([1.0, 2.0, 4.0, 3.0, 6.0]), np.array([1.5, 1.0, 3.0, 3.5, 4.0])
    y = y_of(
        "y = a - b", {"a": {"readings": a}, "b": {"readings": b}}, simultaneous=[["a", "b"]], trials=CHUNK
    )
    interval = stats.t.interval(0.9545, 4, (a - b).mean(), stats.sem(a - b))
    assert (y.value - y.U, y.value + y.U) == pytest.approx(interval)
    assert y.monte_carlo.symmetric == pytest.approx(interval, abs=0.015)


def test_a_chunk_from_a_fresh_process_is_the_same_chunk(mixed):
    script = (
        "import json, sys; from uncertainty import Budget; from uncertainty.montecarlo import run_chunk;"
        "sys.stdout.buffer.write(run_chunk(Budget.from_data(json.load(sys.stdin)), 3).to_bytes())"
    )
    elsewhere = subprocess.run(
        [sys.executable, "-c", script], input=json.dumps(MIXED).encode(), capture_output=True
    )
    assert elsewhere.stdout == run_chunk(mixed[0], 3).to_bytes()


def test_a_result_with_neither_u_is_not_stated_as_exact(y_of):
    y = y_of("y = x^2", {"x": {"readings": [-1, 0, 1]}}, trials=10**5, coverage={"method": "monte_carlo"})
    assert (y.gum.u, y.monte_carlo.u) == (0, None)
    assert y.u == pytest.approx(y.U / 2, rel=1e-4)
