"""Settings for tests, which never touch the laboratory that the environment may name."""

import atexit
import os
import shutil
import tempfile

os.environ["TRAZA_DATA"] = tempfile.mkdtemp(prefix="traza-tests-")
atexit.register(shutil.rmtree, os.environ["TRAZA_DATA"], ignore_errors=True)
os.environ["DATABASE_URL"] = os.environ.get("TRAZA_TEST_DATABASE_URL", "")
for name in ("REDIS_URL", "TRAZA_URL", "TRAZA_HOSTS", "TRAZA_DEBUG"):
    os.environ.pop(name, None)

from traza.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
