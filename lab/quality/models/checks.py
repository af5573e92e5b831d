"""An intermediate check and its results."""

from fractions import Fraction

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from lab.accounts.models import User
from lab.audit.models import Record
from lab.equipment.models import Failure, Standard
from lab.equipment.point_settings import in_words
from lab.stored import JSONTextField


class Verdict(models.TextChoices):
    PASS = "pass", _("In control")
    WARNING = "warning", _("Warning")
    FAIL = "fail", _("Out of control")


class Check(Record):
    """An intermediate check of a standard: what is measured, how often, and against which limits."""

    standard = models.ForeignKey(Standard, models.PROTECT, verbose_name=_("standard"), related_name="checks")
    title = models.CharField(_("what is checked"), max_length=200)
    # The key of the standard's function, and the setting at which it is checked.
    function = models.CharField(_("function"), max_length=70, blank=True)
    setting = models.CharField(_("setting"), max_length=80, blank=True)
    instructions = models.TextField(_("instructions"), max_length=4000, blank=True)
    unit = models.CharField(_("unit"), max_length=30)
    repeats = models.PositiveSmallIntegerField(
        _("readings in each check"), default=1, validators=[MinValueValidator(1), MaxValueValidator(20)]
    )
    every_days = models.PositiveSmallIntegerField(
        _("days between checks"), validators=[MinValueValidator(1), MaxValueValidator(3660)]
    )
    centre = models.CharField(_("centre line"), max_length=40)
    sigma = models.CharField(_("standard deviation σ"), max_length=40)
    baseline = JSONTextField(_("baseline"), default=list, blank=True)
    limits_from = models.DateField(_("limits apply from"))
    # Counts the sets of limits, since a run of results ends where its limits do.
    limits_number = models.PositiveIntegerField(_("set of limits"), default=1, editable=False)
    runs_fail = models.BooleanField(_("a broken run rule fails the check"), default=False)
    retired_because = models.TextField(_("retired because"), blank=True, editable=False)

    # These follow the results, for lists and reminders.
    last_on = models.DateField(_("last checked"), null=True, editable=False)
    last_verdict = models.CharField(_("last verdict"), max_length=10, choices=Verdict, editable=False)
    due_on = models.DateField(_("due"), null=True, editable=False, db_index=True)

    searched = ("title",)

    def __str__(self) -> str:
        return f"{self.title} · {self.standard}"

    @property
    def checked_at(self) -> str:
        """The function, if the standard has several, and the setting."""
        function = self.standard.function(self.function).title if self.standard.further_functions else ""
        return " · ".join(filter(None, (function, in_words(self.setting))))

    @property
    def full_title(self) -> str:
        return f"{self.title} ({self.checked_at})" if self.checked_at else self.title

    def get_absolute_url(self) -> str:
        return reverse("check", args=[self.pk])


class CheckResult(Record):
    """One performance of a check. It keeps the limits that it was judged by, and is only ever voided."""

    of = models.ForeignKey(
        Check, models.PROTECT, verbose_name=_("intermediate check"), related_name="results"
    )
    on = models.DateField(_("date"))
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    readings = JSONTextField(_("readings"))
    note = models.TextField(_("note"), max_length=1000, blank=True)
    centre = models.CharField(_("centre line"), max_length=40)
    sigma = models.CharField(_("standard deviation σ"), max_length=40)
    limits_number = models.PositiveIntegerField(_("set of limits"))
    verdict = models.CharField(_("verdict"), max_length=10, choices=Verdict)
    rules = JSONTextField(_("rules broken"), default=list)
    failure = models.ForeignKey(
        Failure, models.PROTECT, verbose_name=_("impact review"), null=True, related_name="check_results"
    )
    void_because = models.TextField(_("void because"), blank=True)

    searched = ("on", "by", "note", "void_because")

    class Meta:
        ordering = ["-on", "-pk"]

    def __str__(self) -> str:
        return f"{self.of} {self.on}"

    def get_absolute_url(self) -> str:
        return self.of.get_absolute_url()

    @property
    def audit_subject(self) -> Check:
        return self.of

    @property
    def mean(self) -> Fraction:
        """The exact mean, so that binary rounding never pushes a result on a limit over it."""
        return sum(map(Fraction, self.readings), Fraction(0)) / len(self.readings)

    @property
    def z(self) -> Fraction:
        return (self.mean - Fraction(self.centre)) / Fraction(self.sigma)
