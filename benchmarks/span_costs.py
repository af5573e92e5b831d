"""What the database costs a worker for each span. benchmarks/jobs.py runs it while no worker is running."""

import statistics
import time

from benchmarks.models import budget
from lab.simulations import jobs, leases, work
from uncertainty import Budget


def main() -> None:
    jobs.keep_running("benchmark", [Budget.from_data(budget("caliper", 150_000_000))])
    spans = []
    while True:
        began = time.perf_counter()
        if not (span := leases.take()):
            break
        taken = time.perf_counter()
        summaries, chunk_seconds = work.run(span)
        run = time.perf_counter()
        size = sum(len(summary.to_bytes()) for summary in summaries)
        packed = time.perf_counter()
        work.hand_in(span, summaries, chunk_seconds)
        # Handing in packs the summaries too, before it takes the lock.
        locked = time.perf_counter() - packed - (packed - run)
        spans.append(
            (span.count, size / 1000, *(1000 * t for t in (taken - began, run - taken, packed - run, locked)))
        )
    print(
        "A span of the caliper: {:.0f} chunks, {:.0f} kB; take {:.1f} ms, run {:.0f} ms, pack {:.1f} ms, "
        "merge and commit {:.1f} ms".format(*map(statistics.median, zip(*spans, strict=True)))
    )
