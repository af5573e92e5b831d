"""The Celery application, for workers and for the web process that wakes them."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "traza.settings")
app = Celery("traza")
app.config_from_object("django.conf:settings", namespace="CELERY")
# Threads other than the one that imported this must find it too.
app.set_default()
