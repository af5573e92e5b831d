"""The whole `traza evaluate` command on the caliper, start-up and both intervals included."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.models import budget
from benchmarks.report import head, row


def main() -> None:
    head("Trials", "Seconds", "Peak memory")
    with tempfile.TemporaryDirectory() as folder:
        for trials in (10**6, 10**7, 10**8, 10**9):
            path = Path(folder, "caliper.json")
            path.write_text(json.dumps(budget("caliper", trials)))
            began = time.perf_counter()
            command = [sys.executable, "-m", "traza", "evaluate", "--json", str(path)]
            with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
                assert process.stdout
                figures = json.load(process.stdout)["outputs"]["y"]["monte_carlo"]
                usage = os.wait4(process.pid, 0)[2]
            assert (figures["trials"], len(figures["symmetric"] + figures["shortest"])) == (trials, 4)
            row(
                f"{trials:.0e}",
                f"{time.perf_counter() - began:.2f}",
                f"{usage.ru_maxrss * 1024 / 1e6:.0f} MB",
            )


if __name__ == "__main__":
    main()
