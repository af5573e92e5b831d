"""`traza export`: writes every certificate as PDF, XML and snapshot."""

import argparse
import sys
from pathlib import Path

from traza.installation import startup


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="created if it does not exist")


def run(arguments: argparse.Namespace) -> int:
    startup.set_up_django()
    startup.require_migrated()
    from certificates.export.files import export

    try:
        count = export(arguments.folder)
    except OSError as error:
        sys.exit(f"{arguments.folder} cannot be written to: {error.strerror}.")
    print(f"Certificates written to {arguments.folder}: {count}")
    return 0
