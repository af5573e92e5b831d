"""Whether what is stored of a certificate is still what was issued."""

from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from pydantic import ValidationError

from certificates.issuing.seals import seals
from certificates.models import Certificate, Withdrawal
from certificates.signing.signature import signed_by
from lab.audit import trail
from lab.audit.models import Event
from lab.audit.seals import is_of_our_key, seal_for
from lab.measurements.evaluation.checks import answered_checks
from lab.measurements.report.verdicts import overall_verdict
from lab.stored import sha256

UNREADABLE = gettext_noop("The frozen data cannot be read.")


def _is_inherited(event: Event) -> bool:
    """True if the event is intact but sealed with an earlier key. The chain's check judges that."""
    return not is_of_our_key(event.seal) and sha256(event.text) == event.hash


def _matches(event: Event, withdrawal: Withdrawal) -> bool:
    # The event's time is in UTC, and the withdrawal's day in the laboratory's zone.
    same_day = abs(event.at.date() - withdrawal.on).days <= 1
    return same_day and (event.actor, event.content["reason"]) == (withdrawal.by.username, withdrawal.reason)


def faults_of(certificate: Certificate) -> Iterator[str]:
    files: list[tuple[str, str | bytes, str]] = [
        (_("The PDF is not the one that was issued."), bytes(certificate.pdf), certificate.pdf_sha256),
        (_("The XML is not the one that was issued."), bytes(certificate.xml), certificate.xml_sha256),
        (
            _("The frozen data are not those that were issued."),
            certificate.snapshot_text,
            certificate.snapshot_sha256,
        ),
    ]
    yield from (fault for fault, content, digest in files if sha256(content) != digest)
    about_it = trail.history(certificate).filter(action__in=("issued", "withdrawn", "superseded"))
    events = [
        event for event in about_it if event.seal == seal_for(sha256(event.text)) or _is_inherited(event)
    ]
    issued = [(event.content["subject"], event.changes) for event in events if event.action == "issued"]
    if issued != [(certificate.number, seals(certificate))]:
        yield _("Its number or hashes are not those in the audit trail.")
    recorded = {event.action for event in events}
    stored = hasattr(certificate, "withdrawal"), hasattr(certificate, "replacement")
    if ("withdrawn" in recorded, "superseded" in recorded) != stored:
        yield _("Its status is not the one that the audit trail gives.")
    elif any(not _matches(event, certificate.withdrawal) for event in events if event.action == "withdrawn"):
        yield _("Its withdrawal is not the one in the audit trail.")
    try:
        snapshot = certificate.snapshot
    except ValidationError:
        yield _(UNREADABLE)
        return
    key = certificate.signing_key
    if (
        not snapshot.signer
        or snapshot.signer.fingerprint != key.fingerprint
        or not signed_by(bytes(certificate.pdf), key)
    ):
        yield _("The PDF's signature does not hold.")
    report = snapshot.report
    listed = certificate.issued_on, certificate.measured_on, certificate.customer_name
    if listed != (
        snapshot.issued_on,
        report.finished_on or report.measured_on,
        report.customer.name if report.customer else "",
    ):
        yield _("Its dates or customer in the lists are not those printed.")
    if certificate.verdict != overall_verdict(report):
        yield _("Its verdict in the lists is not the one printed.")
    if set(certificate.relied_on.values_list("pk", flat=True)) != {
        used.calibration_id for used in report.standards
    }:
        yield _("The standards on record for it are not those printed.")
    kept = {r.slot: (r.value, r.excluded_because) for r in certificate.session.readings.exclude(value="")}
    if kept != {r.slot: (r.value, r.excluded_because) for r in report.readings}:
        yield _("The readings of %(session)s are not those that it was issued on.") % {
            "session": report.reference
        }
    typed = {reading.slot: reading for reading in certificate.session.readings.all()}
    if list(answered_checks(certificate.session, typed)) != report.checks:
        yield _("Its checks are not those that were answered in %(session)s.") % {"session": report.reference}
