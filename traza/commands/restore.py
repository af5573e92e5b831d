"""`traza restore`: checks a backup, or fills an empty database from it."""

import argparse
import os
from pathlib import Path

from traza.installation import datafolder, startup


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument(
        "--check", action="store_true", help="only check that the file is whole, and describe it"
    )


def run(arguments: argparse.Namespace) -> int:
    # An existing key may belong to another database. One that start-up has just generated is safe to replace.
    had_key = os.access(datafolder.locate() / datafolder.KEY_FILE, os.F_OK)
    startup.set_up_django(connect=not arguments.check)
    from django.conf import settings

    from traza.backups import reading, restoring

    with startup.exit_on_fault("" if arguments.check else "Nothing was restored."):
        if not arguments.check:
            restoring.require_no_laboratory()  # before the check, which reads the whole file
        with reading.checked(arguments.file.expanduser()) as backup:
            manifest = backup.manifest
            counts = {name: table.rows for name, table in manifest.tables.items()}
            print(
                f"{backup.name} is whole: {manifest.laboratory} as of {manifest.as_of:%Y-%m-%d %H:%M} UTC, "
                f"from Traza {manifest.version}.\n"
                f"Certificates: {counts['certificates_certificate']}. Audit events: {counts['audit_event']}.",
                flush=True,
            )
            if arguments.check:
                return 0
            restoring.restore(backup, keep_old_key=had_key)
    database = "PostgreSQL" if settings.DATABASE_URL else "SQLite"
    print(
        f"Restored into {database}, with its key in {settings.DATA_FOLDER}.\n"
        "Run 'traza verify', then 'traza serve'. No certificate is issued until a manager signs in and\n"
        "confirms the last number that went out."
    )
    return 0
