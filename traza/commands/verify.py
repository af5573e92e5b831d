"""`traza verify`: checks the audit trail, the sealed rows and every certificate."""

import argparse
import re

from traza.installation import startup


def _anchor(text: str) -> tuple[int, str]:
    if found := re.fullmatch(r"(\d{1,18}):([0-9a-f]{64})", text.strip().lower()):
        return int(found[1]), found[2]
    raise argparse.ArgumentTypeError(
        "give it as an earlier run printed it: the number, a colon and 64 hex digits"
    )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--event",
        type=_anchor,
        metavar="NUMBER:HASH",
        help="an event noted earlier, which must still be there",
    )
    parser.add_argument("--monte-carlo", action="store_true", help="also run every point's Monte Carlo again")


def run(arguments: argparse.Namespace) -> int:
    startup.set_up_django()
    startup.require_migrated()
    from traza.verification import verify

    with startup.exit_on_fault("The check was not finished."):
        return 0 if verify(print, monte_carlo=arguments.monte_carlo, noted=arguments.event) else 1
