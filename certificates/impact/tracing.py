"""Every certificate that relied on a standard in a period, through in-house calibrations of any depth."""

from collections.abc import Collection
from dataclasses import dataclass

from django.db.models import Q

from certificates.models import Certificate, Finding, Status, in_status, listed
from lab.equipment.models import Failure


@dataclass(frozen=True)
class Affected:
    """`through` is the in-house certificate by which the failure reached this one, if it was not direct."""

    certificate: Certificate
    through: Certificate | None
    finding: Finding


def affected_by(failure: Failure, *, past_corrected: bool = False) -> list[Affected]:
    """In order of issue, so that a standard's certificate comes before all that rest on it.

    The error stops at an in-house certificate that was corrected for it, unless `past_corrected`.
    """
    findings = {finding.certificate_id: finding for finding in failure.findings.select_related("decided_by")}
    corrected = {key for key, finding in findings.items() if finding.effect == Finding.Effect.CORRECTED}
    certificates = listed().select_related("customer")
    level = {c.pk: c for c in certificates.filter(_reached_directly(failure))}
    found: dict[int, tuple[Certificate, Certificate | None]] = {key: (c, None) for key, c in level.items()}
    links = [c for c in level.values() if c.calibration_id]
    while links:
        link = links.pop()
        if link.pk in corrected and not past_corrected:
            continue
        for certificate in certificates.filter(relied_on=link.calibration_id):
            if certificate.pk not in found:
                found[certificate.pk] = certificate, link
                links += [certificate] if certificate.calibration_id else []
    return [
        Affected(c, through, findings.get(c.pk) or Finding(failure=failure, certificate=c))
        for c, through in sorted(found.values(), key=lambda pair: pair[0].sequence)
    ]


def _reached_directly(failure: Failure) -> Q:
    """The condition of `Failure.reaches`, as a database query."""
    still_wrong = [c for c in failure.standard.calibrations.all() if failure.outlasts_period(c)]
    reached = Q(relied_on__standard=failure.standard_id, session__measured_on__lte=failure.until)
    reached |= Q(relied_on__in=still_wrong)
    return reached & Q(measured_on__gte=failure.since) if failure.since else reached


def closed_too_early() -> list[Failure]:
    """Closed reviews whose error reaches a valid certificate that they never looked at.

    Release 0.1.0 went on issuing such work.
    """
    closed = Failure.objects.exclude(closed_on=None).exclude(stored_found=None)
    return [f for f in closed.select_related("standard", "found_in").order_by("pk") if _overlooks_one(f)]


def _overlooks_one(failure: Failure) -> bool:
    wrong = failure.findings.exclude(effect__in=(Finding.Effect.CORRECTED, Finding.Effect.NONE))
    in_house = wrong.exclude(certificate__calibration=None).values_list("certificate__calibration", flat=True)
    reached = Certificate.objects.filter(_reached_directly(failure) | Q(relied_on__in=list(in_house)))
    return reached.filter(in_status(Status.VALID)).exclude(findings__failure=failure).exists()


def certificates_above(calibrations: Collection[int]) -> list[Certificate]:
    """The in-house certificates behind these calibrations, at any depth, in order of issue."""
    found: dict[int, Certificate] = {}
    level = list(listed().filter(calibration__in=calibrations))
    while level:
        found |= {certificate.pk: certificate for certificate in level}
        level = list(listed().filter(calibration__certificates_resting__in=level).distinct())
    return sorted(found.values(), key=lambda certificate: certificate.sequence)
