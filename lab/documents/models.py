"""Uploaded files, kept in the database."""

from django.db import models
from django.urls import reverse

from lab.audit.models import WriteOnce


class StoredFile(WriteOnce):
    """An uploaded original. It lives in the database, so that one backup covers the laboratory."""

    name = models.CharField(max_length=200)
    sha256 = models.CharField(max_length=64, db_index=True)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("file", args=[self.pk])
