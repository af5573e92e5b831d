import argparse

from traza import startup


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--monte-carlo", action="store_true", help="also run every point's Monte Carlo again")


def run(arguments: argparse.Namespace) -> int:
    startup.set_up_django()
    startup.require_migrated()
    from traza.verification import verify

    return 0 if verify(print, monte_carlo=arguments.monte_carlo) else 1
