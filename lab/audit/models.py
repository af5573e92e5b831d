"""The audit event, and the base classes of editable and write-once records."""

import json
from functools import cached_property
from typing import Any, ClassVar

from django.apps import apps
from django.db import models
from django.utils.translation import gettext

from lab.audit.changes import Change
from lab.searching import fold


class WriteOnce(models.Model):
    """A row that the database itself refuses to change or remove (see triggers.py)."""

    class Meta:
        abstract = True


class Record(models.Model):
    """Something people edit. Its revision shows whether it changed while a form was open."""

    revision = models.PositiveIntegerField(default=0, editable=False)
    search_text = models.TextField(default="", editable=False)

    searched: ClassVar[tuple[str, ...]] = ()

    class Meta:
        abstract = True

    def index_for_search(self) -> None:
        self.search_text = fold(*(str(getattr(self, name)) for name in self.searched))

    def for_the_trail(self) -> dict[str, Any]:
        """Fields that the trail tells in another form than the stored one. Every change must show in it."""
        return {}

    @property
    def audit_subject(self) -> models.Model:
        """The record whose history lists the changes to this one."""
        return self


class Event(WriteOnce):
    """One entry of the trail. `text` is what was hashed; the other columns repeat it for look-up."""

    number = models.PositiveBigIntegerField(primary_key=True)
    at = models.DateTimeField(db_index=True)
    actor = models.CharField(max_length=150)
    action = models.CharField(max_length=60)
    subject_type = models.CharField(max_length=60)
    subject_id = models.PositiveBigIntegerField()
    search_text = models.TextField()
    text = models.TextField()
    hash = models.CharField(max_length=64)
    seal = models.CharField(max_length=50, default="")

    class Meta:
        indexes = [
            models.Index(fields=["subject_type", "subject_id", "number"]),
            models.Index(fields=["subject_type", "number"]),
        ]

    def __str__(self) -> str:
        return f"{self.number}: {self.action}"

    @cached_property
    def content(self) -> dict[str, Any]:
        return dict(json.loads(self.text))

    @property
    def action_label(self) -> str:
        return gettext(self.action)

    @property
    def changes(self) -> list[Change]:
        return [Change(*change) for change in self.content["changes"]]

    @property
    def subject_url(self) -> str:
        subject = apps.get_model(self.subject_type)(pk=self.subject_id)
        return str(subject.get_absolute_url())
