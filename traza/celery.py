"""The Celery application, for workers and for the web process that wakes them.

docs/workers.md gives the reason for each setting.
"""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "traza.settings")

from django.conf import settings

from lab.simulations import limits

app = Celery("traza")
app.add_defaults(
    lambda: {
        "broker_url": settings.REDIS_URL,
        "broker_connection_retry_on_startup": True,
        "broker_connection_max_retries": None,
        "broker_transport_options": {"socket_connect_timeout": 5, "socket_timeout": 10},
        "accept_content": ["json"],
        "task_serializer": "json",
        "task_ignore_result": True,
        # A lease in the database covers a lost worker, so no message needs to be delivered again.
        "task_acks_late": False,
        "task_time_limit": limits.LONGEST_SPAN.total_seconds(),
        "worker_prefetch_multiplier": 1,
        "worker_cancel_long_running_tasks_on_connection_loss": True,
    }
)
# Threads other than the one that imported this must find it too.
app.set_default()
