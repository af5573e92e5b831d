"""Celery's part: messages that say only "there may be work"."""

import logging
import threading
import time

from celery import shared_task
from django.conf import settings
from django.db import close_old_connections
from kombu.exceptions import OperationalError

from lab.simulations.work import work_once

logger = logging.getLogger(__name__)

# A task gives its place back after this long, so that a worker can shut down in good time.
TURN_SECONDS = 3
WAKE_UP_SECONDS = 5

_SENDING = threading.Lock()


@shared_task(name="traza.work")
def work() -> None:
    close_old_connections()
    ends = time.monotonic() + TURN_SECONDS
    recruited = False
    while work_once():
        if not recruited:
            recruited = True
            wake_workers()  # each worker that finds work calls one more
        if time.monotonic() > ends:
            wake_workers()
            return


def wake_workers() -> None:
    """Returns at once: a broker that is down must not hold up a page. Local workers look for themselves."""
    if settings.REDIS_URL and _SENDING.acquire(blocking=False):
        threading.Thread(target=_send, daemon=True).start()


def _send() -> None:
    try:
        work.apply_async(retry=False, expires=2 * WAKE_UP_SECONDS)
    except OperationalError as error:
        logger.warning("Redis cannot be reached (%s). Jobs wait in the database until it is back.", error)
    finally:
        _SENDING.release()


def keep_waking() -> None:
    """Runs beside each Celery worker, so that a lost message or an abandoned chunk only delays a job."""
    while True:
        wake_workers()
        time.sleep(WAKE_UP_SECONDS)
