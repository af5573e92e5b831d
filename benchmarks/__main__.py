"""Runs the benchmarks and prints their tables. scripts/benchmark sets up what they need."""

import argparse
import os
import platform
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

PARTS = ("speed", "memory", "jobs", "live_results", "accuracy")


def _processor() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    return next(
        (line.partition(": ")[2] for line in lines if line.startswith("model name")), platform.machine()
    )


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
    status = 0
    for part in parts:
        print(f"\n## {part}", flush=True)
        status |= subprocess.run([sys.executable, "-m", f"benchmarks.{part}"]).returncode
    return status


if __name__ == "__main__":
    sys.exit(main())
