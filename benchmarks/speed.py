"""Traza beside Suncal and MetroloPy, on the same models in one run."""

import json
import statistics
import sys
from contextlib import ExitStack
from pathlib import Path
from subprocess import PIPE, Popen
from typing import Any

from benchmarks.contenders import PROGRAMS
from benchmarks.models import MODELS, trials_of
from benchmarks.report import head, row

PEERS = Path(__file__).resolve().parent.parent / "build/peers/bin/python"
REPEATS = 5


def measure(model: str) -> list[list[dict[str, Any]]]:
    """Each program's runs. They take turns, so that a slow spell of the machine falls on all of them."""
    with ExitStack() as stack:
        pipes = []
        for program in PROGRAMS:
            python = sys.executable if program.startswith("Traza") else str(PEERS)
            command = [python, "-m", "benchmarks.contenders", program, model]
            process = stack.enter_context(Popen(command, stdin=PIPE, stdout=PIPE, text=True))
            assert process.stdin
            assert process.stdout
            pipes.append((process.stdin, process.stdout))
        assert all(answers.readline() == "ready\n" for _, answers in pipes)
        runs: list[list[dict[str, Any]]] = [[] for _ in pipes]
        for _ in range(REPEATS):
            for (orders, answers), own in zip(pipes, runs, strict=True):
                print(file=orders, flush=True)
                own.append(json.loads(answers.readline()))
    return runs


def main() -> None:
    print(f"Seconds, the median of {REPEATS} runs, and peak memory.")
    head("Model", "Trials", *PROGRAMS, "Faster peer over Traza, 1 and 2 threads")
    for model in MODELS:
        repeated = measure(model)
        runs = [own[-1] for own in repeated]
        ours = runs[-1]["figures"]
        assert runs[-2]["figures"] == ours, "the number of threads changed the result"
        for program, run in zip(PROGRAMS, runs, strict=True):
            gaps = [abs(theirs - our) for theirs, our in zip(run["figures"], ours, strict=True)]
            assert max(gaps) < 0.01 * ours[0], f"{program} ran another {model}: {run['figures']}, not {ours}"
        times = [statistics.median(run["seconds"] for run in own) for own in repeated]
        cells = [f"{time:.2f} s, {run['megabytes']} MB" for time, run in zip(times, runs, strict=True)]
        row(
            model,
            f"{trials_of(model):.0e}",
            *cells,
            ", ".join(f"{min(times[:2]) / t:.1f}" for t in times[2:]),
        )


if __name__ == "__main__":
    main()
