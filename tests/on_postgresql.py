"""Runs tests that use the database against a throwaway PostgreSQL: python -m tests.on_postgresql [PATH...]

With no path it runs those in which the two databases could differ. `tests` runs them all.
"""

import os
import subprocess
import sys

from tests.servers import postgresql

# Locks, triggers, search, the sizes of columns, and the walk through every route.
SENSITIVE = """
    certificates/test_issuing.py certificates/test_numbering.py lab/audit lab/accounts/test_lockout.py
    lab/equipment/test_importing.py lab/quality/test_mail.py lab/simulations/test_jobs.py traza/api
    traza/test_access.py traza/test_exports.py traza/test_guards.py traza/test_keys.py traza/test_search.py
    traza/test_verify.py certificates/test_missing.py
"""

if __name__ == "__main__":
    chosen = sys.argv[1:] or [f"tests/{path}" for path in SENSITIVE.split()]
    with postgresql() as server:
        environment = os.environ | server.environment() | {"TRAZA_TEST_DATABASE_URL": server.url()}
        command = [sys.executable, "-m", "pytest", "-m", "database", "-p", "no:cacheprovider", *chosen]
        status = subprocess.run(command, env=environment).returncode
    sys.exit(status)
