"""What a worker does, local or Celery: take a span of chunks, run them, hand in their summaries."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

import django.db
from django.db.models.functions import Now
from django.utils.translation import gettext_noop

from lab.simulations import leases
from lab.simulations.models import Job, Span
from uncertainty import Budget, BudgetError, evaluate
from uncertainty.messages import Message
from uncertainty.montecarlo import Plan, Simulation, Summary

logger = logging.getLogger(__name__)

CRASHED = Message(gettext_noop("The run stopped on an internal error, which is in the server's log."))


def warm_up() -> None:
    """Units and scipy take a second or two to load, which the first job should not wait for."""
    inputs = {"x": {"readings": [1, 2], "unit": "mm"}}
    evaluate(Budget.from_data({"model": "y = x", "inputs": inputs}), monte_carlo=False)


def work_once(on_taking: Callable[[], None] | None = None) -> bool:
    """Run one span. False if there was none to run."""
    span = leases.take()
    if span is None:
        return False
    if on_taking:
        on_taking()
    this_job = leases.pending().filter(pk=span.job_id)
    try:
        with leases.renewing(span):
            hand_in(span, *run(span))
    except Job.DoesNotExist:
        pass  # its readings changed just as it was taken
    except BudgetError as error:
        leases.stop(this_job, Job.State.FAILED, error.message)
    except django.db.Error:
        raise  # not the job's fault: its span comes round again
    except Exception:
        logger.exception("Monte Carlo job %s failed", span.job_id)
        leases.stop(this_job, Job.State.FAILED, CRASHED)
    return True


@lru_cache(maxsize=4)
def _plan(job_id: int, fingerprint: str) -> Plan:
    budget = Job.objects.values_list("budget", flat=True).get(pk=job_id, fingerprint=fingerprint)
    return Plan(Budget.from_data(budget))


def run(span: Span) -> tuple[list[Summary], float]:
    """The summaries of a span's chunks, and the seconds that one took."""
    job, summaries = span.job, []
    plan = _plan(job.pk, job.fingerprint)
    # With all earlier chunks in hand, a worker can see an adaptive run settle, and spare itself the rest.
    so_far = Simulation.from_bytes(plan, job.summary) if plan.adaptive and span.first == job.merged else None
    began = time.perf_counter()
    for index in range(span.first, span.first + span.count):
        summaries.append(plan.run(index))
        if so_far:
            so_far.add(index, summaries[-1])
            if so_far.done:
                break
    return summaries, (time.perf_counter() - began) / len(summaries)


def hand_in(span: Span, summaries: Sequence[Summary], chunk_seconds: float) -> None:
    """Merge what can be merged, and keep the rest. A span that is late or comes twice changes nothing."""
    plan, packed = _plan(span.job_id, span.job.fingerprint), _packed(summaries)
    with leases.brief_transaction():
        job = leases.pending().select_for_update().defer("budget").filter(pk=span.job_id).first()
        if job is None or span.first < job.merged:
            return
        if span.first > job.merged:
            job.spans.filter(first=span.first).update(summaries=packed)
            return
        simulation = Simulation.from_bytes(plan, job.summary)
        waiting = job.spans.values_list("summaries", flat=True)
        while summaries:
            for summary in summaries:
                simulation.add(summary.index, summary)
            stored = None if simulation.done else waiting.filter(first=simulation.merged).first()
            summaries = list(_unpacked(bytes(stored or b"")))
        job.chunk_seconds = (chunk_seconds + (job.chunk_seconds or chunk_seconds)) / 2
        _record(job, simulation)


def _record(job: Job, simulation: Simulation) -> None:
    job.wanted, job.merged, job.updated_at = simulation.wanted, simulation.merged, Now()
    # An adaptive run can raise its estimate of what is left; the bar never moves back.
    job.progress = max(job.progress, simulation.progress)
    if simulation.done:
        job.state, job.result, job.summary = Job.State.DONE, simulation.result().to_data(), b""
        job.spans.all().delete()
    else:
        job.summary = simulation.to_bytes()
        job.spans.filter(first__lt=job.merged).delete()
    job.save()


def _packed(summaries: Sequence[Summary]) -> bytes:
    return b"".join(len(data).to_bytes(4) + data for data in map(Summary.to_bytes, summaries))


def _unpacked(packed: bytes) -> Iterator[Summary]:
    end = 0
    while end < len(packed):
        start, end = end + 4, end + 4 + int.from_bytes(packed[end : end + 4])
        yield Summary.from_bytes(packed[start:end])
