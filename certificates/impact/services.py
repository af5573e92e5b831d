"""Recomputing the certificates of an impact review, deciding on each, and closing it."""

from collections.abc import Iterator, Sequence

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from certificates.impact import shifting
from certificates.impact.found import shifts_of
from certificates.impact.tracing import Affected, affected_by
from certificates.models import Finding, Move, Status, listed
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
    """Work out each certificate's findings. A decision taken on other figures must be taken again."""
    require(by, Permission.REVIEW)
    failure = _with_its_certificate_as_it_is_now(failure, by)
    outcomes = list(_outcomes(failure))  # slow, so before any lock
    with transaction.atomic():
        if _lock_open(failure, by).revision != failure.revision:
            raise Refusal(_("The review was changed meanwhile. Recompute it again."))
        stored = {finding.certificate_id: finding for finding in failure.findings.all()}
        changes = []
        for affected, effect, moves in outcomes:
            finding = stored.get(affected.certificate.pk, affected.finding)
            data = [move.to_data() for move in moves]
            if (finding.effect, finding.stored_moves) != (effect, data):
                changes.append(Change(affected.certificate.number, finding.effect, effect))
                finding.effect, finding.stored_moves = effect, data
                finding.decision, finding.decided_by, finding.customer_told_on = "", None, None
                finding.revision += 1
                finding.save()
        if changes:
            trail.record(failure, gettext_noop("recomputed"), by=by, changes=changes)
    return failure


def _with_its_certificate_as_it_is_now(failure: Failure, by: User) -> Failure:
    """The certificate that shows the error may have been corrected, or voided, since it was chosen."""
    shown_by = Calibration.objects.filter(pk=failure.found_in_id or 0).first()
    if shown_by and shown_by.void_because:
        raise Refusal(
            _("%(certificate)s is void. Choose another under Period and error.") % {"certificate": shown_by}
        )
    if shown_by is None or shown_by.stored_results == failure.stored_found:
        return failure
    failure.stored_found = shown_by.stored_results
    return save_failure(failure, by=by)


def _outcomes(failure: Failure) -> Iterator[tuple[Affected, str, list[Move]]]:
    own = shifts_of(failure)
    handed_down: dict[int, shifting.Shift | None] = {}
    for affected in affected_by(failure):
        certificate = listed("snapshot_text").get(pk=affected.certificate.pk)
        report = certificate.snapshot.report
        used = {standard.calibration_id for standard in report.standards}
        shifts = {key: handed_down[key] for key in used & set(handed_down)}
        if affected.through is None:
            shifts |= {key: own[key] for key in used & set(own)}
        try:
            results = shifting.shifted(report, certificate.session.definition, shifts)
        except shifting.Unknowable:
            results = []
        if certificate.calibration_id:
            handed_down[certificate.calibration_id] = (
                shifting.handed_down(report, results) if results else None
            )
        moves = shifting.moves(report, results)
        yield affected, _effect(moves) if results else Effect.UNKNOWN, moves


def _effect(moves: Sequence[Move]) -> str:
    if any(move.old_verdict != move.new_verdict for move in moves):
        return Effect.FLIPS
    return Effect.BEYOND if any(move.beyond_U for move in moves) else Effect.WITHIN if moves else Effect.NONE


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
    finding.decided_by = by
    also = [Change("certificate", "", finding.certificate.number)] if finding.pk else []
    return records.save(finding, by=by, action=gettext_noop("decided"), reason=finding.reason, also=also)


@transaction.atomic
def let_minor_ones_stand(failure: Failure, *, by: User, reason: str) -> Failure:
    """Decide for all undecided certificates whose results move by less than U and keep their verdicts."""
    for affected in affected_by(_lock_open(failure, by)):
        if is_minor(affected):
            affected.finding.decision, affected.finding.reason = Decision.STANDS, reason
            decide(affected.finding, by=by)
    return failure


def is_minor(affected: Affected) -> bool:
    return is_undecided(affected) and affected.finding.effect in (Effect.NONE, Effect.WITHIN)


def is_undecided(affected: Affected) -> bool:
    """A certificate that is no longer valid needs none, unless its customer has still to hear of it."""
    finding = affected.finding
    return not finding.decision and (affected.certificate.status == Status.VALID or finding.concerns_customer)


def is_untold(affected: Affected) -> bool:
    finding = affected.finding
    return (
        bool(affected.certificate.customer_id) and finding.concerns_customer and not finding.customer_told_on
    )


def unfinished(everything: Sequence[Affected]) -> list[str]:
    """What keeps a review open."""
    promised = (Decision.AMEND, Decision.WITHDRAW)
    groups = {
        _("No decision yet: %(numbers)s."): [a for a in everything if is_undecided(a)],
        _("The customer has not been told: %(numbers)s."): [a for a in everything if is_untold(a)],
        _("Still to be amended or withdrawn: %(numbers)s."): [
            a for a in everything if a.finding.decision in promised and a.certificate.status == Status.VALID
        ],
    }
    return [
        text % {"numbers": ", ".join([a.certificate.number for a in group[:10]] + ["…"] * (len(group) > 10))}
        for text, group in groups.items()
        if group
    ]


@transaction.atomic
def close(failure: Failure, *, by: User, conclusion: str) -> Failure:
    today = records.locked(Laboratory.current()).today()  # no certificate joins the list meanwhile
    failure = _lock_open(failure, by)
    if left := unfinished(affected_by(failure)):
        raise Refusal(" ".join(left))
    failure.closed_on, failure.conclusion = today, conclusion
    return records.save(failure, by=by, action=gettext_noop("closed"), reason=conclusion)
