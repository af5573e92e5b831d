"""A proficiency test or other comparison."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from lab.audit.models import Record
from lab.documents.models import StoredFile
from lab.measurements.models import MeasurementSession
from lab.quality.comparisons.scores import ComparedPoint, Score
from lab.stored import JSONTextField


class Comparison(Record):
    """The laboratory's results against reference values. Numbers are decimal text."""

    class Kind(models.TextChoices):
        PROFICIENCY = "proficiency", _("Proficiency test")
        INTERLABORATORY = "interlaboratory", _("Interlaboratory comparison")
        INTERNAL = "internal", _("Comparison within the laboratory")

    title = models.CharField(_("title"), max_length=200)
    kind = models.CharField(_("kind"), max_length=20, choices=Kind, default=Kind.PROFICIENCY)
    organiser = models.CharField(_("organiser or reference laboratory"), max_length=200)
    code = models.CharField(_("round or report number"), max_length=100, blank=True)
    made_on = models.DateField(_("measured on"))
    session = models.ForeignKey(
        MeasurementSession,
        models.PROTECT,
        verbose_name=_("measurement"),
        null=True,
        editable=False,
        related_name="+",
    )
    unit = models.CharField(_("unit"), max_length=30)
    points = JSONTextField(_("points"), default=list)
    report = models.ForeignKey(
        StoredFile, models.PROTECT, verbose_name=_("report"), null=True, editable=False, related_name="+"
    )
    action = models.TextField(_("evaluation and action taken"), max_length=4000, blank=True)

    # These follow the points, for lists.
    largest_En = models.FloatField(_("largest |En|"), null=True, editable=False)
    satisfactory = models.BooleanField(_("satisfactory"), null=True, editable=False)
    awaits_action = models.BooleanField(_("awaits action"), default=False, editable=False)

    searched = ("title", "organiser", "code")

    class Meta:
        ordering = ["-made_on", "-pk"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("comparison", args=[self.pk])

    @property
    def compared_points(self) -> list[ComparedPoint]:
        return [ComparedPoint(**point) for point in self.points]

    @property
    def scores(self) -> list[Score]:
        """The scores of the points whose reference value is known."""
        return [Score.of(point) for point in self.compared_points if point.reference]
