"""Decisions on standards' calibration intervals."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from lab.accounts.models import User
from lab.audit.models import WriteOnce
from lab.equipment.models import Calibration, Standard


class IntervalDecision(WriteOnce):
    """A manager's decision on the interval that a standard's history suggested."""

    standard = models.ForeignKey(Standard, models.PROTECT, related_name="interval_decisions")
    calibration = models.ForeignKey(
        Calibration, models.PROTECT, verbose_name=_("latest certificate"), related_name="+"
    )
    months_before = models.PositiveSmallIntegerField(_("interval before, months"), null=True)
    months_suggested = models.PositiveSmallIntegerField(_("interval suggested, months"))
    accepted = models.BooleanField(_("accepted"))
    reason = models.TextField(_("reason"))
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    on = models.DateField(_("date"))

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.standard} {self.on}"
