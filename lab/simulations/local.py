"""Worker processes beside the web server, for a laboratory with no Redis."""

import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing.process import BaseProcess

from lab.simulations import limits
from uncertainty.evaluation import cores

logger = logging.getLogger(__name__)

IDLE_SECONDS = 0.1
MOST_WORKERS = 4


@contextmanager
def local_workers() -> Iterator[None]:
    """Keep one worker a core running, replacing any that dies."""
    stopping = threading.Event()
    workers = [_start() for _ in range(limits.LOCAL_WORKERS or min(cores(), MOST_WORKERS))]

    def supervise() -> None:
        while not stopping.wait(2):
            workers[:] = [worker if worker.is_alive() else _start() for worker in workers]

    supervisor = threading.Thread(target=supervise, daemon=True)
    supervisor.start()
    try:
        yield
    finally:
        stopping.set()
        supervisor.join()
        for worker in workers:
            worker.terminate()
        for worker in workers:
            worker.join()


def _start() -> BaseProcess:
    # Spawned and not forked: it works on every system, and shares no database connection.
    process = multiprocessing.get_context("spawn").Process(target=_work, name="traza-worker", daemon=True)
    process.start()
    return process


def _work() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which then stops its workers
    import django
    from django.db import Error, connection

    django.setup()
    from lab.simulations.leases import pending
    from lab.simulations.work import warm_up, work_once

    if hasattr(os, "nice"):
        os.nice(10)  # web requests get the processor first
    warm_up()
    server = multiprocessing.parent_process()
    while server and server.is_alive():
        try:
            if not (pending().exists() and work_once()):  # the cheaper question first: most turns are idle
                time.sleep(IDLE_SECONDS)
        except Error as error:
            logger.warning("A worker cannot use the database (%s), and will try again.", error)
            connection.close()
            time.sleep(2)
