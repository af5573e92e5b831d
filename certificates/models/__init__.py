from certificates.models.certificate import (
    BULKY,
    IN_STATUS,
    Certificate,
    Reliance,
    Status,
    Withdrawal,
    listed,
)
from certificates.models.impact import Finding, Move
from certificates.models.settings import CertificateSettings, SigningKey

__all__ = [
    "BULKY",
    "IN_STATUS",
    "Certificate",
    "CertificateSettings",
    "Finding",
    "Move",
    "Reliance",
    "SigningKey",
    "Status",
    "Withdrawal",
    "listed",
]
