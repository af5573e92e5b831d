"""Runs tests that use the database against a throwaway PostgreSQL: python -m tests.on_postgresql [PATH...]

With no path it runs those in which the two databases could differ. `tests` runs them all.
"""

import os
import subprocess
import sys

from tests.servers import postgresql

# Locks, triggers, search, the sizes of columns, and the walk through every route.
SENSITIVE = """
    certificates/issuing/test_issuing.py certificates/issuing/test_numbering.py
    certificates/verification/test_missing.py lab/audit lab/accounts/credentials/test_lockout.py
    lab/equipment/importing/test_importing.py lab/quality/mail/test_mail.py lab/simulations/test_jobs.py
    traza/api traza/pages/test_oversized_keys.py traza/pages/test_search.py traza/test_access.py
    traza/test_exports.py traza/serving/test_http_guards.py traza/test_verify.py
"""

if __name__ == "__main__":
    chosen = sys.argv[1:] or [f"tests/{path}" for path in SENSITIVE.split()]
    with postgresql() as server:
        environment = os.environ | server.environment() | {"TRAZA_TEST_DATABASE_URL": server.url()}
        command = [sys.executable, "-m", "pytest", "-m", "database", "-p", "no:cacheprovider", *chosen]
        status = subprocess.run(command, env=environment).returncode
    sys.exit(status)
