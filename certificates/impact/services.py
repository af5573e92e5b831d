"""Recomputing the certificates of an impact review, deciding on each, and closing it."""

from collections.abc import Sequence

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from certificates.impact.effects import Impact, Recomputation
from certificates.impact.tracing import Affected, affected_by
from certificates.models import Certificate, Finding, Status
from lab.accounts.days import refuse_future
from lab.accounts.models import Laboratory, User
from lab.accounts.permissions import Permission, require
from lab.audit import records, trail
from lab.audit.changes import Change
from lab.equipment.models import Calibration, Failure
from lab.equipment.services import save_failure
from lab.refusal import Refusal

Effect, Decision = Finding.Effect, Finding.Decision


def _lock_open(failure: Failure, by: User) -> Failure:
    require(by, Permission.REVIEW)
    failure = records.locked(failure)
    if failure.closed_on:
        raise Refusal(_("This review is closed."))
    return failure


def recompute(failure: Failure, *, by: User) -> Failure:
    """Recompute each certificate's finding. A decision is reopened only if the finding changes much."""
    require(by, Permission.REVIEW)
    failure = _with_current_error(failure, by)
    recomputation = Recomputation(failure)
    # This is slow, so it is done before locking. Corrected certificates are included: the correction may be
    # out of date.
    impacts = [
        (affected.certificate, recomputation.of_certificate(affected.certificate))
        for affected in affected_by(failure, past_corrected=True)
    ]
    with transaction.atomic():
        if _lock_open(failure, by).revision != failure.revision:
            raise Refusal(_("The review was changed meanwhile. Recompute it again."))
        stored = {finding.certificate_id: finding for finding in failure.findings.all()}
        changes = []
        for certificate, impact in impacts:
            finding = stored.get(certificate.pk) or Finding(failure=failure, certificate=certificate)
            if (finding.effect, finding.moves) != (impact.effect, impact.moves):
                changes += _update_finding(finding, certificate, impact)
        if changes:
            trail.record(failure, gettext_noop("recomputed"), by=by, changes=changes)
    return failure


def _update_finding(finding: Finding, certificate: Certificate, impact: Impact) -> list[Change]:
    """Store the new effect in the finding. The date on which the customer was told is kept."""
    changes = [Change(certificate.number, finding.effect, impact.effect)]
    is_carried_out = certificate.status != Status.VALID
    if finding.decision and not is_carried_out and _changes_in_substance(finding, impact):
        changes.append(Change(f"{certificate.number} › decision", finding.decision, ""))
        finding.earlier_decision, finding.decision, finding.decided_by = finding.decision, "", None
    finding.effect, finding.stored_moves = impact.effect, [move.to_data() for move in impact.moves]
    finding.revision += 1
    finding.save()
    return changes


def _changes_in_substance(finding: Finding, impact: Impact) -> bool:
    """True if the effect or a verdict has changed, or a result has moved by more than its U."""
    before, after = ({move.place: move for move in moves} for moves in (finding.moves, impact.moves))
    for place, move in (before | after).items():
        shifts = [float(moves[place].shift or 0) if place in moves else 0.0 for moves in (before, after)]
        verdicts = {
            moves[place].conformity if place in moves else move.printed_conformity
            for moves in (before, after)
        }
        if len(verdicts) > 1 or (move.U and abs(shifts[0] - shifts[1]) > float(move.U)):
            return True
    return finding.effect != impact.effect


def _with_current_error(failure: Failure, by: User) -> Failure:
    """Copy the error again from the certificate that shows it, which may have been corrected since."""
    shown_by = Calibration.objects.filter(pk=failure.found_in_id or 0).first()
    if shown_by and shown_by.void_because:
        raise Refusal(
            _("%(certificate)s is void. Choose another under Period and error.") % {"certificate": shown_by}
        )
    if shown_by is None or shown_by.stored_results == failure.stored_found:
        return failure
    failure.stored_found = shown_by.stored_results
    return save_failure(failure, by=by)


@transaction.atomic
def decide(finding: Finding, *, by: User) -> Finding:
    _lock_open(finding.failure, by)
    if not finding.decision:
        raise Refusal(_("Choose what becomes of this certificate."), field="decision")
    if not finding.reason.strip():
        raise Refusal(_("Say why."), field="reason")
    refuse_future(finding.customer_told_on, "customer_told_on")
    if finding.pk is None and finding.failure.findings.filter(certificate=finding.certificate).exists():
        raise Refusal(_("The review was changed meanwhile. Open this page again."))
    finding.decided_by, finding.earlier_decision = by, ""
    also = [Change("certificate", "", finding.certificate.number)] if finding.pk else []
    return records.save(finding, by=by, action=gettext_noop("decided"), reason=finding.reason, also=also)


def _up_to_date(failure: Failure, by: User) -> Failure:
    """Recompute the findings, since the certificate that shows the error, or Traza, may have changed."""
    return recompute(Failure.objects.get(pk=failure.pk), by=by)


def let_minor_ones_stand(failure: Failure, *, by: User, reason: str) -> Failure:
    """Decide for all undecided certificates whose results move by less than U and keep their verdicts."""
    failure = _up_to_date(failure, by)
    with transaction.atomic():
        for affected in filter(is_minor, affected_by(_lock_open(failure, by))):
            affected.finding.decision, affected.finding.reason = Decision.STANDS, reason
            decide(affected.finding, by=by)
    return failure


def is_minor(affected: Affected) -> bool:
    finding = affected.finding
    was_serious = finding.earlier_decision not in ("", Decision.STANDS)
    return is_undecided(affected) and finding.effect in (Effect.NONE, Effect.WITHIN) and not was_serious


def is_undecided(affected: Affected) -> bool:
    """True if it still needs a decision. One that is no longer valid does if it concerns the customer."""
    finding = affected.finding
    if finding.effect == Effect.CORRECTED:
        return False
    return not finding.decision and (affected.certificate.status == Status.VALID or finding.concerns_customer)


def customer_must_be_told(affected: Affected) -> bool:
    finding = affected.finding
    return (
        bool(affected.certificate.customer_id) and finding.concerns_customer and not finding.customer_told_on
    )


def unfinished(everything: Sequence[Affected]) -> list[str]:
    """The reasons why the review cannot be closed yet."""
    promised = (Decision.AMEND, Decision.WITHDRAW)
    undecided = [affected for affected in everything if is_undecided(affected)]
    groups = {
        _("No decision yet: %(numbers)s."): [a for a in undecided if not a.finding.earlier_decision],
        _("The effect has changed, so decide again: %(numbers)s."): [
            a for a in undecided if a.finding.earlier_decision
        ],
        _("The customer has not been told: %(numbers)s."): [
            a for a in everything if customer_must_be_told(a)
        ],
        _("Still to be amended or withdrawn: %(numbers)s."): [
            a for a in everything if a.finding.decision in promised and a.certificate.status == Status.VALID
        ],
    }
    return [
        text % {"numbers": ", ".join([a.certificate.number for a in group[:10]] + ["…"] * (len(group) > 10))}
        for text, group in groups.items()
        if group
    ]


def close(failure: Failure, *, by: User, conclusion: str) -> Failure:
    failure = _up_to_date(failure, by)
    with transaction.atomic():
        today = records.locked(Laboratory.current()).today()  # no certificate joins the list meanwhile
        failure = _lock_open(failure, by)
        if left := unfinished(affected_by(failure)):
            raise Refusal(" ".join(left))
        failure.closed_on, failure.conclusion = today, conclusion
        return records.save(failure, by=by, action=gettext_noop("closed"), reason=conclusion)


@transaction.atomic
def reopen(failure: Failure, *, by: User, reason: str) -> Failure:
    """Reopen a closed review. Its earlier conclusion stays in the audit trail."""
    require(by, Permission.REVIEW)
    failure = records.locked(failure)
    if not failure.closed_on:
        raise Refusal(_("This review is already open."))
    failure.closed_on, failure.conclusion = None, ""
    return records.save(failure, by=by, action=gettext_noop("reopened"), reason=reason)
