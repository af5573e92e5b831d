"""How far some jobs have come, and how long they will still take."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from lab.simulations import jobs, leases
from lab.simulations.models import Job


@dataclass(frozen=True)
class Progress:
    total: int
    finished: int
    running: int
    not_started: int
    # Failed or cancelled.
    stopped: int
    # None until a chunk has been timed.
    seconds_left: float | None
    unattended: bool

    @property
    def is_idle(self) -> bool:
        """True if some runs have yet to be started and none is running."""
        return self.not_started > 0 and not self.running

    @property
    def time_left(self) -> str:
        seconds = self.seconds_left
        if seconds is None:
            return _("Waiting for a worker") if self.unattended else _("Starting")
        if seconds < 5:
            return _("A few seconds left")
        if seconds < 90:
            return _("About %(seconds)d s left") % {"seconds": 5 * round(seconds / 5)}
        return _("About %(minutes)d min left") % {"minutes": round(seconds / 60)}


def progress_of(runs: Sequence[Job | None]) -> Progress:
    """The progress of these runs. None stands for a run that has not been started."""
    states = [job.state for job in runs if job]
    waiting = [job for job in runs if job and job.state == Job.State.PENDING]
    unattended = jobs.unattended(waiting)
    return Progress(
        total=len(runs),
        finished=states.count(Job.State.DONE),
        running=states.count(Job.State.PENDING),
        not_started=len(runs) - len(states),
        stopped=sum(state in jobs.STOPPED for state in states),
        seconds_left=_seconds_left(runs) if waiting and not unattended else None,
        unattended=unattended,
    )


def _seconds_left(runs: Sequence[Job | None]) -> float | None:
    """Workers serve the job that has had least. So before the longest of these ends, every job in the queue
    has had as much time as that one, or has ended."""
    lengths = [job.wanted * job.chunk_seconds for job in runs if job and job.chunk_seconds]
    if not lengths:
        return None
    waiting = [job for job in runs if job is None or job.state == Job.State.PENDING]
    # A run that has not been timed is taken to be like its neighbours.
    untimed = [statistics.fmean(lengths) for job in waiting if not (job and job.chunk_seconds)]
    longest = max([job.wanted * job.chunk_seconds for job in waiting if job] + untimed)
    queue = list(leases.pending().values_list("wanted", "merged", "chunk_seconds", "crew"))
    work = math.fsum(max(min(wanted * each, longest) - merged * each, 0) for wanted, merged, each, _ in queue)
    return (work + sum(untimed)) / max([1.0, *(row[3] for row in queue)])
