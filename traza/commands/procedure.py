"""`traza procedure`: checks procedure files and runs their worked examples, with no laboratory."""

import argparse
from pathlib import Path

from traza.installation import startup
from traza.terminal.batch import add_file_arguments, run_files
from uncertainty import limits
from uncertainty.files import read_bytes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser, "a procedure in TOML (default: the built-in ones)", required=False)


def run(arguments: argparse.Namespace) -> int:
    startup.set_up_without_laboratory()
    from lab.procedures.format import files
    from lab.procedures.worked_examples.checking import Checked, check
    from traza.terminal.procedures import describe

    passed = []

    def compute(path: Path) -> Checked:
        checked = check(files.parse(read_bytes(path, limits.FILE_BYTES)))
        passed.append(checked.passed)
        return checked

    arguments.files = arguments.files or files.library_files()
    is_refused = run_files(arguments, compute, describe)
    return 1 if is_refused or not all(passed) else 0
