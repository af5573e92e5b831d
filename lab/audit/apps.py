from django.apps import AppConfig
from django.db.models.signals import post_migrate


class AuditConfig(AppConfig):
    name = "lab.audit"

    def ready(self) -> None:
        from lab.audit import indexes, triggers

        # SQLite drops a table's triggers when a migration rebuilds it.
        post_migrate.connect(triggers.install, sender=self)
        post_migrate.connect(indexes.install, sender=self)
