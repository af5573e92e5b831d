"""Pages, and the commands that read everything, in a laboratory of 10,000 and then 100,000 certificates.

Pages are timed through Django's whole request cycle in one process, with PostgreSQL on loopback. The floor is
the page that asks the database for least. Other sizes: python -m benchmarks.scale 1000 5000
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from random import Random

from benchmarks.report import head, row
from tests import servers

ROUNDS = 100  # with fewer, one stall of the machine is the 95th percentile
FLOOR = "/password/"
PAGES = {
    "Floor": [FLOOR],
    "Home": ["/"],
    "Lists": ["/instruments/", "/certificates/", "/measurements/", "/customers/", "/trail/", "/reviews/"],
    "Lists, filtered": [
        "/instruments/?show=due",
        "/certificates/?status=valid&issued=year",
        "/certificates/?verdict=fail",
        "/trail/?subject_type=equipment.customer",
    ],
    "Lists, sorted": [
        "/instruments/?sort=serial",
        "/instruments/?sort=-customer__search_text",
        "/certificates/?sort=item_name",
        "/measurements/?sort=instrument__search_text",
        "/customers/?sort=-count",
    ],
    "Lists, page 100": ["/instruments/?page=100", "/certificates/?page=100", "/trail/?page=100"],
    "Lists, searched": [
        "/instruments/?q={serial}",
        "/instruments/?q=termometro",
        "/certificates/?q={serial}",
        "/measurements/?q={serial}",
        "/measurements/?q=balance",
        "/trail/?q=N-{n:06}",
        "/trail/?q=approved",
    ],
    "Search box": [
        "/search/?q={serial}",
        "/search/?q=N-{n:06}",
        "/search/?q=micrometer",
        "/search/?q=nowhere",
    ],
    "Records": [
        "/instruments/{key}/",
        "/certificates/{key}/",
        "/measurements/{key}/",
        "/customers/1500/",
        "/instruments/1/",
        "/trail/?record=certificates.certificate:{key}",
    ],
}


def main(size: int) -> None:
    from django.db import connection
    from django.test import Client
    from django.test.utils import CaptureQueriesContext

    from benchmarks.years import FIRST
    from lab.accounts.models import User

    client, chance = Client(HTTP_HOST="localhost"), Random(1)
    client.force_login(User.objects.get(username="marta"))

    def visit(pattern: str) -> float:
        n = chance.randrange(1, size)
        address, start = (
            pattern.format(n=n, key=FIRST + n, serial=f"{n * 7919 % 10000019:08}"),
            time.perf_counter(),
        )
        assert client.get(address, follow=True).status_code == 200, address
        return 1000 * (time.perf_counter() - start)

    head(
        "Pages", "Slowest of them", "Median / ms", "95th percentile / ms", "Median over the floor", "Queries"
    )
    floor = 0.0
    for group, patterns in PAGES.items():
        timed, queries = [], []
        for pattern in patterns:
            with CaptureQueriesContext(connection) as captured:
                visit(pattern)
            queries.append(len(captured))
            times = [visit(pattern) for _round in range(ROUNDS)]
            timed.append(
                (statistics.quantiles(times, n=20, method="inclusive")[-1], statistics.median(times), pattern)
            )
        p95, median, slowest = max(timed)
        floor = floor or median
        row(
            group,
            f"`{slowest}`",
            f"{median:.0f}",
            f"{p95:.0f}",
            f"{median / floor:.0f}",
            " ".join(map(str, queries)),
        )


def _command(environment: dict[str, str], *words: object) -> None:
    start = time.perf_counter()
    process = subprocess.Popen(["traza", *map(str, words)], env=environment, stdout=subprocess.DEVNULL)
    _pid, status, usage = os.wait4(process.pid, 0)
    assert status == 0, f"traza {words[0]} failed"
    row(words[0], f"{time.perf_counter() - start:.0f}", round(usage.ru_maxrss * 1024 / 1e6))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name, servers.postgresql() as server:
        folder = Path(name)
        environment = servers.clean_environment(folder / "data") | server.new_database()
        servers.python(environment, "tests.scripts.migrate")
        for size in map(int, sys.argv[1:] or (10_000, 100_000)):
            servers.python(environment, "benchmarks.years", size)
            print(f"\n{size} certificates{servers.python(environment, 'benchmarks.scale', size)}", flush=True)
            head("Command", "Time / s", "Peak memory / MB")
            _command(environment, "export", folder / "export")
            shutil.rmtree(folder / "export")
            _command(environment, "backup", folder / f"{size}.zip")
            _command(environment, "verify")
