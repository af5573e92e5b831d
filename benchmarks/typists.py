"""Twenty people type a reading a second each. It fails if one is lost, refused or missing from the trail."""

import statistics
import tempfile
from pathlib import Path

from benchmarks.report import head, row
from tests import servers
from tests.typists import type_at_once

if __name__ == "__main__":
    head("Way of running", "Readings saved", "Median save / ms", "95th percentile / ms")
    for mode in ("embedded", "server"):
        with tempfile.TemporaryDirectory() as folder, servers.installation(mode, Path(folder)) as site:
            times = [1000 * seconds for seconds in type_at_once(site, pause=1)]
        row(
            mode,
            len(times),
            f"{statistics.median(times):.0f}",
            f"{statistics.quantiles(times, n=20)[-1]:.0f}",
        )
