"""The settings of certificates, and the keys that sign them."""

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lab.audit.models import Record
from lab.documents.models import StoredFile


class CertificateSettings(Record):
    """How this laboratory's certificates look and are numbered. There is one."""

    class Paper(models.TextChoices):
        A4 = "A4", "A4"
        LETTER = "letter", _("Letter")

    logo = models.ForeignKey(
        StoredFile, models.PROTECT, verbose_name=_("logo"), null=True, editable=False, related_name="+"
    )
    accreditation_mark = models.ForeignKey(
        StoredFile,
        models.PROTECT,
        verbose_name=_("accreditation mark"),
        null=True,
        editable=False,
        related_name="+",
    )
    paper = models.CharField(_("paper"), max_length=10, choices=Paper, default=Paper.A4)
    language = models.CharField(_("usual language"), max_length=10, choices=settings.LANGUAGES, default="en")
    wording_en = models.TextField(_("own wording in English"), max_length=1500, blank=True)
    wording_es = models.TextField(_("own wording in Spanish"), max_length=1500, blank=True)
    budget_annex = models.BooleanField(_("annex with each point's budget"), default=False)
    validation_annex = models.BooleanField(_("annex with the Monte Carlo validation"), default=False)
    prints_link = models.BooleanField(_("print a QR code for verification"), default=True)
    public_address = models.CharField(_("address at which customers reach Traza"), max_length=120, blank=True)

    pattern = models.CharField(_("pattern"), max_length=40, default="CAL-{YYYY}-{NNNN}")
    yearly_reset = models.BooleanField(_("start again at 1 each year"), default=False)
    # The count was set to `start_at` in `start_year`, when `start_after` certificates had been issued.
    start_at = models.PositiveBigIntegerField(_("count set to"), default=1, editable=False)
    start_year = models.PositiveSmallIntegerField(_("count set in the year"), default=0, editable=False)
    start_after = models.PositiveBigIntegerField(_("certificates issued by then"), default=0, editable=False)
    # Set by a restore, and cleared when a manager confirms the last number (issuing/restore_lock.py).
    held_since = models.DateTimeField(_("numbers unconfirmed since"), null=True, editable=False)

    only = models.BooleanField(default=True, unique=True, editable=False)

    def __str__(self) -> str:
        return gettext("Certificate settings")

    def get_absolute_url(self) -> str:
        return reverse("certificate_settings")

    @classmethod
    def current(cls) -> "CertificateSettings":
        return cls.objects.first() or cls()


class SigningKey(models.Model):
    """A key for signing PDFs. The newest is used; older ones keep only their public certificate."""

    name = models.CharField(max_length=300)
    issuer = models.CharField(max_length=300)
    fingerprint = models.CharField(max_length=64)
    self_signed = models.BooleanField()
    valid_from = models.DateTimeField()
    valid_until = models.DateTimeField()
    added_on = models.DateField()
    public_pem = models.TextField()
    # PKCS#12 under a password that comes from the installation's secret key: a copy of the database
    # alone cannot sign.
    sealed = models.BinaryField()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("signing_key", args=[self.pk])
