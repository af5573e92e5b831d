"""Runs a command over several files, so that one refused file does not stop the others."""

import argparse
import io
import json
import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

from rich.console import Console, RenderableType
from rich.text import Text

from uncertainty.messages import BudgetError
from uncertainty.results import Record

REFUSED = 2

R = TypeVar("R", bound=Record)


def add_file_arguments(parser: argparse.ArgumentParser, kinds: str, *, required: bool = True) -> None:
    parser.add_argument("files", nargs="+" if required else "*", type=Path, metavar="FILE", help=kinds)
    parser.add_argument("--json", action="store_true", help="print one line of JSON for each file")


def run_files(
    arguments: argparse.Namespace,
    compute: Callable[[Path], R],
    describe: Callable[[R], Iterable[RenderableType]],
) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # A pipe has no width, and a table squeezed into a guessed one would break its figures.
    console = Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 130)
    status = 0
    try:
        for path in arguments.files:
            try:
                result = compute(path)
            except BudgetError as error:
                status = REFUSED
                if arguments.json:
                    print(json.dumps({"error": str(error)}), flush=True)
                else:
                    print(f"{path}: {error}", file=sys.stderr)
                continue
            if arguments.json:
                print(json.dumps(result.to_data(), allow_nan=False), flush=True)
                continue
            console.print(Text(str(path), style="dim"))
            for part in describe(result):
                console.print(part)
            console.print()
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return status
