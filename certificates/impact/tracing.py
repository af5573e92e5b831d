"""Every certificate that relied on a standard in a period, through in-house calibrations of any depth."""

from dataclasses import dataclass

from django.db.models import Q

from certificates.models import Certificate, Finding, listed
from lab.equipment.models import Failure


@dataclass(frozen=True)
class Affected:
    """`through` is the in-house certificate by which the failure reached this one, if it was not direct."""

    certificate: Certificate
    through: Certificate | None
    finding: Finding


def affected_by(failure: Failure) -> list[Affected]:
    """In order of issue, so that a standard's certificate comes before all that rest on it."""
    period = Q(session__measured_on__lte=failure.until)
    if failure.since:
        period &= Q(measured_on__gte=failure.since)
    certificates = listed().select_related("customer")
    level = {c.pk: c for c in certificates.filter(period, relied_on__standard=failure.standard_id)}
    found: dict[int, tuple[Certificate, Certificate | None]] = {key: (c, None) for key, c in level.items()}
    links = [c for c in level.values() if c.calibration_id]
    while links:
        link = links.pop()
        for certificate in certificates.filter(relied_on=link.calibration_id):
            if certificate.pk not in found:
                found[certificate.pk] = certificate, link
                links += [certificate] if certificate.calibration_id else []
    findings = {finding.certificate_id: finding for finding in failure.findings.select_related("decided_by")}
    return [
        Affected(c, through, findings.get(c.pk) or Finding(failure=failure, certificate=c))
        for c, through in sorted(found.values(), key=lambda pair: pair[0].sequence)
    ]
