"""`traza serve`: upgrades the database if need be, and serves the laboratory."""

import argparse

from traza.installation import startup
from traza.serving import server


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--host", default="127.0.0.1", help="0.0.0.0 opens it to the network (default: this machine only)"
    )
    parser.add_argument("--port", type=server.port, default=8000, help="default: 8000")


def run(arguments: argparse.Namespace) -> int:
    startup.set_up_django()
    with startup.ready_to_serve():
        return server.serve(arguments.host, arguments.port, _greeting)


def _greeting(address: str) -> str:
    from django.urls import reverse

    from lab.accounts.services import setup_token

    token = setup_token()
    if token is None:
        return ""
    link = address + reverse("setup", args=[token])
    return f"\nThis laboratory is empty. Create its first manager at\n  {link}"
