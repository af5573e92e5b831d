"""Asking for Monte Carlo runs, and finding their results."""

from collections.abc import Iterable

from django.db import transaction
from django.db.models.functions import Now
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.accounts.models import User
from lab.accounts.permissions import Permission, require
from lab.simulations import leases, limits
from lab.simulations.models import Job
from lab.simulations.tasks import wake_workers
from lab.stored import sha256, to_text
from lab.typesetting.figures import count
from uncertainty import Budget
from uncertainty.messages import Message
from uncertainty.version import VERSION

STOPPED = (Job.State.FAILED, Job.State.CANCELLED)
_TOO_MANY_TRIALS = gettext_noop(
    "This budget asks for up to %(trials)s trials, and the limit is %(limit)s. Edit it, and ask for fewer."
)
_CANCELLED = gettext_noop("%(person)s cancelled this run.")


def fingerprint(budget: Budget) -> str:
    return sha256(VERSION + to_text(budget.to_data()))


def jobs_of(owner: str) -> dict[str, Job]:
    return {job.fingerprint: job for job in Job.objects.filter(owner=owner).defer("summary", "budget")}


def too_many_trials(budget: Budget) -> Message | None:
    trials = budget.monte_carlo.most_trials
    if trials <= limits.MOST_TRIALS:
        return None
    return Message(_TOO_MANY_TRIALS, {"trials": count(trials), "limit": count(limits.MOST_TRIALS)})


def too_many_jobs() -> str:
    return _(
        "You have reached the limit on Monte Carlo runs under way, which is %(limit)d for each person. "
        "Wait for some to finish, or cancel some."
    ) % {"limit": limits.MOST_JOBS}


def keep_running(
    owner: str, budgets: Iterable[Budget], *, retry_failed: bool = False, by: User | None = None
) -> int:
    """Make the owner's jobs those of these seeded budgets: start the missing ones, drop the stale ones.

    `retry_failed` starts failed and cancelled runs anew. Runs started `by` someone count towards that
    person's limit, and the number of those that it holds back is returned.
    """
    wanted = {fingerprint(budget): budget for budget in budgets}
    states = dict(Job.objects.filter(owner=owner).values_list("fingerprint", "state"))
    stale = {key for key, state in states.items() if key not in wanted or (retry_failed and state in STOPPED)}
    missing = [key for key in wanted if key not in states or key in stale]
    if not (stale or missing):
        return 0
    with transaction.atomic():
        if by:  # so that two requests cannot both take a person's last place
            User.objects.select_for_update(no_key=True).get(pk=by.pk)
        doomed = leases.locked_keys(Job.objects.filter(owner=owner, fingerprint__in=stale))
        Job.objects.filter(pk__in=doomed).only("pk").delete()
        room = limits.MOST_JOBS - leases.pending().filter(started_by=by).count() if by else len(missing)
        new = [_new_job(owner, key, wanted[key], by) for key in missing[: max(room, 0)]]
        Job.objects.bulk_create(new, ignore_conflicts=True)
        if new:
            transaction.on_commit(wake_workers)
    return len(missing) - len(new)


def _new_job(owner: str, key: str, budget: Budget, by: User | None) -> Job:
    job = Job(owner=owner, fingerprint=key, engine=VERSION, budget=budget.to_data(), started_by=by)
    if refusal := too_many_trials(budget):
        job.state, job.failure = Job.State.FAILED, refusal.to_data()
    return job


@transaction.atomic
def cancel(owner: str, budgets: Iterable[Budget], *, by: User) -> None:
    """Stop the owner's unfinished runs, those not started yet included. Finished ones are kept."""
    require(by, Permission.MEASURE)
    keep_running(owner, budgets)
    why = Message(_CANCELLED, {"person": by.name})
    leases.stop(leases.pending().filter(owner=owner), Job.State.CANCELLED, why)


def unattended(jobs: Iterable[Job]) -> bool:
    """Whether these jobs wait while no worker has touched any job for a while."""
    waiting, since = [job.pk for job in jobs if job.state == Job.State.PENDING], Now() - limits.PATIENCE
    return (
        Job.objects.filter(pk__in=waiting, updated_at__lt=since).exists()
        and not leases.held().exists()
        and not Job.objects.filter(handed_out__gt=0, updated_at__gte=since).exists()
    )
