import os
import subprocess
import sys
from datetime import timedelta
from queue import SimpleQueue

import pytest
from django.core.exceptions import PermissionDenied
from django.utils import timezone

from lab.simulations import jobs, leases, limits, work
from lab.simulations.models import Job, Span
from lab.simulations.progress import progress_of
from uncertainty import Budget, evaluate
from uncertainty.montecarlo import Plan

pytestmark = pytest.mark.django_db


def budget(u=1, model="y = x", trials=2_500_000):
    inputs = {"x": {"value": 0, "u": u}}
    return Budget.from_data({"model": model, "inputs": inputs, "monte_carlo": {"trials": trials, "seed": 3}})


def drain():
    while work.work_once():
        pass


def states():
    return dict(Job.objects.values_list("owner", "state"))


@pytest.mark.parametrize("chunks_a_span", [1, 3, 100])
@pytest.mark.parametrize("asked", [budget(trials=7_500_000), budget(u=7, trials="adaptive")])
def test_spans_of_any_size_in_any_order_and_twice_give_the_undisturbed_result(asked, chunks_a_span):
    jobs.keep_running("a", [asked])
    while taken := list(iter(leases.take, None)):
        finished = [(span, work.run(span)[0]) for span in taken]
        for span, summaries in [*reversed(finished), *finished]:
            work.hand_in(span, summaries, 0.99 * leases.SPAN_SECONDS / chunks_a_span)
    expected = evaluate(asked)
    assert expected.outputs["y"].monte_carlo.trials > 4_000_000
    assert Job.objects.get().result == expected.to_data()
    assert not Span.objects.exists()


def test_a_span_holds_as_many_chunks_as_fit_its_time():
    jobs.keep_running("a", [budget(trials=12_000_000)])
    first = leases.take()
    assert leases.take() is None
    work.hand_in(first, work.run(first)[0], leases.SPAN_SECONDS / 4.5)
    assert [(span.first, span.count) for span in iter(leases.take, None)] == [(1, 4), (5, 4), (9, 3)]


def abandon():
    assert leases.take()
    Span.objects.update(held_until=timezone.now() - timedelta(seconds=1))


def test_a_span_whose_worker_died_is_given_out_again():
    jobs.keep_running("a", [budget(trials=1000)])
    abandon()
    drain()
    assert states() == {"a": "done"}


def test_a_worker_on_a_slow_model_keeps_its_lease(monkeypatch):
    jobs.keep_running("a", [budget(trials=1000)])
    abandon()
    # The thread's own connection could not see this test's rows, so its request is carried out here.
    asked, renew = SimpleQueue(), leases.renew
    monkeypatch.setattr(leases, "renew", asked.put)
    monkeypatch.setattr(limits, "PULSE", timedelta(milliseconds=10))
    with leases.renewing(Span.objects.get()):
        renew(asked.get(timeout=30))
    assert leases.take() is None


def test_a_job_that_keeps_killing_workers_fails_with_a_reason_until_it_is_asked_for_again():
    jobs.keep_running("a", [budget(trials=1000)])
    for _ in range(limits.MOST_ATTEMPTS):
        abandon()
    jobs.keep_running("b", [budget(trials=1000)])
    drain()
    jobs.keep_running("a", [budget(trials=1000)])
    assert states() == {"a": "failed", "b": "done"}
    assert "Workers kept stopping" in Job.objects.get(owner="a").failure_text
    jobs.keep_running("a", [budget(trials=1000)], retry_failed=True)
    drain()
    assert states() == {"a": "done", "b": "done"}


@pytest.mark.parametrize(
    ("asked", "reason"),
    [
        (budget(model="y = x + z"), "'z'"),
        (budget(model="y = sqrt(1e-30 - x^2)", trials=1000), "has no value"),
    ],
)
def test_a_job_that_cannot_succeed_fails_once_with_its_reason(asked, reason):
    jobs.keep_running("a", [asked])
    assert work.work_once()
    jobs.keep_running("a", [asked])
    assert not work.work_once()
    assert reason in Job.objects.get().failure_text


def test_an_internal_error_fails_the_job_and_is_logged(monkeypatch, caplog):
    monkeypatch.setattr(Plan, "run", lambda *_: 1 / 0)
    jobs.keep_running("a", [budget()])
    drain()
    assert "internal error" in Job.objects.get().failure_text
    assert "ZeroDivisionError" in caplog.text


def test_too_many_trials_fail_before_any_is_run():
    jobs.keep_running("a", [budget(trials=10**9 + 1)])
    assert not work.work_once()
    assert "the limit is 1\u202f000\u202f000\u202f000" in Job.objects.get().failure_text


def test_a_late_result_never_lands_on_a_newer_budget():
    jobs.keep_running("a", [budget(u=1, trials=1000)])
    span = leases.take()
    late = work.run(span)
    jobs.keep_running("a", [budget(u=2, trials=1000)])
    work.hand_in(span, *late)
    assert Job.objects.get().result is None
    drain()
    assert Job.objects.get().result["outputs"]["y"]["monte_carlo"]["u"] == pytest.approx(2, rel=0.1)


def test_a_job_dropped_just_as_it_is_taken_is_no_error(caplog):
    jobs.keep_running("a", [budget(u=1.25)])
    assert work.work_once(on_taking=lambda: jobs.keep_running("a", []))
    assert (states(), caplog.text) == ({}, "")


def test_a_worker_leaves_the_jobs_of_another_version_alone():
    jobs.keep_running("a", [budget()])
    Job.objects.update(engine="99")
    assert not work.work_once()


def test_a_small_job_does_not_wait_behind_a_large_one():
    jobs.keep_running("large", [budget(trials=100_000_000)])
    work.work_once()
    jobs.keep_running("small", [budget(trials=1000)])
    work.work_once()
    assert states() == {"large": "pending", "small": "done"}


def test_cancelling_keeps_what_is_done_and_holds_until_the_runs_are_asked_for_again(metrologist, auditor):
    done, running, not_started = (budget(u, trials=1000) for u in (1, 2, 3))
    jobs.keep_running("a", [done, running])
    work.work_once()
    span = leases.take()
    asked = [done, running, not_started]
    with pytest.raises(PermissionDenied):
        jobs.cancel("a", asked, by=auditor)
    jobs.cancel("a", asked, by=metrologist)
    work.hand_in(span, *work.run(span))
    jobs.keep_running("a", asked)
    assert not work.work_once()
    assert [(job.state, job.failure_text) for job in Job.objects.order_by("pk")] == [
        ("done", ""),
        *[("cancelled", "Diego Vega cancelled this run.")] * 2,
    ]
    jobs.keep_running("a", asked, retry_failed=True)
    drain()
    assert [job.state for job in Job.objects.all()] == ["done"] * 3


def test_a_persons_limit_holds_runs_back_until_others_end(metrologist, manager, monkeypatch):
    monkeypatch.setattr(limits, "MOST_JOBS", 2)
    asked = [budget(u, trials=1000) for u in (1, 2, 3)]
    assert jobs.keep_running("a", asked, by=metrologist) == 1
    assert jobs.keep_running("b", asked, by=metrologist) == 3
    assert jobs.keep_running("b", asked[:2], by=manager) == 0
    work.work_once()
    assert jobs.keep_running("a", asked, by=metrologist) == 0


def timed(owner, **fields):
    jobs.keep_running(owner, [budget()])
    Job.objects.filter(owner=owner).update(**fields)
    return Job.objects.get(owner=owner)


def test_time_left_allows_for_the_other_jobs_and_the_number_of_workers():
    mine = timed("mine", wanted=100, merged=20, handed_out=20, chunk_seconds=1, crew=2)
    alone = progress_of([mine])
    assert (alone.seconds_left, alone.time_left) == (40, "About 40 s left")
    timed("short", wanted=30, merged=10, chunk_seconds=0.5)
    timed("long", wanted=1000, merged=5, chunk_seconds=2)
    # Its own 80 s, the short job's last 10 s and the long job's way from 10 s to 100 s, on two workers.
    assert progress_of([mine]).seconds_left == 90
    assert progress_of([mine]).time_left == "About 2 min left"
    assert progress_of([timed("new"), None]).time_left == "Starting"


def test_a_wrong_limit_is_refused_at_start(tmp_path):
    environment = os.environ | {"TRAZA_DATA": str(tmp_path), "TRAZA_MOST_TRIALS": "lots"}
    done = subprocess.run(
        [sys.executable, "-m", "traza", "worker"], env=environment, capture_output=True, text=True
    )
    assert done.stderr == "TRAZA_MOST_TRIALS must be a whole number from 1 to 10000000000, and is 'lots'.\n"
