from datetime import timedelta

import pytest
from django.utils import timezone

from lab.simulations import jobs, work
from lab.simulations.models import Chunk, Job
from uncertainty import Budget, evaluate
from uncertainty.montecarlo import run_chunk

pytestmark = pytest.mark.django_db


def budget(u=1, model="y = x", trials=2_500_000):
    inputs = {"x": {"value": 0, "u": u}}
    return Budget.from_data({"model": model, "inputs": inputs, "monte_carlo": {"trials": trials, "seed": 3}})


def drain():
    while work.work_once():
        pass


def test_chunks_in_any_order_and_twice_give_the_result_of_one_undisturbed_run():
    jobs.keep_running("a", [budget()])
    taken = list(iter(work.take, None))
    work.hand_in(taken[0][0].pk, 0, run_chunk(budget(), 0))
    taken = list(iter(work.take, None))
    assert len(taken) >= 2
    for job, index in [*reversed(taken), *taken]:
        work.hand_in(job.pk, index, run_chunk(budget(), index))
    assert Job.objects.get().result == evaluate(budget()).to_data()
    assert not Chunk.objects.exists()


def abandon():
    assert work.take()
    Chunk.objects.update(held_until=timezone.now() - timedelta(seconds=1))


def test_a_chunk_whose_worker_died_is_given_out_again():
    jobs.keep_running("a", [budget(trials=1000)])
    abandon()
    drain()
    assert Job.objects.get().state == "done"


def test_a_job_that_keeps_killing_workers_fails_with_a_reason_until_it_is_asked_for_again():
    jobs.keep_running("a", [budget(trials=1000)])
    for _ in range(work.MOST_ATTEMPTS):
        abandon()
    drain()
    jobs.keep_running("a", [budget(trials=1000)])
    assert "Workers kept stopping" in Job.objects.get().failure_text
    jobs.keep_running("a", [budget(trials=1000)], retry_failed=True)
    drain()
    assert Job.objects.get().state == "done"


def test_a_job_that_cannot_succeed_fails_with_its_reason():
    jobs.keep_running("a", [budget(model="y = x + z")])
    drain()
    assert "'z'" in Job.objects.get().failure_text


def test_a_late_result_never_lands_on_a_newer_budget():
    old, new = budget(u=1, trials=1000), budget(u=2, trials=1000)
    jobs.keep_running("a", [old])
    job, index = work.take()
    jobs.keep_running("a", [new])
    work.hand_in(job.pk, index, run_chunk(old, index))
    assert Job.objects.get().result is None
    drain()
    assert Job.objects.get().result["outputs"]["y"]["monte_carlo"]["u"] == pytest.approx(2, rel=0.1)


def test_a_small_job_does_not_wait_behind_a_large_one():
    jobs.keep_running("large", [budget(trials=100_000_000)])
    work.work_once()
    jobs.keep_running("small", [budget(trials=1000)])
    work.work_once()
    assert dict(Job.objects.values_list("owner", "state")) == {"large": "pending", "small": "done"}


def test_the_page_says_when_no_worker_is_running(session, as_metrologist):
    url = f"/measurements/{session.pk}/results/"
    assert "No worker is running" not in as_metrologist.post(url).text
    Job.objects.update(updated_at=timezone.now() - timedelta(minutes=1))
    assert "No worker is running" in as_metrologist.post(url).text
