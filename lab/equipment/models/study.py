"""A repeatability and reproducibility study."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from lab.audit.models import Record
from lab.searching import fold
from lab.stored import Document, JSONTextField
from uncertainty.anova import Anova, one_way


class StudyReading(Document):
    group: str  # the operator or the day
    reading: str


class Study(Record):
    """Readings of one item by several operators or on several days. Procedures draw on it by its code."""

    code = models.CharField(_("code"), max_length=60)
    title = models.CharField(_("title"), max_length=200)
    made_on = models.DateField(_("date"))
    unit = models.CharField(_("unit"), max_length=30)
    readings = JSONTextField(_("readings"), default=list)

    searched = ("code", "title")

    class Meta:
        ordering = ["-made_on", "-pk"]

    def __str__(self) -> str:
        return f"{self.title} {self.made_on}"

    def get_absolute_url(self) -> str:
        return reverse("study", args=[self.pk])

    @property
    def groups(self) -> dict[str, list[str]]:
        """Each operator's or day's readings. "Lucía" and "lucia" are one person."""
        names: dict[str, str] = {}
        groups: dict[str, list[str]] = {}
        for row in map(StudyReading.model_validate, self.readings):
            groups.setdefault(names.setdefault(fold(row.group), row.group), []).append(row.reading)
        return groups

    def anova(self) -> Anova:
        return one_way(list(self.groups.values()))
