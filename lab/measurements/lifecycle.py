"""Draft → in review → issued, and back. Each step checks, locks, changes and records in one transaction."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.accounts.models import User
from lab.accounts.permissions import Permission, require
from lab.audit import records
from lab.measurements.appraisal import appraise
from lab.measurements.models import MeasurementSession, State, Submission
from lab.measurements.services import lock, lock_draft
from lab.refusal import Refusal
from lab.simulations import jobs


@transaction.atomic
def submit(session: MeasurementSession, *, by: User) -> MeasurementSession:
    session = lock_draft(session, by=by)
    appraisal = appraise(session)
    if appraisal.obstacles:
        raise Refusal(_("This cannot be submitted yet. %(why)s") % {"why": " ".join(appraisal.obstacles[:3])})
    report = appraisal.report
    submission = Submission.objects.create(
        session=session, by=by, at=timezone.now(), stored_report=report.to_data()
    )
    submission.calibrations.set({used.calibration_id for used in report.standards})
    jobs.keep_running(session.job_owner, appraisal.budgets, retry_failed=True)
    session.measurers.add(by)
    session.state, session.returned_because = State.IN_REVIEW, ""
    return records.save(session, by=by, action=gettext_noop("submitted"))


@transaction.atomic
def return_for_rework(session: MeasurementSession, *, by: User, reason: str) -> MeasurementSession:
    require(by, Permission.REVIEW)
    if not reason.strip():
        raise Refusal(_("Say what needs to change."), field="reason")
    session = lock(session, expecting=State.IN_REVIEW)
    session.state, session.returned_because = State.DRAFT, reason
    return records.save(session, by=by, action=gettext_noop("returned"), reason=reason)


@transaction.atomic
def cancel(session: MeasurementSession, *, by: User, reason: str) -> MeasurementSession:
    require(by, Permission.MEASURE)
    session = lock(session, expecting=State.DRAFT)
    jobs.keep_running(session.job_owner, [])
    session.state = State.CANCELLED
    return records.save(session, by=by, action=gettext_noop("cancelled"), reason=reason)
