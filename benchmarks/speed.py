"""Traza beside Suncal and MetroloPy, on the same models in one run."""

import json
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any

from benchmarks.contenders import PROGRAMS
from benchmarks.models import MODELS, trials_of
from benchmarks.report import head, row

PEERS = Path(__file__).resolve().parent.parent / "build/peers/bin/python"
REPEATS = 3


def measure(program: str, model: str) -> dict[str, Any]:
    python = sys.executable if program.startswith("Traza") else str(PEERS)
    command = [python, "-m", "benchmarks.contenders", program, model, str(REPEATS)]
    return dict(json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout))


def main() -> None:
    print(f"Seconds, the median of {REPEATS} runs, and peak memory.")
    head("Model", "Trials", *PROGRAMS, "Faster peer over Traza, 1 and 2 threads")
    for model in MODELS:
        runs = [measure(program, model) for program in PROGRAMS]
        ours = runs[-1]["figures"]
        assert runs[-2]["figures"] == ours, "the number of threads changed the result"
        for program, run in zip(PROGRAMS, runs, strict=True):
            gaps = [abs(theirs - our) for theirs, our in zip(run["figures"], ours, strict=True)]
            assert max(gaps) < 0.01 * ours[0], f"{program} ran another {model}: {run['figures']}, not {ours}"
        times = [statistics.median(run["seconds"]) for run in runs]
        cells = [f"{time:.2f} s, {run['megabytes']} MB" for time, run in zip(times, runs, strict=True)]
        row(
            model,
            f"{trials_of(model):.0e}",
            *cells,
            ", ".join(f"{min(times[:2]) / t:.1f}" for t in times[2:]),
        )


if __name__ == "__main__":
    main()
