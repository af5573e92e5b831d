import argparse
import sys
import threading

from traza import startup


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--concurrency", type=int, metavar="N", help="processes to run (default: one a core)")


def run(arguments: argparse.Namespace) -> int:
    startup.set_up_django()
    from celery.signals import worker_ready
    from django.conf import settings
    from django.db import connection

    from lab.simulations.tasks import keep_waking
    from traza.celery import app

    if not settings.REDIS_URL:
        sys.exit(
            "A worker needs REDIS_URL and DATABASE_URL. Without them 'traza serve' runs workers of its own."
        )
    startup.require_migrated()
    connection.close()  # the pool's processes open their own
    worker_ready.connect(lambda **_: threading.Thread(target=keep_waking, daemon=True).start(), weak=False)
    options = [f"--concurrency={arguments.concurrency}"] if arguments.concurrency else []
    app.worker_main(["worker", "--loglevel=WARNING", "--without-gossip", "--without-mingle", *options])
    return 0
