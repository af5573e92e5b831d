"""The stored certificates, their impact findings, their settings and the signing keys."""

from certificates.models.certificate import (
    BULKY,
    Certificate,
    Reliance,
    Status,
    Withdrawal,
    in_status,
    listed,
)
from certificates.models.impact import Finding, Move
from certificates.models.settings import CertificateSettings, SigningKey

__all__ = [
    "BULKY",
    "Certificate",
    "CertificateSettings",
    "Finding",
    "Move",
    "Reliance",
    "SigningKey",
    "Status",
    "Withdrawal",
    "in_status",
    "listed",
]
