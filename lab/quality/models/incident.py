"""The log of system failures."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lab.accounts.models import User
from lab.audit.models import Record
from lab.stored import JSONTextField
from uncertainty.messages import Message


class Incident(Record):
    """An entry in the log of system failures (ISO/IEC 17025 7.11.3)."""

    class Kind(models.TextChoices):
        JOB = "job", _("Monte Carlo run")
        SERVER = "server", _("Server error")
        MAIL = "mail", _("E-mail")
        REPORTED = "reported", _("Reported by a person")

    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    # The same for the same failure, so that one which repeats is counted and not logged anew.
    key = models.CharField(max_length=64, unique=True)
    first_at = models.DateTimeField(_("first time"))
    last_at = models.DateTimeField(_("last time"))
    times = models.PositiveIntegerField(_("times"), default=1)
    # Traza's own words are a message, which each reader gets in their language.
    message = JSONTextField(null=True)
    description = models.TextField(_("what happened"), max_length=4000)
    place = models.CharField(_("where"), max_length=300, blank=True)
    place_url = models.CharField(max_length=100, blank=True)
    version = models.CharField(_("version"), max_length=40)

    action = models.TextField(_("action taken"), max_length=4000, blank=True)
    closed_by = models.ForeignKey(
        User, models.PROTECT, verbose_name=_("closed by"), null=True, related_name="+"
    )
    closed_on = models.DateField(_("closed on"), null=True, db_index=True)

    searched = ("description", "place", "action")

    class Meta:
        ordering = ["-last_at", "-pk"]

    def __str__(self) -> str:
        return gettext("System failure %(number)s") % {"number": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("incident", args=[self.pk])

    @property
    def text(self) -> str:
        return Message.from_data(self.message).render(gettext) if self.message else self.description
