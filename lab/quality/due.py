"""What is coming due or waits for someone. The first page, the lists and the reminders all ask here."""

from datetime import date, timedelta

from django.db.models import Q, QuerySet

from lab.accounts.models import Laboratory
from lab.equipment.badges import SOON
from lab.equipment.models import Failure, Instrument, Standard
from lab.quality.models import Check, Comparison, Incident

# Checks come round far more often than calibrations, so they give less notice.
CHECK_SOON = timedelta(days=7)
CHECK_IN_USE = Q(retired_because="") & ~Q(standard__status__in=Instrument.IDLE)
AWAITS_ACTION = Q(awaits_action=True)


def today() -> date:
    return Laboratory.current().today()


def standards() -> QuerySet[Standard]:
    in_use = Standard.objects.exclude(status=Instrument.Status.RETIRED)
    return in_use.filter(due_on__lte=today() + SOON).order_by("due_on", "pk")


def check_is_due() -> Q:
    """The condition for checks that are due. One that was made today is not, whatever its interval."""
    day = today()
    return CHECK_IN_USE & Q(due_on__lte=day + CHECK_SOON) & ~Q(last_on=day)


def checks() -> QuerySet[Check]:
    return Check.objects.filter(check_is_due()).select_related("standard").order_by("due_on", "pk")


def with_customers() -> QuerySet[Instrument]:
    """Customers' instruments that are out in service and have a due date."""
    out = Instrument.objects.filter(customer__retired=False, status=Instrument.Status.IN_SERVICE)
    return out.exclude(due_on=None).select_related("customer").order_by("due_on", "pk")


def recalls() -> QuerySet[Instrument]:
    return with_customers().filter(due_on__lte=today() + SOON)


def impact_reviews() -> QuerySet[Failure]:
    return Failure.objects.filter(closed_on=None).select_related("standard").order_by("pk")


def incidents() -> QuerySet[Incident]:
    return Incident.objects.filter(closed_on=None)


def comparisons() -> QuerySet[Comparison]:
    return Comparison.objects.filter(AWAITS_ACTION)
