"""`traza rekey`: lets a laboratory go on after its secret key is lost."""

import argparse
import sys

from traza.installation import startup


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--lost", action="store_true", required=True, help="the old secret-key is gone, and is in no backup"
    )


def run(arguments: argparse.Namespace) -> int:
    startup.set_up_django()
    from lab.accounts.credentials import two_step
    from lab.accounts.services import replace_lost_key
    from lab.audit.seals import is_the_right_key
    from traza.installation import schema

    with startup.exit_on_fault():
        # An earlier version's tables will do: without its key, a laboratory cannot be upgraded first.
        is_current = schema.is_current()
        if not schema.holds_laboratory():
            sys.exit("There is no laboratory here. Check TRAZA_DATA and DATABASE_URL.")
        if not is_the_right_key():
            startup.require_whole_key()
        unchecked = replace_lost_key()
    print(
        f"The audit trail goes on under this folder's secret-key. The seals of events 1 to {unchecked}\n"
        "can no longer be checked. A manager must now replace the signing key,\n"
        "and type the mail password again."
    )
    if is_current and (people := two_step.with_lost_keys()):
        names = ", ".join(person.username for person in people)
        print(
            f"The authenticator apps of these people no longer work: {names}.\n"
            "Each signs in with a recovery code, and turns two-step sign-in off and on again. Without one,\n"
            "a manager turns it off for them, or 'traza recover USER --without-two-step' does for a manager."
        )
    return 0
