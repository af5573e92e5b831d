"""Real processes, disturbed in the middle of a run. Each run must end as one undisturbed thread's does."""

import base64
import json
import os
import signal
from pathlib import Path

import pytest
from redis import Redis

from tests import servers
from uncertainty import Budget, evaluate


def budget(trials):
    inputs = {"a": {"value": 1, "u": 0.1}, "b": {"value": 2, "resolution": 0.5}}
    return {"model": "y = a*b", "inputs": inputs, "monte_carlo": {"trials": trials, "seed": 7}}


LARGE, SMALL = budget(150_000_000), budget(100_000)


@pytest.fixture(scope="module")
def large():
    return evaluate(Budget.from_data(LARGE), workers=1).to_data()


@pytest.fixture(scope="module")
def small():
    return evaluate(Budget.from_data(SMALL), workers=1).to_data()


@pytest.fixture
def lab(server):
    server.keep_workers(2)
    return server


def test_with_no_worker_readings_save_the_page_says_so_and_only_json_waits(server):
    server.keep_workers(0)
    typed = {"reading": "99.80", "parallelism": "99.80", "temperature": "20", "warmer_by": "0.2"}
    outcomes = server.diego.fill_cells(
        1, lambda key: next((typed[part] for part in key if part in typed), "")
    )
    assert len(outcomes) == 22
    assert server.rows("SELECT typed FROM measurements_reading WHERE name = 'reading'") == [("99.80",)] * 10
    servers.wait_for(
        lambda: "No worker is running" in server.diego.post("/measurements/1/results/"), "the notice", 30
    )
    with Redis(port=server.redis_port, host="127.0.0.1") as redis:
        messages = [json.loads(message) for message in redis.lrange("celery", 0, -1)]
    assert {message["content-type"] for message in messages} == {"application/json"}
    assert [json.loads(base64.b64decode(message["body"]))[:2] for message in messages] == [[[], {}]] * 2
    server.keep_workers(2)
    servers.wait_for(
        lambda: "<progress" not in server.diego.post("/measurements/1/results/"), "the result", 60
    )
    assert server.rows("SELECT state FROM simulations_job WHERE owner NOT LIKE 'calc%'") == [("done",)]


def test_a_large_job_spreads_over_all_workers_and_a_small_one_overtakes_it(lab, small):
    huge = lab.simulate(budget(10**9))
    number = lab.diego.path.split("/")[2]
    servers.wait_for(lambda: len(huge.held()) == 2, "both workers to join in", 30)
    assert lab.simulate(SMALL).result() == small
    assert huge.field("state") == "pending"
    lab.diego.post(f"/calculator/{number}/simulate/", stop="")
    assert lab.rows("SELECT id FROM simulations_span") == []


def test_a_worker_process_killed_in_a_chunk_is_replaced(lab, large):
    run = lab.simulate(LARGE)
    os.kill(run.freeze_a_worker(), signal.SIGKILL)
    assert run.result() == large


def test_a_chunk_delivered_twice_counts_once(lab, large):
    run = lab.simulate(LARGE)
    slow = run.freeze_a_worker()
    try:
        servers.wait_for(lambda: slow not in run.held(), "its span to go to the other worker", 30)
    finally:
        os.kill(slow, signal.SIGCONT)
    assert run.result() == large


def test_redis_restarted_empty_loses_no_job(lab, large, small):
    run = lab.simulate(LARGE)
    run.wait_until_under_way()
    lab.redis.popen.kill()
    lab.redis.popen.wait()
    asked_meanwhile = lab.simulate(SMALL)
    lab.start_redis()
    assert (run.result(), asked_meanwhile.result()) == (large, small)
    # By now no task from before is running, so only a worker that has reconnected can take this.
    servers.wait_for(lambda: not lab.rows("SELECT id FROM simulations_span"), "the workers to rest", 30)
    assert lab.simulate(SMALL).result() == small


def test_the_web_process_and_a_whole_worker_killed_together(lab, large):
    run = lab.simulate(LARGE)
    host = os.getpgid(run.freeze_a_worker())
    assert host in [worker.popen.pid for worker in lab.workers]
    os.killpg(host, signal.SIGKILL)
    lab.site.web.popen.kill()
    lab.site.web.popen.wait()
    lab.start_web()
    assert run.result() == large
    assert "Monte Carlo has not been run" not in lab.diego.get(lab.diego.path)


def is_running(pid):
    status = Path(f"/proc/{pid}/status")
    try:
        return "zombie" not in status.read_text()
    except OSError:
        return False


def test_the_embedded_server_killed_leaves_no_worker_behind_and_carries_on(embedded, large):
    run = embedded.simulate(LARGE)
    servers.wait_for(lambda: len(run.held()) == 2, "both workers to join in", 60)
    workers = list(run.held())
    os.kill(run.freeze_a_worker(), signal.SIGKILL)
    embedded.site.web.popen.kill()
    servers.wait_for(lambda: not any(map(is_running, workers)), "the workers to follow", 30)
    assert run.field("state") == "pending"
    embedded.start_web()
    assert run.result() == large
