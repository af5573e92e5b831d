from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from lab.accounts.days import refuse_future
from lab.accounts.models import User
from lab.accounts.permissions import Permission, require
from lab.audit import records
from lab.documents.files import store_upload
from lab.quality.models import Comparison


@transaction.atomic
def save_comparison(
    comparison: Comparison, *, by: User, report: UploadedFile[bytes] | None = None
) -> Comparison:
    require(by, Permission.MEASURE)
    refuse_future(comparison.made_on, "made_on")
    scores = comparison.scores
    comparison.largest_En = max((abs(float(score.En)) for score in scores), default=None)
    holds = all(score.satisfactory for score in scores)
    # Undecided while reference values are missing, unless a point has failed already.
    comparison.satisfactory = None if holds and len(scores) < len(comparison.points) else holds
    comparison.awaits_action = not holds and not _is_answered(comparison)
    if report:
        comparison.report = store_upload(report)
    return records.save(comparison, by=by)


def _is_answered(comparison: Comparison) -> bool:
    """A note from before the result was known is no action on it."""
    stored = Comparison.objects.filter(pk=comparison.pk).first()
    if stored is None or comparison.action != stored.action:
        return bool(comparison.action)
    return stored.satisfactory is False and not stored.awaits_action
