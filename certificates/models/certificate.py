"""An issued certificate, the calibrations that it relies on, and its withdrawal."""

from functools import cached_property

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from certificates.models.settings import SigningKey
from certificates.snapshot import Snapshot
from lab.accounts.models import User
from lab.audit.models import WriteOnce
from lab.equipment.models import Calibration, Customer
from lab.measurements.models import MeasurementSession

BULKY = ("snapshot_text", "pdf", "xml")


class Status(models.TextChoices):
    VALID = "valid", _("Valid")
    SUPERSEDED = "superseded", _("Superseded")
    WITHDRAWN = "withdrawn", pgettext_lazy("certificate", "Withdrawn")


class Certificate(WriteOnce):
    """An issued certificate. The columns beside the snapshot repeat parts of it for lists and search."""

    # `sequence` counts every certificate; `serial` is the count inside the number, which can start anew.
    sequence = models.PositiveBigIntegerField(unique=True)
    serial = models.PositiveBigIntegerField()
    number = models.CharField(max_length=60, unique=True)
    # The secret in the address of its public page.
    token = models.CharField(max_length=40, unique=True)
    session = models.OneToOneField(MeasurementSession, models.PROTECT, related_name="certificate")
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="replacement")
    issued_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    issued_on = models.DateField(db_index=True)
    measured_on = models.DateField(db_index=True)
    customer = models.ForeignKey(Customer, models.PROTECT, null=True, related_name="certificates")
    customer_name = models.CharField(max_length=200, blank=True)
    item_name = models.CharField(max_length=400)
    verdict = models.CharField(max_length=20, blank=True)
    search_text = models.TextField()
    relied_on = models.ManyToManyField(Calibration, through="Reliance", related_name="certificates_resting")
    # Where the item is one of the laboratory's standards, the calibration that this became.
    calibration = models.OneToOneField(Calibration, models.PROTECT, null=True, related_name="certificate")

    signing_key = models.ForeignKey(SigningKey, models.PROTECT, related_name="certificates")
    snapshot_sha256 = models.CharField(max_length=64)
    pdf_sha256 = models.CharField(max_length=64)
    xml_sha256 = models.CharField(max_length=64)
    # Last, because SQLite reads a row up to the last column that it is asked for.
    snapshot_text = models.TextField()
    xml = models.BinaryField()
    pdf = models.BinaryField()

    class Meta:
        # What its list sorts by.
        indexes = [models.Index(fields=[name, "id"]) for name in ("item_name", "customer_name", "verdict")]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("certificate", args=[self.pk])

    @cached_property
    def snapshot(self) -> Snapshot:
        return Snapshot.model_validate_json(self.snapshot_text)

    @property
    def status(self) -> Status:
        if hasattr(self, "withdrawal"):
            return Status.WITHDRAWN
        return Status.SUPERSEDED if hasattr(self, "replacement") else Status.VALID

    @property
    def latest(self) -> "Certificate":
        """The latest amendment of this certificate, or the certificate itself if it has none."""
        return listed().get(pk=self.replacement.pk).latest if hasattr(self, "replacement") else self


class Reliance(WriteOnce):
    """A standard's calibration that a certificate rests on."""

    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="+")
    calibration = models.ForeignKey(Calibration, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"{self.certificate} ← {self.calibration}"


class Withdrawal(WriteOnce):
    certificate = models.OneToOneField(Certificate, models.PROTECT, related_name="withdrawal")
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    on = models.DateField()
    reason = models.TextField()

    def __str__(self) -> str:
        return f"{self.certificate}: {self.reason}"


def in_status(status: Status) -> models.Q:
    # As subqueries: PostgreSQL takes a join that is tested for NULL to leave few rows, and sorts them all.
    withdrawn = models.Exists(Withdrawal.objects.filter(certificate=models.OuterRef("pk")))
    replaced = models.Exists(Certificate.objects.filter(replaces=models.OuterRef("pk")))
    if status == Status.WITHDRAWN:
        return models.Q(withdrawn)
    return models.Q(~withdrawn, replaced if status == Status.SUPERSEDED else ~replaced)


def listed(*needed: str) -> models.QuerySet[Certificate]:
    """Certificates with their status, newest first. Large columns are loaded only if `needed`."""
    unread = [name for name in BULKY if name not in needed] + [f"replacement__{name}" for name in BULKY]
    return (
        Certificate.objects.select_related("withdrawal", "replacement").defer(*unread).order_by("-sequence")
    )
