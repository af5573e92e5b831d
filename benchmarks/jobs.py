"""Jobs through the pages of a running server, on local and on Celery workers, one and two of each."""

import json
import tempfile
import time
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any

from benchmarks.models import MODELS, budget, trials_of
from benchmarks.report import head, milliseconds, peak_megabytes, row
from tests import servers
from tests.installation import Installation, Run
from uncertainty import Budget, evaluate

Rows = list[list[str]]

POINTS = 20
RESULTS = "/measurements/1/results/"
# The pause of the session's page between two requests for its results.
POLL_SECONDS = 0.7


@cache
def undisturbed(model: str, trials: int) -> Any:
    return evaluate(Budget.from_data(budget(model, trials))).to_data()


def timed_run(lab: Installation, model: str, trials: int) -> float:
    """From pressing Run Monte Carlo until the result is stored."""
    expected, number = undisturbed(model, trials), lab.diego.open_budget(budget(model, trials))
    began = time.perf_counter()
    lab.diego.post(f"/calculator/{number}/simulate/")
    result = Run(lab, f"calculation:{number}").result(600)
    seconds = time.perf_counter() - began
    assert result == expected, f"the workers' {model} differs from that of traza evaluate"
    return seconds


def timed_request(lab: Installation, times: list[float]) -> str:
    began = time.perf_counter()
    page = lab.diego.post(RESULTS)
    times.append(time.perf_counter() - began)
    return str(page)


def session(lab: Installation) -> list[str]:
    """All points at once, polled as the page polls."""
    lab.database.execute("DELETE FROM simulations_job")
    lab.database.commit()
    busy: list[float] = []
    idle: list[float] = []
    began = time.perf_counter()
    while "<progress" in timed_request(lab, busy):
        time.sleep(POLL_SECONDS)
    seconds = time.perf_counter() - began
    for _ in busy:
        timed_request(lab, idle)
    runs = [
        json.loads(text)["outputs"]["e"]["monte_carlo"]
        for (text,) in lab.rows("SELECT result FROM simulations_job")
    ]
    assert [run["converged"] for run in runs] == [True] * POINTS
    return [
        f"{seconds:.1f}",
        f"{sum(run['trials'] for run in runs):.2e}",
        milliseconds(busy),
        milliseconds(idle),
    ]


def beside_a_huge_job(lab: Installation) -> list[str]:
    began = time.perf_counter()
    huge = lab.simulate(budget("caliper", 10**9))
    servers.wait_for(lambda: len(huge.held()) == 2, "both workers to join in")
    workers, small = list(huge.held()), timed_run(lab, "caliper", 10**6)
    huge.result(600)
    return [f"{time.perf_counter() - began:.1f}", f"{small:.2f}", f"{max(map(peak_megabytes, workers))} MB"]


def set_workers(lab: Installation, number: int) -> None:
    if "REDIS_URL" in lab.environment:
        lab.keep_workers(number)
    elif lab.environment["TRAZA_LOCAL_WORKERS"] != str(number):
        lab.site.web.stop()
        lab.environment["TRAZA_LOCAL_WORKERS"] = str(number)
        lab.start_web()
    warming = lab.simulate(budget("caliper", 10**9))
    servers.wait_for(lambda: len(warming.held()) == number, "the workers to start")
    lab.diego.post(f"{lab.diego.path}simulate/", stop="")
    time.sleep(0.5)


def measure(models: Rows, sessions: Rows, huge: Rows) -> None:
    for mode in ("local", "Celery"):
        with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
            lab = Installation(Path(folder), stack, TRAZA_LOCAL_WORKERS="1")
            if mode == "Celery":
                lab.use_servers()
            lab.found("benchmarks.long_session", POINTS)
            lab.diego.fill_cells(
                1,
                lambda key: (
                    f"{5 * key[3] + 0.01 * (key[4] % 3):.2f}" if key[0] == "reading" and key[4] > 4 else ""
                ),
            )
            if mode == "Celery":
                print(servers.python(lab.environment, "benchmarks.span_costs"), end="")
            for number in (1, 2):
                set_workers(lab, number)
                name = f"{number} {mode}"
                sizes = [("caliper", 10**7), *((model, 5 * trials_of(model)) for model in MODELS)]
                models.append([name, *(f"{timed_run(lab, *size):.2f}" for size in sizes)])
                sessions.append([name, *session(lab)])
            if mode == "Celery":
                huge.append([name, *beside_a_huge_job(lab)])


def main() -> None:
    captions = {
        "Seconds for a job.": [
            "caliper, 1e+07",
            *(f"{model}, {5 * trials_of(model):.0e}" for model in MODELS),
        ],
        f"A caliper session of {POINTS} points. Its results page in ms, median / slowest.": [
            "Seconds",
            "Trials",
            "Page meanwhile",
            "Page afterwards",
        ],
        "10⁹ trials of the caliper.": ["Seconds", "10⁶ trials asked meanwhile, s", "Peak of a worker"],
    }
    tables: list[Rows] = [[] for _ in captions]
    try:
        measure(*tables)
    finally:
        for (caption, titles), rows in zip(captions.items(), tables, strict=True):
            print(f"\n{caption}")
            head("Workers", *titles)
            for cells in rows:
                row(*cells)


if __name__ == "__main__":
    main()
