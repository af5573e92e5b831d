"""Runs the tests that use the database against a throwaway PostgreSQL: python -m tests.on_postgresql"""

import os
import subprocess
import sys

from tests.servers import postgresql

if __name__ == "__main__":
    with postgresql() as server:
        environment = os.environ | server.environment() | {"TRAZA_TEST_DATABASE_URL": server.url()}
        command = [sys.executable, "-m", "pytest", "-m", "database", *sys.argv[1:]]
        status = subprocess.run(command, env=environment).returncode
    sys.exit(status)
