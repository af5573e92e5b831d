"""Checks, comparisons, system failures, interval decisions, mail and software validations."""

from lab.quality.models.checks import Check, CheckResult
from lab.quality.models.comparison import Comparison
from lab.quality.models.incident import Incident
from lab.quality.models.interval import IntervalDecision
from lab.quality.models.mail import Mail, MailSettings, Reminder
from lab.quality.models.validation import SoftwareValidation

__all__ = [
    "Check",
    "CheckResult",
    "Comparison",
    "Incident",
    "IntervalDecision",
    "Mail",
    "MailSettings",
    "Reminder",
    "SoftwareValidation",
]
