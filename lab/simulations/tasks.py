"""Celery's part: messages that say only "there may be work"."""

import logging
import threading
import time
from typing import Any

from celery import bootsteps, current_app, shared_task
from django.conf import settings
from django.db import close_old_connections
from kombu import Producer
from kombu.exceptions import KombuError
from redis import RedisError

from lab.simulations import leases, limits
from lab.simulations.work import work_once

logger = logging.getLogger(__name__)

# A task gives its place back after this long, so that a worker can shut down in good time.
TURN_SECONDS = 3
# Idle workers take wake-ups at once. If this many are waiting, all are busy and more would only pile up.
ENOUGH_WAITING = 2

_SENDING = threading.Lock()
_ASKED = threading.Event()


@shared_task(name="traza.work")
def work() -> None:
    close_old_connections()
    ends = time.monotonic() + TURN_SECONDS
    while work_once(on_taking=_wake_more_workers):
        if time.monotonic() > ends:
            wake_workers()
            return


def _wake_more_workers() -> None:
    """Wake more workers if work is left. Each of those does the same, so their number grows fast."""
    if leases.ready().exists():
        wake_workers()


def wake_workers() -> None:
    """Returns at once: a broker that is down must not hold up a page. Local workers look for themselves."""
    if settings.REDIS_URL:
        _ASKED.set()
        if _SENDING.acquire(blocking=False):
            threading.Thread(target=_send_as_asked, daemon=True).start()


def _send_as_asked() -> None:
    try:
        _ASKED.clear()
        _send(ENOUGH_WAITING)
    finally:
        _SENDING.release()
    if _ASKED.is_set():  # for a job that the wake-ups just sent may have come too early to see
        wake_workers()


def _send(wanted: int) -> None:
    try:
        with current_app.connection_for_write(settings.REDIS_URL) as connection:
            connection.ensure_connection(max_retries=0)
            channel: Any = connection.default_channel
            queue, producer = channel.queue_declare(current_app.conf.task_default_queue), Producer(channel)
            for _ in range(wanted - queue.message_count):
                work.apply_async(producer=producer, retry=False)
    except (KombuError, RedisError, OSError) as error:
        logger.warning("Redis cannot be reached (%s). Jobs wait in the database until it is back.", error)


class KeepWaking(bootsteps.StartStopStep):
    """Wakes a worker whenever it connects and then at every pulse, so a lost message only delays a job.

    It runs in Celery's own event loop. A thread could hold a lock at the moment the pool forks.
    """

    requires = ("celery.worker.consumer.tasks:Tasks",)
    entry: Any = None

    def start(self, parent: Any) -> None:
        _send(1)
        self.entry = parent.timer.call_repeatedly(limits.PULSE.total_seconds(), _send, (1,))

    def stop(self, parent: Any) -> None:
        if self.entry:
            self.entry.cancel()
