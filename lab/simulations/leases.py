"""Leases spans of chunks to workers. Times are the database's, so hosts' clocks need not agree."""

import logging
import os
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import django.db
from django.db import connection, transaction
from django.db.models import F, Q, QuerySet
from django.db.models.functions import Now
from django.utils.translation import gettext_noop

from lab.simulations import limits
from lab.simulations.models import Job, Span
from uncertainty.messages import Message
from uncertainty.version import VERSION

logger = logging.getLogger(__name__)

# Long enough to outweigh its two transactions, and short enough for a new job to get its turn.
SPAN_SECONDS = 0.25
ABANDONED = Message(gettext_noop("Workers kept stopping during this run. Check the server's memory and log."))


def pending() -> QuerySet[Job]:
    """The unfinished jobs of this engine version. Another version would draw other numbers."""
    return Job.objects.filter(state=Job.State.PENDING, engine=VERSION)


def held() -> QuerySet[Span]:
    return Span.objects.filter(summaries=None, held_until__gte=Now())


def _overdue() -> QuerySet[Span]:
    return Span.objects.filter(summaries=None, held_until__lt=Now())


def ready() -> QuerySet[Job]:
    return pending().filter(Q(handed_out__lt=F("wanted")) | Q(pk__in=_overdue().values("job")))


@contextmanager
def brief_transaction() -> Iterator[None]:
    """A transaction that PostgreSQL ends if the worker freezes or vanishes, to free the job's lock."""
    outermost = not connection.in_atomic_block
    with transaction.atomic():
        if outermost and connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute(
                    "SELECT set_config('idle_in_transaction_session_timeout', %s, true)",
                    [f"{2 * limits.LEASE.total_seconds():.0f}s"],
                )
        yield


def take() -> Span | None:
    """Lease the next span, with its job as it stood then. None if there is nothing to do."""
    while ready().exists():  # looking takes no lock, so idle workers never hold up a typist
        with brief_transaction():
            # The job that has had least time goes first, so a small one never waits behind a large one.
            queue = ready().defer("budget").order_by(F("handed_out") * F("chunk_seconds"), "pk")
            job = queue.select_for_update(skip_locked=True).first() or queue.select_for_update().first()
            if job and (span := _lease(job)):
                return span
    return None


def _lease(job: Job) -> Span | None:
    span = _overdue().filter(job=job).order_by("first").first()
    if span is None:
        size = max(1, int(SPAN_SECONDS / job.chunk_seconds)) if job.chunk_seconds else 1
        span = Span(first=job.handed_out, count=min(size, job.wanted - job.handed_out))
        if span.count < 1:  # another worker took the overdue span while this one waited for the lock
            return None
        job.handed_out += span.count
    if span.attempts >= limits.MOST_ATTEMPTS:
        stop(pending().filter(pk=job.pk), Job.State.FAILED, ABANDONED)
        return None
    span.job, span.worker = job, f"{socket.gethostname()}:{os.getpid()}"[-100:]
    span.attempts += 1
    span.held_until = Now() + limits.LEASE
    span.save()
    # A worker between two spans holds none, so the count is lowered gradually.
    job.crew, job.updated_at = max(held().count(), 0.95 * job.crew), Now()
    job.save(update_fields=["handed_out", "crew", "updated_at"])
    return span


def renew(span: Span) -> None:
    Span.objects.filter(pk=span.pk).update(held_until=Now() + limits.LEASE)


@contextmanager
def renewing(span: Span) -> Iterator[None]:
    """Keep the lease while this process lives, however slow the model is."""
    finished = threading.Event()

    def keep() -> None:
        for _ in range(limits.LONGEST_SPAN // limits.PULSE):
            if finished.wait(limits.PULSE.total_seconds()):
                return
            try:
                renew(span)
            except django.db.Error as error:
                logger.warning("A worker could not renew its lease (%s).", error)
            finally:
                connection.close()

    threading.Thread(target=keep, daemon=True).start()
    try:
        yield
    finally:
        finished.set()


def locked_keys(jobs: QuerySet[Job]) -> list[int]:
    """Lock the jobs in key order, before their spans, so that no span is added to a job being removed."""
    return list(jobs.select_for_update().order_by("pk").values_list("pk", flat=True))


@transaction.atomic
def stop(jobs: QuerySet[Job], state: Job.State, why: Message) -> None:
    keys = locked_keys(jobs)
    Job.objects.filter(pk__in=keys).update(state=state, failure=why.to_data(), summary=b"")
    Span.objects.filter(job__in=keys).delete()
