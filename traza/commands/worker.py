"""`traza worker`: runs a Celery worker for Monte Carlo jobs."""

import argparse
import os
import sys

from traza.installation import startup


def _processes(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 1000:
        raise argparse.ArgumentTypeError("give a number from 1 to 1000")
    return int(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--concurrency", type=_processes, metavar="N", help="processes to run (default: one a core)"
    )


def run(arguments: argparse.Namespace) -> int:
    startup.set_up_django()
    from django.conf import settings
    from django.db import connection

    from lab.simulations.tasks import KeepWaking
    from lab.simulations.work import warm_up
    from traza.celery import app
    from uncertainty.evaluation import cores

    if not settings.REDIS_URL:
        sys.exit(
            "A worker needs REDIS_URL and DATABASE_URL. Without them 'traza serve' runs workers of its own."
        )
    startup.require_migrated()
    connection.close()  # the pool's processes open their own
    warm_up()
    if hasattr(os, "nice"):
        os.nice(10)  # web requests get the processor first
    app.steps["consumer"].add(KeepWaking)
    processes = f"--concurrency={arguments.concurrency or cores()}"
    app.worker_main(["worker", "--loglevel=WARNING", "--without-gossip", "--without-mingle", processes])
    return 0
