"""`traza demo`: creates and serves the demonstration laboratory."""

import argparse
import os
import sys

from traza.installation import datafolder, startup
from traza.serving import server


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=server.port, default=8000, help="default: 8000")
    parser.add_argument("--no-serve", action="store_true", help="only create the data and print the accounts")


def run(arguments: argparse.Namespace) -> int:
    os.environ["TRAZA_DATA"] = str(datafolder.locate("traza-demo"))
    startup.set_up_django()
    from traza import demonstration

    # Asked before migrating, so that a real laboratory is not touched at all.
    if demonstration.holds_real_laboratory():
        sys.exit(
            "This database holds a real laboratory. Unset TRAZA_DATA and DATABASE_URL to run the "
            "demonstration."
        )
    with startup.ready_to_serve():
        accounts = demonstration.prepare(lambda: print("Creating the demonstration laboratory…", flush=True))
        lines = [f"  {role:<12} {username:<8} {password}" for role, username, password in accounts]
        text = "\n".join(["", "Everything in it is invented. Sign in as:", *lines])
        if arguments.no_serve:
            print(text)
            return 0
        return server.serve("127.0.0.1", arguments.port, lambda address: text)
