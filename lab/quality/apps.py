from django.apps import AppConfig
from django.core.signals import got_request_exception
from django.db.models.signals import pre_delete


class QualityConfig(AppConfig):
    name = "lab.quality"

    def ready(self) -> None:
        from lab.quality.incidents import log
        from lab.simulations.models import Job

        got_request_exception.connect(log.page_crashed)
        # A failed run can be started again, which deletes its row, before the next round has seen it.
        pre_delete.connect(log.before_job_is_deleted, sender=Job)
