"""The budgets that a laboratory's measurements bind to, in its own process."""

from lab.measurements.evaluation.session import evaluate_session
from lab.measurements.models import MeasurementSession
from lab.stored import sha256, to_text


def budget_hashes():
    """Of the text that is stored and that seeds Monte Carlo, by measurement and point."""
    return {
        f"{session.reference} {session.version.code}": {
            status.key: sha256(to_text(status.evaluation.budget.to_data()))[:16]
            for status in evaluate_session(session).statuses
            if status.evaluation
        }
        for session in MeasurementSession.objects.order_by("pk")
    }
