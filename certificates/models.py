from functools import cached_property

from django.db import models
from django.urls import reverse

from certificates.snapshot import Snapshot
from lab.accounts.models import User
from lab.audit.models import WriteOnce
from lab.equipment.models import Calibration
from lab.measurements.models import MeasurementSession


class Certificate(WriteOnce):
    """What was issued. The columns beside the snapshot repeat parts of it for lists and search."""

    sequence = models.PositiveBigIntegerField(unique=True)
    number = models.CharField(max_length=60, unique=True)
    session = models.OneToOneField(MeasurementSession, models.PROTECT, related_name="certificate")
    issued_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    issued_on = models.DateField(db_index=True)
    measured_on = models.DateField()
    customer_name = models.CharField(max_length=200, blank=True)
    item_name = models.CharField(max_length=400)
    verdict = models.CharField(max_length=20, blank=True)
    search_text = models.TextField()
    # Where the item is one of the laboratory's standards, the calibration that this became.
    calibration = models.OneToOneField(Calibration, models.PROTECT, null=True, related_name="certificate")

    snapshot_text = models.TextField()
    snapshot_sha256 = models.CharField(max_length=64)
    pdf = models.BinaryField()
    pdf_sha256 = models.CharField(max_length=64)

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("certificate", args=[self.pk])

    @cached_property
    def snapshot(self) -> Snapshot:
        return Snapshot.model_validate_json(self.snapshot_text)


def listed() -> models.QuerySet[Certificate]:
    return Certificate.objects.defer("snapshot_text", "pdf").order_by("-sequence")
