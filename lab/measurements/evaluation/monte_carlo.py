"""Cancelling and restarting the Monte Carlo runs of a draft."""

from django.db import transaction

from lab.accounts.models import User
from lab.measurements.evaluation.session import evaluate_session
from lab.measurements.models import MeasurementSession
from lab.measurements.services import lock_draft
from lab.simulations import jobs


@transaction.atomic
def cancel(session: MeasurementSession, *, by: User) -> None:
    session = lock_draft(session, by=by)
    jobs.cancel(session.job_owner, evaluate_session(session).budgets, by=by)


@transaction.atomic
def restart(session: MeasurementSession, *, by: User) -> None:
    session = lock_draft(session, by=by)
    jobs.keep_running(session.job_owner, evaluate_session(session).budgets, retry_failed=True, by=by)
