"""Saving a comparison, and listing its corrections."""

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.accounts.days import refuse_future
from lab.accounts.models import User
from lab.accounts.permissions import Permission, require
from lab.audit import records, trail
from lab.audit.models import Event
from lab.documents.files import store_upload
from lab.quality.models import Comparison
from lab.refusal import Refusal

CORRECTED = gettext_noop("comparison corrected")


@transaction.atomic
def save_comparison(
    comparison: Comparison, *, by: User, report: UploadedFile[bytes] | None = None, reason: str = ""
) -> Comparison:
    """Save a comparison. Adding to it needs no `reason`; changing what it already says does."""
    require(by, Permission.MEASURE)
    refuse_future(comparison.made_on, "made_on")
    stored = records.locked(comparison) if comparison.pk else None
    scores = comparison.scores
    comparison.largest_En = max((abs(float(score.En)) for score in scores), default=None)
    holds = all(score.satisfactory for score in scores)
    # Undecided while reference values are missing, unless a point has failed already.
    comparison.satisfactory = None if holds and len(scores) < len(comparison.points) else holds
    comparison.awaits_action = not holds and not _is_answered(comparison, stored)
    if report:
        comparison.report = store_upload(report)
    # A form that is out of date is refused as a conflict, which shows what it would overwrite.
    corrects = stored and stored.revision == comparison.revision and _rewrites(comparison, stored)
    if corrects and not reason.strip():
        raise Refusal(
            _("This changes what is on record. Say why: the comparison's page will show the correction."),
            field="reason",
        )
    return records.save(comparison, by=by, action=CORRECTED if corrects else "", reason=reason)


def corrections_of(comparison: Comparison) -> list[Event]:
    """Its corrections, newest first. Release 0.1.0 recorded them as plain changes, with no reason."""
    history = trail.history(comparison)
    return [event for event in history if event.action == CORRECTED or _lifts_failure(event)]


def was_unsatisfactory(comparison: Comparison) -> bool:
    return comparison.revision > 1 and any(map(_lifts_failure, trail.history(comparison)))


def _lifts_failure(event: Event) -> bool:
    return any((change.what, change.old) == ("satisfactory", "no") for change in event.changes)


def _rewrites(comparison: Comparison, stored: Comparison) -> bool:
    """True if the edit changes a figure or, once a result has failed, a name or a note."""
    failed = stored.satisfactory is False
    fixed = ["unit", "made_on", "report_id", *(("title", "kind", "organiser", "code") if failed else ())]
    if any(getattr(stored, name) not in (None, "", getattr(comparison, name)) for name in fixed):
        return True
    if failed and not stored.awaits_action and stored.action not in comparison.action:
        return True
    for old in stored.compared_points:
        cells = {(key, text) for key, text in old if text and (failed or key != "label")}
        if not any(cells <= set(point) for point in comparison.compared_points):
            return True
    return len(comparison.points) < len(stored.points)


def _is_answered(comparison: Comparison, stored: Comparison | None) -> bool:
    """True if the action taken covers every failing point. A note from before a failure does not."""
    if stored is None or comparison.action != stored.action:
        return bool(comparison.action)
    return not stored.awaits_action and _failing(comparison) <= _failing(stored)


def _failing(comparison: Comparison) -> set[str]:
    return {score.label for score in comparison.scores if not score.satisfactory}
