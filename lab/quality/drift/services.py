"""A manager's decision on a suggested calibration interval."""

from datetime import date

from dateutil.relativedelta import relativedelta
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.accounts.models import User
from lab.accounts.permissions import Permission, require
from lab.audit import records, trail
from lab.audit.changes import between, state_of
from lab.equipment import services as equipment
from lab.equipment.models import Calibration, Standard
from lab.quality import due
from lab.quality.drift.forecast import forecast_of
from lab.quality.models import IntervalDecision
from lab.refusal import Refusal


def due_date_with(months: int, certificate: Calibration) -> date:
    """The due date for this interval. It never moves into the past, which would void work done."""
    return max(certificate.calibrated_on + relativedelta(months=months), min(certificate.due_on, due.today()))


@transaction.atomic
def decide(
    standard: Standard, *, seen: int, accepted: bool, reason: str, by: User, moves_due_date: bool = False
) -> IntervalDecision:
    """Accept or decline the suggested interval. `seen` is the number of months that the person was shown."""
    require(by, Permission.REVIEW)
    standard = records.locked(standard)
    forecast = forecast_of(standard)
    latest = forecast.latest
    if latest is None or forecast.months != seen:
        raise Refusal(_("The standard's records have changed, and so has the suggestion. Look at it again."))
    decision = IntervalDecision.objects.create(
        standard=standard,
        calibration=latest,
        months_before=standard.interval_months,
        months_suggested=seen,
        accepted=accepted,
        reason=reason,
        by=by,
        on=due.today(),
    )
    if accepted:
        if moves_due_date:
            latest.due_on = due_date_with(seen, latest)
            equipment.save_calibration(latest, by=by, reason=reason)
        standard = records.locked(standard)
        standard.interval_months = seen
        equipment.save_instrument(standard, by=by)
    action = gettext_noop("interval accepted") if accepted else gettext_noop("interval declined")
    trail.record(
        standard.audit_subject, action, by=by, changes=between({}, state_of(decision)), reason=reason
    )
    return decision
