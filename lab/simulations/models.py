"""Monte Carlo jobs, their spans of chunks, and the calculator's saved calculations."""

from functools import cached_property

from django.db import models
from django.db.models.functions import Now
from django.urls import reverse
from django.utils.translation import gettext, gettext_lazy

from lab.accounts.models import User
from lab.audit.models import Record
from lab.stored import JSONTextField
from uncertainty import Budget
from uncertainty.curves import Fit
from uncertainty.messages import Message


class Job(models.Model):
    """One Monte Carlo run. The row holds its whole state; the queue only wakes workers.

    A job is found by the fingerprint of its budget, so a late result cannot land on newer readings.
    """

    class State(models.TextChoices):
        PENDING = "pending"
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    owner = models.CharField(max_length=60)
    fingerprint = models.CharField(max_length=64)
    engine = models.CharField(max_length=40, default="")
    budget = JSONTextField()
    started_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    state = models.CharField(max_length=10, choices=State, default=State.PENDING, db_index=True)
    # Chunks 0 to handed_out − 1 have gone to workers, of which the first `merged` are in `summary`.
    wanted = models.PositiveIntegerField(default=1)
    handed_out = models.PositiveIntegerField(default=0)
    merged = models.PositiveIntegerField(default=0)
    summary = models.BinaryField(default=b"")
    progress = models.FloatField(default=0)
    # What a chunk has lately taken, and how many workers were at work on any job. Neither affects the result.
    chunk_seconds = models.FloatField(default=0)
    crew = models.FloatField(default=0)
    result = JSONTextField(null=True)
    # Why it failed, or who cancelled it.
    failure = JSONTextField(null=True)
    updated_at = models.DateTimeField(db_default=Now())

    class Meta:
        constraints = [models.UniqueConstraint(fields=["owner", "fingerprint"], name="one_job_per_budget")]

    def __str__(self) -> str:
        return f"{self.owner} {self.fingerprint[:8]}"

    @property
    def failure_text(self) -> str:
        return Message.from_data(self.failure).render(gettext) if self.failure else ""


class Span(models.Model):
    """Consecutive chunks of a job, which a worker holds or whose summaries wait for earlier ones."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="spans")
    first = models.PositiveIntegerField()
    count = models.PositiveIntegerField()
    # The host and process that took it last.
    worker = models.CharField(max_length=100)
    held_until = models.DateTimeField()
    attempts = models.PositiveSmallIntegerField(default=0)
    summaries = models.BinaryField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["job", "first"], name="one_span_per_chunk")]

    def __str__(self) -> str:
        return f"{self.job} #{self.first}+{self.count}"


class Calculation(Record):
    """A budget or a curve saved in the calculator. Its result is always worked out anew."""

    class Kind(models.TextChoices):
        BUDGET = "budget", gettext_lazy("Budget")
        FIT = "fit", gettext_lazy("Curve")

    title = models.CharField(max_length=200)
    kind = models.CharField(max_length=10, choices=Kind)
    stored = JSONTextField("content")
    # The publication or the file that it was first opened from.
    origin = models.CharField(max_length=200, blank=True)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_on = models.DateField()

    searched = ("title", "origin")

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("calculation", args=[self.pk])

    @cached_property
    def content(self) -> Budget | Fit:
        return Fit.from_data(self.stored) if self.kind == self.Kind.FIT else Budget.from_data(self.stored)

    @property
    def job_owner(self) -> str:
        return f"calculation:{self.pk}"
