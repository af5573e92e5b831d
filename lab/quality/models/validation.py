"""The stored runs of the software validation."""

from functools import cached_property

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext

from lab.accounts.models import User
from lab.audit.models import WriteOnce
from lab.quality.software.running import Run


class SoftwareValidation(WriteOnce):
    """One run of the published examples. The columns beside `run_text` repeat parts of it for lists."""

    at = models.DateTimeField()
    # Nobody, for the command line.
    by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    version = models.CharField(max_length=40)
    fingerprint = models.CharField(max_length=64, db_index=True)
    passed = models.BooleanField()
    figures = models.PositiveIntegerField()
    figures_passed = models.PositiveIntegerField()
    search_text = models.TextField()
    run_text = models.TextField()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return gettext("Software validation %(number)s") % {"number": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("software_validation", args=[self.pk])

    @cached_property
    def run(self) -> Run:
        return Run.model_validate_json(self.run_text)
