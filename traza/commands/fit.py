"""`traza fit`: calibration curves from files, with no database."""

import argparse

from traza.terminal.batch import add_file_arguments, run_files
from traza.terminal.fits import describe
from uncertainty.curves import fit
from uncertainty.files import read_fit


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser, "points to fit, in TOML or JSON")


def run(arguments: argparse.Namespace) -> int:
    return run_files(arguments, lambda path: fit(read_fit(path)), describe)
