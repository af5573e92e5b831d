"""A standard and its calibrations."""

from functools import cached_property

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from lab.audit.models import Record
from lab.documents.models import StoredFile
from lab.equipment.models.instrument import Instrument
from lab.equipment.standards.certified_results import CertifiedResults
from lab.stored import JSONTextField


class Standard(Instrument):
    """An instrument of the laboratory whose calibrations feed other budgets."""

    class Kind(models.TextChoices):
        PIECES = "pieces", _("One piece or a set (gauge blocks, weights)")
        SCALE = "scale", _("Reads or sources over a range (thermometer, calibrator)")
        CHARACTERISED = "characterised", _("Characterised equipment (bath, dry block)")

    class Shape(models.TextChoices):
        RECTANGULAR = "rectangular", _("rectangular")
        TRIANGULAR = "triangular", _("triangular")

    instrument_ptr = models.OneToOneField(
        Instrument, models.CASCADE, parent_link=True, primary_key=True, auto_created=True, serialize=False
    )
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    drift_limit = models.CharField(_("drift limit"), max_length=120, blank=True)
    drift_distribution = models.CharField(
        _("drift distribution"), max_length=20, choices=Shape, default=Shape.RECTANGULAR
    )
    interpolation_limit = models.CharField(_("interpolation limit"), max_length=120, blank=True)
    specification_covers_drift = models.BooleanField(_("its specification covers drift"), default=False)
    withdrawn_because = models.TextField(_("withdrawn because"), blank=True, editable=False)

    @property
    def audit_subject(self) -> Instrument:
        return self.instrument_ptr

    @property
    def is_standard(self) -> bool:
        return True


class Calibration(Record):
    """One certificate of a standard, or one characterisation report."""

    standard = models.ForeignKey(Standard, models.PROTECT, related_name="calibrations")
    issuer = models.CharField(_("issued by"), max_length=200)
    number = models.CharField(_("certificate number"), max_length=100)
    calibrated_on = models.DateField(_("date of calibration"))
    due_on = models.DateField(_("valid until"), blank=True)
    adjusted = models.BooleanField(_("adjusted or repaired since the certificate before"), default=False)
    scan = models.ForeignKey(StoredFile, models.PROTECT, null=True, editable=False, related_name="+")
    stored_results = JSONTextField(_("results"), editable=False)
    in_house = models.BooleanField(_("issued by this laboratory"), default=False, editable=False)
    relied_on = models.ManyToManyField("self", symmetrical=False, related_name="supports", editable=False)
    void_because = models.TextField(_("void because"), blank=True, editable=False)

    searched = ("number", "issuer")

    class Meta:
        ordering = ["-calibrated_on", "-pk"]

    def __str__(self) -> str:
        return f"{self.issuer} {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("calibration", args=[self.pk])

    @property
    def audit_subject(self) -> Instrument:
        return self.standard.audit_subject

    @cached_property
    def results(self) -> CertifiedResults:
        return CertifiedResults.model_validate(self.stored_results)
