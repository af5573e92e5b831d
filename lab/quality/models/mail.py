"""The mail settings, the messages, and the reminders already sent."""

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lab.accounts.models import User
from lab.audit.models import Record
from lab.documents.models import StoredFile
from lab.measurements.models import Submission


class MailSettings(Record):
    """The laboratory's SMTP server, and what goes through it. There is one."""

    class Security(models.TextChoices):
        STARTTLS = "starttls", _("STARTTLS, usually on port 587")
        TLS = "tls", _("TLS, usually on port 465")
        NONE = "none", _("None, usually on port 25")

    host = models.CharField(_("SMTP server"), max_length=253)
    port = models.PositiveIntegerField(
        _("port"), default=587, validators=[MinValueValidator(1), MaxValueValidator(65535)]
    )
    security = models.CharField(_("encryption"), max_length=10, choices=Security, default=Security.STARTTLS)
    # Certificates in PEM form, trusted beside the system's.
    authority = models.ForeignKey(
        StoredFile, models.PROTECT, verbose_name=_("CA file"), null=True, editable=False, related_name="+"
    )
    username = models.CharField(_("user name"), max_length=254, blank=True)
    # Sealed. The audit trail leaves out every field of this name.
    password = models.TextField(blank=True, editable=False)
    sender = models.EmailField(_("sender's address"))
    address = models.CharField(_("address of Traza, for links"), max_length=200)
    language = models.CharField(
        _("language for those who have chosen none"), max_length=10, choices=settings.LANGUAGES, default="en"
    )
    sends_reviews = models.BooleanField(_("send review requests"), default=True)
    sends_reminders = models.BooleanField(_("send reminders"), default=True)
    only = models.BooleanField(default=True, unique=True, editable=False)

    def __str__(self) -> str:
        return gettext("E-mail settings")

    def get_absolute_url(self) -> str:
        return reverse("mail")

    @classmethod
    def in_use(cls) -> "MailSettings | None":
        return cls.objects.filter(models.Q(sends_reviews=True) | models.Q(sends_reminders=True)).first()


class Mail(models.Model):
    """One message to one person. Its key is what keeps it from being written twice."""

    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        SENDING = "sending", _("Sending")
        SENT = "sent", _("Sent")
        FAILED = "failed", _("Not sent")
        UNCONFIRMED = "unconfirmed", _("Perhaps not sent")
        DROPPED = "dropped", _("No longer needed")

    recipient = models.ForeignKey(User, models.PROTECT, related_name="+")
    key = models.CharField(max_length=60)
    submission = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="+")
    subject = models.TextField()
    body = models.TextField()
    search_text = models.TextField()
    written_at = models.DateTimeField()
    state = models.CharField(max_length=12, choices=State, default=State.WAITING, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    # While it waits, when to try next; otherwise when it came into its state.
    at = models.DateTimeField()
    error = models.TextField(blank=True)

    class Meta:
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(fields=["recipient", "key"], name="one_mail_per_occasion")]

    def __str__(self) -> str:
        return self.subject


class Reminder(models.Model):
    """One thing that a person has been reminded of."""

    recipient = models.ForeignKey(User, models.PROTECT, related_name="+")
    key = models.CharField(max_length=100)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["recipient", "key"], name="one_reminder_per_thing")]

    def __str__(self) -> str:
        return self.key
