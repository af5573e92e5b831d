"""Runs the benchmarks and prints their tables. scripts/benchmark sets up what they need."""

import argparse
import os
import platform
import signal
import subprocess
import sys
import threading
from importlib.metadata import version
from pathlib import Path

PARTS = (
    "speed",
    "reference_functions",
    "memory",
    "jobs",
    "live_results",
    "accuracy",
    "issuing",
    "typists",
    "scale",
)


def _processor() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    return next(
        (line.partition(": ")[2] for line in lines if line.startswith("model name")), platform.machine()
    )


def _ticks() -> list[int]:
    """The processors' time by use, ending with what was stolen for other virtual machines."""
    return [int(word) for word in Path("/proc/stat").read_text().split()[1:9]]


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)} (default: all)")
    parts = parser.parse_args().parts or PARTS
    if unknown := [part for part in parts if part not in PARTS]:
        parser.error(f"there is no part '{unknown[0]}'; choose from {', '.join(PARTS)}")
    print(
        f"{_processor()}, {len(os.sched_getaffinity(0))} cores, load {os.getloadavg()[0]:.1f}; "
        f"Python {platform.python_version()}, numpy {version('numpy')}"
    )
    # Ctrl-C reaches the running part too, which must be left the time to stop its servers.
    interrupted = threading.Event()
    signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    status = 0
    for part in parts:
        print(f"\n## {part}", flush=True)
        before = _ticks()
        status |= subprocess.run([sys.executable, "-m", f"benchmarks.{part}"]).returncode
        if interrupted.is_set():
            return 130
        spent = [now - then for now, then in zip(_ticks(), before, strict=True)]
        print(f"\nA hypervisor took {spent[-1] / sum(spent):.0%} of the processors' time during this part.")
    return status


if __name__ == "__main__":
    sys.exit(main())
