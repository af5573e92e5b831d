"""The checklist that leads an empty laboratory to its first certificate."""

from dataclasses import dataclass

from django.urls import reverse
from django.utils.translation import gettext as _

from certificates.models import Certificate
from lab.accounts.models import Laboratory, Role, User
from lab.accounts.permissions import Permission, may
from lab.equipment.models import Calibration, Customer, Instrument, Standard
from lab.measurements.models import MeasurementSession, State
from lab.procedures.models import Version


@dataclass(frozen=True)
class Step:
    """Its link goes on from where the laboratory left off. It has none for someone who may not take it."""

    title: str
    advice: str
    url: str
    is_done: bool


def first_steps(user: User) -> list[Step]:
    if not may(user, Permission.MEASURE) or Certificate.objects.exists():
        return []
    review = Step(
        _("Review it and issue the certificate"),
        _("A manager does this."),
        reverse("review_queue") if may(user, Permission.REVIEW) else "",
        False,
    )
    return [_people(user), _procedure(), _standard(), _item(), _measurement(), review]


def _people(user: User) -> Step:
    staff = User.objects.filter(is_active=True).exclude(role=Role.AUDITOR)
    return Step(
        _("Add a colleague"),
        _("Nobody approves their own measurement. If you work alone, allow that under Laboratory settings."),
        reverse("person_new") if may(user, Permission.MANAGE) else "",
        staff.count() > 1 or Laboratory.current().allows_self_approval,
    )


def _procedure() -> Step:
    adopted = Version.objects.order_by("pk").last()
    return Step(
        _("Adopt a procedure"),
        _("Read what it assumes. A manager then approves it."),
        adopted.get_absolute_url() if adopted else reverse("procedure_library"),
        Version.objects.filter(state="approved").exists(),
    )


def _standard() -> Step:
    standard = Standard.objects.order_by("pk").last()
    return Step(
        _("Register a standard with its certificate"),
        _("Have the certificate at hand: every budget draws on its table."),
        standard.get_absolute_url() if standard else reverse("standard_new"),
        Calibration.objects.exists(),
    )


def _item() -> Step:
    customer = Customer.objects.order_by("pk").last()
    return Step(
        _("Register a customer and their instrument"),
        _("The certificate prints what you enter here."),
        customer.get_absolute_url() if customer else reverse("customer_new"),
        Instrument.objects.filter(standard=None).exists(),
    )


def _measurement() -> Step:
    draft = MeasurementSession.objects.filter(state=State.DRAFT).order_by("pk").last()
    begun = draft or Instrument.objects.filter(standard=None).order_by("pk").last()
    return Step(
        _("Calibrate it, and submit the measurement"),
        _("Press Calibrate on the instrument's page, and type the readings."),
        begun.get_absolute_url() if begun else reverse("instruments"),
        MeasurementSession.objects.filter(state=State.IN_REVIEW).exists(),
    )
