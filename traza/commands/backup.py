"""`traza backup`: writes the whole laboratory to one file."""

import argparse
import os
import signal
import sys
from pathlib import Path

from traza.installation import startup


def _copies(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError("give a number, 1 or more")
    return int(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("target", metavar="FILE", help="or a folder, in which the file is named by the time")
    parser.add_argument(
        "--keep",
        type=_copies,
        metavar="N",
        help="afterwards, remove all but the N latest backups in the folder",
    )


def run(arguments: argparse.Namespace) -> int:
    target = Path(arguments.target).expanduser()
    if (arguments.keep or arguments.target.endswith(("/", os.sep))) and not target.is_dir():
        # It is not created: it may be a drive that is not mounted.
        sys.exit(f"There is no folder {target}.\nNo backup was written.")
    startup.set_up_django()
    from django.db import Error

    from lab.audit.seals import require_the_right_key
    from traza.backups import history, writing
    from traza.installation import schema

    signal.signal(signal.SIGTERM, lambda *_: sys.exit("Stopped. No backup was written."))
    backup = writing.Backup()
    with startup.exit_on_fault("No backup was written."):
        if not schema.holds_laboratory():
            sys.exit("There is no laboratory here to back up. Check TRAZA_DATA and DATABASE_URL.")
        require_the_right_key()  # or the backup would hold a key that opens nothing
        try:
            file = backup.save(target).resolve()
        except OSError as error:
            sys.exit(f"{target} cannot be written: {error.strerror}.\nNo backup was written.")
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    print(f"Backup written to {file} ({backup.size / 1e6:.1f} MB).")
    print(
        "Guard it: whoever has it can read every record and sign in the laboratory's name.\n"
        "Keep a copy away from this computer."
    )
    try:
        if schema.is_current():  # this version cannot write to the tables of an earlier one
            history.note_backup(backup, str(file), by=history.BY_BACKUP)
    except Error as error:
        print(f"The backup is whole, but the audit trail could not record it: {error}", file=sys.stderr)
    if arguments.keep:
        with startup.exit_on_fault("Older backups were not all removed."):
            for old in writing.remove_older(file, keep=arguments.keep):
                print(f"Removed {old.name}")
    return 0
