"""Approval: from a reviewed measurement to a numbered certificate."""

from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from certificates.in_house import enter_as_calibration
from certificates.models import Certificate
from certificates.printing import render_certificate
from certificates.review import Review
from certificates.snapshot import Snapshot
from lab.accounts.models import Laboratory, User
from lab.accounts.permissions import Permission, require
from lab.audit import records, trail
from lab.audit.changes import Change
from lab.equipment.models import Instrument, Standard
from lab.equipment.services import move_due_date
from lab.measurements.models import MeasurementSession, State
from lab.measurements.services import expect, lock
from lab.pages.budgets import VERDICTS
from lab.refusal import Refusal
from lab.searching import fold
from lab.simulations import jobs
from lab.stored import sha256, to_text

MOST_ATTEMPTS = 20


def approve(session: MeasurementSession, *, by: User, seen: str, acknowledgement: str = "") -> Certificate:
    """Issue the certificate, if the measurement is still the one whose digest the reviewer has `seen`.

    Rendering is slow, so it happens outside any transaction, against the number expected next. If another
    approval takes that number first, this one is rendered again.
    """
    require(by, Permission.REVIEW)
    for _attempt in range(MOST_ATTEMPTS):
        review = _approvable(MeasurementSession.objects.get(pk=session.pk), by, seen)
        if review.unvalidated and not acknowledgement.strip():
            raise Refusal(
                _("Say why you accept the points that Monte Carlo does not validate."),
                field="acknowledgement",
            )
        sequence = _next_sequence()
        snapshot = review.snapshot(_number(review.laboratory, sequence), by, acknowledgement)
        pdf = render_certificate(snapshot)
        with transaction.atomic():
            session = lock(session, expecting=State.IN_REVIEW)
            records.locked(review.laboratory)  # one number at a time
            if _next_sequence() == sequence:
                _hold_equipment(session)
                _approvable(session, by, seen)
                return _issue(session, sequence, snapshot, pdf, by)
    raise Refusal(_("Other certificates kept taking the next number. Try again."))


def _approvable(session: MeasurementSession, reviewer: User, seen: str) -> Review:
    expect(session, State.IN_REVIEW)
    review = Review.of(session)
    if obstacles := review.obstacles(reviewer):
        raise Refusal(obstacles[0])
    if review.digest != seen:
        raise Refusal(_("Something on this certificate changed after you opened the page. Read it again."))
    return review


def _next_sequence() -> int:
    return int(Certificate.objects.aggregate(last=Max("sequence"))["last"] or 0) + 1


def _number(laboratory: Laboratory, sequence: int) -> str:
    return f"{'DEMO' if laboratory.is_demonstration else 'CAL'}-{laboratory.today().year}-{sequence:04}"


def _hold_equipment(session: MeasurementSession) -> None:
    """So that no standard is withdrawn or recalibrated between the last check and the commit."""
    keys = [session.instrument_id, *session.uses.values_list("standard", flat=True)]
    list(
        Instrument.objects.select_for_update(no_key=True).filter(pk__in=keys).order_by("pk").values_list("pk")
    )


def _issue(
    session: MeasurementSession, sequence: int, snapshot: Snapshot, pdf: bytes, by: User
) -> Certificate:
    report, text = snapshot.report, to_text(snapshot.to_data())
    item, customer = report.item, report.customer.name if report.customer else ""
    decisions = {
        e.output.decision.verdict
        for e in report.evaluations
        if e.output.decision and e.run == report.final_run
    }
    jobs.keep_running(session.job_owner, [])  # the snapshot holds their results now
    standard = Standard.objects.filter(pk=session.instrument_id).first()
    if standard is None:
        move_due_date(session.instrument, session.last_day, by=by)
    certificate = Certificate.objects.create(
        sequence=sequence,
        number=snapshot.number,
        session=session,
        issued_by=by,
        issued_on=snapshot.issued_on,
        measured_on=session.last_day,
        customer_name=customer,
        item_name=str(session.instrument),
        verdict=max(decisions, key=list(VERDICTS).index, default=""),
        search_text=fold(
            snapshot.number,
            customer,
            report.order_reference,
            item.description,
            item.maker,
            item.model,
            item.serial,
            item.tag,
        ),
        calibration=enter_as_calibration(standard, snapshot, pdf, by=by) if standard else None,
        snapshot_text=text,
        snapshot_sha256=sha256(text),
        pdf=pdf,
        pdf_sha256=sha256(pdf),
    )
    session.state = State.ISSUED
    action = (
        gettext_noop("approved by its own author") if snapshot.self_approved else gettext_noop("approved")
    )
    records.save(
        session,
        by=by,
        action=action,
        reason=snapshot.acknowledgement,
        also=[Change("certificate", "", snapshot.number)],
    )
    hashes = [
        Change("PDF SHA-256", "", certificate.pdf_sha256),
        Change("snapshot SHA-256", "", certificate.snapshot_sha256),
    ]
    trail.record(certificate, gettext_noop("issued"), by=by, changes=hashes)
    return certificate
