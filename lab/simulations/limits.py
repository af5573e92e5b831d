"""What an installation may set about its Monte Carlo jobs. docs/workers.md lists the variables."""

import os
from datetime import timedelta

from django.core.exceptions import ImproperlyConfigured

from uncertainty.messages import BudgetError
from uncertainty.schema import whole_number


def _setting(name: str, default: int, most: int) -> int:
    text = os.environ.get(name, "").strip()
    try:
        number = whole_number(text) if text else default
    except (BudgetError, ValueError):
        number = 0
    if text and not 1 <= number <= most:
        raise ImproperlyConfigured(f"{name} must be a whole number from 1 to {most}, and is '{text}'.")
    return number


MOST_TRIALS = _setting("TRAZA_MOST_TRIALS", 10**9, 10**10)
# Unfinished, of one person.
MOST_JOBS = _setting("TRAZA_MOST_JOBS", 200, 10**6)
# Beside a server with no Redis. Unset, the number of cores decides.
LOCAL_WORKERS = _setting("TRAZA_LOCAL_WORKERS", 0, 256)

# A span whose lease is not renewed for this long is given out again. Running it twice is harmless.
LEASE = timedelta(seconds=_setting("TRAZA_LEASE_SECONDS", 15, 3600))
# How often a busy worker renews its lease, and an idle Celery worker looks for work unasked.
PULSE = LEASE / 3
# After this long with no sign of any worker, the pages say so.
PATIENCE = 2 * PULSE
# A worker still on the same span after this long is taken to hang.
LONGEST_SPAN = timedelta(minutes=15)
MOST_ATTEMPTS = 4
