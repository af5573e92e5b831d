"""What impact reviews, open or closed, mean for work that has no certificate yet."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from certificates.impact.effects import Impact, Recomputation
from certificates.impact.tracing import Affected, certificates_above
from certificates.models import Certificate, Finding
from lab.accounts.models import User
from lab.audit import records
from lab.equipment.models import Calibration, Failure
from lab.measurements.evaluation.session import SessionEvaluation, evaluate_session
from lab.measurements.models import MeasurementSession, State
from lab.measurements.report.contents import Report

Effect, Decision = Finding.Effect, Finding.Decision


@dataclass(frozen=True)
class Link:
    """An in-house certificate that a review reaches, and that the work rests on."""

    certificate: Certificate
    # Its results move, or the review decided to amend or withdraw it.
    is_wrong: bool
    stands: bool


@dataclass(frozen=True)
class Exposure:
    """What one review means for one measurement."""

    failure: Failure
    impact: Impact
    is_direct: bool
    links: list[Link]
    # The review decided that the certificate which this measurement replaces must be amended.
    is_promised: bool

    @property
    def to_amend_first(self) -> list[Certificate]:
        """The in-house certificates that pass the error on to this work, and must be amended first."""
        if self.impact.effect in (Effect.NONE, Effect.CORRECTED):
            return []
        is_serious = self.is_promised or self.impact.effect in (Effect.BEYOND, Effect.FLIPS)
        return [link.certificate for link in self.links if link.is_wrong and (is_serious or not link.stands)]

    @property
    def needs_reason(self) -> bool:
        """True if the effect on this work is unknown, so that the approver must say why it stands."""
        is_undecided = self.is_direct or not all(link.stands for link in self.links)
        # A known error in the work's own standard is either applied or blocks approval. An error further up
        # the chain may do neither.
        cannot_wait = bool(self.failure.closed_on or (self.failure.stored_found and self.links))
        return cannot_wait and self.impact.effect == Effect.UNKNOWN and is_undecided

    @property
    def obstacles(self) -> list[str]:
        text = _(
            "The error found in %(standard)s (impact review %(review)s) reaches these results through "
            "certificate %(number)s of %(link)s. Amend that certificate first."
        )
        names = {"standard": self.failure.standard, "review": self.failure.reference}
        return [text % {**names, "number": c.number, "link": c.item_name} for c in self.to_amend_first]


def exposures(session: MeasurementSession, report: Report) -> list[Exposure]:
    used = [standard.calibration_id for standard in report.standards]
    above = certificates_above(used)
    in_the_chain = Calibration.objects.filter(Q(pk__in=used) | Q(certificates_resting__in=above))
    failures = Failure.objects.filter(standard__in=in_the_chain.values("standard")).order_by("pk")
    return [found for failure in failures if (found := _exposure(failure, session, report, above))]


def _exposure(
    failure: Failure, session: MeasurementSession, report: Report, above: list[Certificate]
) -> Exposure | None:
    recomputation = Recomputation(failure)
    used = {standard.calibration_id for standard in report.standards}
    links = []
    for certificate in above:
        relied_on = set(certificate.relied_on.values_list("pk", flat=True))
        days = certificate.session.measured_on, certificate.measured_on
        own = (c for key, c in recomputation.calibrations.items() if key in relied_on)
        if relied_on & recomputation.handed_down.keys() or any(failure.reaches(*days, c) for c in own):
            impact = recomputation.of_certificate(certificate)
            if certificate.calibration_id in used and impact.effect != Effect.CORRECTED:
                decided = failure.findings.filter(certificate=certificate)
                stands = decided.filter(decision__in=(Decision.STANDS, Decision.INFORM)).exists()
                falls = decided.filter(decision__in=(Decision.AMEND, Decision.WITHDRAW)).exists()
                links.append(Link(certificate, bool(impact.moves) or falls, stands))
    is_direct = bool(recomputation.reached_directly(session, report))
    if not (is_direct or links):
        return None
    promised = failure.findings.filter(certificate__session=session.amends_id or 0, decision=Decision.AMEND)
    return Exposure(
        failure, recomputation.of_measurement(session, report), is_direct, links, promised.exists()
    )


def unissued_work(
    failure: Failure, issued: list[Affected]
) -> Iterator[tuple[MeasurementSession, SessionEvaluation, Exposure]]:
    """The drafts and the measurements in review that the failure reaches."""
    in_house = [a.certificate.session.instrument_id for a in issued if a.certificate.calibration_id]
    sessions = MeasurementSession.objects.filter(
        state__in=(State.DRAFT, State.IN_REVIEW), uses__standard__in=[failure.standard_id, *in_house]
    )
    for session in sessions.distinct().order_by("pk"):
        evaluated = evaluate_session(session, cached=True)
        above = certificates_above([standard.calibration_id for standard in evaluated.report.standards])
        if exposure := _exposure(failure, session, evaluated.report, above):
            yield session, evaluated, exposure


def add_to_reviews(certificate: Certificate, found: list[Exposure], *, by: User, reason: str) -> None:
    """Add a new certificate to the reviews that reach it. For a closed review, the approval decides."""
    for exposure in found:
        failure, impact = exposure.failure, exposure.impact
        finding = Finding(failure=failure, certificate=certificate, effect=impact.effect)
        finding.stored_moves = [move.to_data() for move in impact.moves]
        if exposure.needs_reason or (failure.closed_on and impact.effect != Effect.CORRECTED):
            finding.decision, finding.decided_by = Decision.STANDS, by
            finding.reason = reason if exposure.needs_reason else failure.conclusion
        records.save(finding, by=by, action=gettext_noop("certificate added"), reason=finding.reason)
