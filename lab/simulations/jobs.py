"""Asking for Monte Carlo runs, and finding their results."""

from collections.abc import Iterable
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from lab.simulations.models import Job
from lab.simulations.tasks import wake_workers
from lab.stored import sha256, to_text
from uncertainty import Budget
from uncertainty.version import VERSION

PATIENCE = timedelta(seconds=20)


def fingerprint(budget: Budget) -> str:
    return sha256(VERSION + to_text(budget.to_data()))


def jobs_of(owner: str) -> dict[str, Job]:
    return {job.fingerprint: job for job in Job.objects.filter(owner=owner).defer("summary", "budget")}


def keep_running(owner: str, budgets: Iterable[Budget], *, retry_failed: bool = False) -> None:
    """Make the owner's jobs those of these seeded budgets: start the missing ones, drop the stale ones."""
    wanted = {fingerprint(budget): budget for budget in budgets}
    states = dict(Job.objects.filter(owner=owner).values_list("fingerprint", "state"))
    stale = {
        key
        for key, state in states.items()
        if key not in wanted or (retry_failed and state == Job.State.FAILED)
    }
    missing = [key for key in wanted if key not in states or key in stale]
    if not (stale or missing):
        return
    with transaction.atomic():
        # Locked first, so that no worker adds a chunk between the two deletions.
        doomed = Job.objects.select_for_update().filter(owner=owner, fingerprint__in=stale).order_by("pk")
        Job.objects.filter(pk__in=list(doomed.values_list("pk", flat=True))).delete()
        new = [Job(owner=owner, fingerprint=key, budget=wanted[key].to_data()) for key in missing]
        Job.objects.bulk_create(new, ignore_conflicts=True)
        if new:
            transaction.on_commit(wake_workers)


def unattended(jobs: Iterable[Job]) -> bool:
    """Whether these jobs wait while no worker has touched any job for a while."""
    since = timezone.now() - PATIENCE
    waiting = any(job.state == Job.State.PENDING and job.updated_at < since for job in jobs)
    return waiting and not Job.objects.filter(handed_out__gt=0, updated_at__gte=since).exists()
