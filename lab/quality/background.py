"""What a web process does between requests: log failed jobs, and write and send mail.

Any number of processes may do it at once.
"""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

import django.db

from lab.quality.incidents import log
from lab.quality.mail import sending, smtp, writing
from lab.quality.models import MailSettings
from lab.quality.software.running import fingerprint
from lab.simulations.models import Job

logger = logging.getLogger(__name__)

SECONDS = 5
# Reminders take longer to gather, and are not urgent.
REMINDERS_EVERY = 120


def run_once(*, reminders: bool = True) -> bool:
    """Log failures, then write and send mail. Returns whether reminders were gathered."""
    log.store_waiting()
    log.failed_jobs(Job.objects.all())
    settings = MailSettings.in_use()
    if settings is None:
        return False
    if settings.sends_reviews:
        writing.review_requests(settings)
    if settings.sends_reminders:
        writing.impact_reviews(settings)
        if reminders:
            writing.reminders(settings)
    sending.send_waiting(settings)
    return reminders and settings.sends_reminders


@contextmanager
def running_in_background() -> Iterator[None]:
    stopping = threading.Event()

    def keep_going() -> None:
        fingerprint()  # of the code that this process started with, whatever an upgrade puts on the disk
        reminders_at = 0
        for turn in count():
            if stopping.wait(SECONDS):
                return
            try:
                if run_once(reminders=turn >= reminders_at):
                    reminders_at = turn + REMINDERS_EVERY
            except django.db.Error as error:
                logger.warning("Mail cannot use the database (%s), and will try again.", error)
            except Exception as error:
                logger.exception("A round of mail failed")
                log.crashed(error, __name__)
                stopping.wait(SECONDS * REMINDERS_EVERY)
            finally:
                django.db.close_old_connections()

    thread = threading.Thread(target=keep_going, name="traza-rounds", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        thread.join(smtp.TIMEOUT)  # so that a message on its way is marked as sent
