"""What a worker does, local or Celery: take a chunk, run it, hand in its summary."""

import logging
from datetime import timedelta

from django.db import DatabaseError, transaction
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_noop

from lab.simulations.models import Chunk, Job
from uncertainty import Budget, BudgetError
from uncertainty.messages import Message
from uncertainty.montecarlo import Simulation, Summary, run_chunk

logger = logging.getLogger(__name__)

# A chunk not handed in by then is given out again. Running one twice is harmless.
LEASE = timedelta(seconds=30)
MOST_ATTEMPTS = 4
CRASHED = Message(gettext_noop("The run stopped on an internal error, which is in the server's log."))
ABANDONED = Message(gettext_noop("Workers kept stopping during this run. Check the server's memory and log."))


def work_once() -> bool:
    """Run one chunk. False if there was none to run."""
    taken = take()
    if taken is None:
        return False
    job, index = taken
    try:
        hand_in(job.pk, index, run_chunk(Budget.from_data(job.budget), index))
    except BudgetError as error:
        _fail(job.pk, error.message)
    except DatabaseError:
        raise  # not the job's fault: its chunk comes round again
    except Exception:
        logger.exception("Monte Carlo job %s failed", job.pk)
        _fail(job.pk, CRASHED)
    return True


def _pending() -> QuerySet[Job]:
    return Job.objects.filter(state=Job.State.PENDING)


def take() -> tuple[Job, int] | None:
    now = timezone.now()
    overdue = Chunk.objects.filter(summary=None, held_until__lt=now)
    ready = _pending().filter(handed_out__lt=F("wanted")) | _pending().filter(pk__in=overdue.values("job"))
    if not ready.exists():  # looking takes no lock, so idle workers never hold up a typist
        return None
    with transaction.atomic():
        # The job that has had least goes first, so a small one never waits behind a large one.
        job = ready.select_for_update(skip_locked=True).defer("summary").order_by("handed_out", "pk").first()
        if job is None:
            return None
        chunk = overdue.filter(job=job).order_by("index").first()
        if chunk is None:
            chunk = Chunk(job=job, index=job.handed_out, attempts=0)
            job.handed_out += 1
        if chunk.attempts >= MOST_ATTEMPTS:
            _fail(job.pk, ABANDONED)
            return None
        chunk.attempts += 1
        chunk.held_until, job.updated_at = now + LEASE, now
        chunk.save()
        job.save(update_fields=["handed_out", "updated_at"])
    return job, chunk.index


@transaction.atomic
def hand_in(job_id: int, index: int, summary: Summary) -> None:
    job = _pending().select_for_update().filter(pk=job_id).first()
    if job is None or index < job.merged:
        return
    if index > job.merged:
        job.chunks.filter(index=index).update(summary=summary.to_bytes())
        return
    simulation = Simulation.from_bytes(Budget.from_data(job.budget), bytes(job.summary))
    simulation.add(index, summary)
    for chunk in job.chunks.exclude(summary=None):
        simulation.add(chunk.index, Summary.from_bytes(bytes(chunk.summary or b"")))
    job.wanted, job.merged, job.updated_at = simulation.wanted, simulation.merged, timezone.now()
    # An adaptive run can raise its estimate of what is left; the bar never moves back.
    job.progress = max(job.progress, simulation.progress)
    if simulation.done:
        job.state, job.result, job.summary = Job.State.DONE, simulation.result().to_data(), b""
        job.chunks.all().delete()
    else:
        job.summary = simulation.to_bytes()
        job.chunks.filter(index__lt=job.merged).delete()
    job.save()


@transaction.atomic
def _fail(job_id: int, why: Message) -> None:
    _pending().filter(pk=job_id).update(state=Job.State.FAILED, failure=why.to_data(), summary=b"")
    Chunk.objects.filter(job=job_id).delete()
