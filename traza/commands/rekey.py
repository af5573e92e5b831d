import argparse

from traza import startup


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--lost", action="store_true", required=True, help="the old secret-key is gone, and is in no backup"
    )


def run(arguments: argparse.Namespace) -> int:
    startup.set_up_django()
    startup.require_migrated()
    from lab.accounts.services import replace_lost_key

    with startup.plain_words():
        unchecked = replace_lost_key()
    print(
        f"The audit trail goes on under this folder's secret-key. The seals of events 1 to {unchecked}\n"
        "can no longer be checked. A manager must now replace the signing key,\n"
        "and type the mail password again."
    )
    return 0
