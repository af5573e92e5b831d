"""Connects the audit trail to Django's signals, and installs its triggers after each migration."""

from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate


class AuditConfig(AppConfig):
    name = "lab.audit"

    def ready(self) -> None:
        from lab.audit import indexes, triggers
        from lab.audit.rows import noting, upgrading

        noting.connect()
        pre_migrate.connect(upgrading.keep_differences, sender=self)
        post_migrate.connect(upgrading.seal_changes, sender=self)
        # SQLite drops a table's triggers when a migration rebuilds it.
        post_migrate.connect(triggers.install, sender=self)
        post_migrate.connect(indexes.install, sender=self)
