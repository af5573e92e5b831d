"""How long approval takes, from the press of the button to a stored, signed certificate.

The floor is WeasyPrint writing one line of text in the same run.
"""

import statistics
import tempfile
import time
from pathlib import Path

from benchmarks.report import head, row
from tests import servers

ROUNDS = 5


def main(points: int) -> None:
    from weasyprint import HTML

    from certificates.issuing import approval
    from certificates.review.review import Review
    from tests import laboratory

    builder = laboratory.found()
    blocks = builder.standard(kind="pieces", description="Blocks", tag="GB", unit="mm", drift_limit="30 nm")
    pieces = [{"nominal": size, "result": 0, "U": "0.0001", "k": 2} for size in (5, 10, 20, 30, 50, 100)]
    builder.certificate(blocks, "Institute", "1", 9, meaning="correction", points=pieces)
    nominals = [5 * number for number in range(1, points + 1)]
    terms = {"decision_rule": "simple", "agreed_by": "Pilar", "agreed_on": builder.days_ago(1)}
    times, floors = [], []
    for _round in range(ROUNDS + 1):
        item, version = laboratory.caliper(builder, tolerance="0.03"), laboratory.approved(builder, "caliper")
        session = builder.open(item, version, {"blocks": [blocks]}, points=nominals, **terms)
        readings = " ".join(f"{nominal}.00 {nominal}.01 " * 5 for nominal in nominals)
        builder.type_in(
            session, reading=readings, parallelism=laboratory.PARALLELISM, temperature="20 20", warmer_by=0
        )
        seen = Review.of(builder.submit(session)).digest
        start = time.perf_counter()
        approval.approve(session, by=builder.manager, seen=seen)
        middle = time.perf_counter()
        HTML(string="One line").write_pdf()
        times.append(middle - start)
        floors.append(time.perf_counter() - middle)
    head(
        "Points",
        "First approval / s",
        "Later ones, median / s",
        "Slowest of those / s",
        "Median over the floor",
    )
    median = statistics.median(times[1:])
    row(
        points,
        f"{times[0]:.2f}",
        f"{median:.2f}",
        f"{max(times[1:]):.2f}",
        f"{median / statistics.median(floors):.0f}",
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        environment = servers.clean_environment(Path(folder))
        servers.python(environment, "tests.scripts.migrate")
        print(servers.python(environment, "benchmarks.issuing", 20))
