"""`traza readings`: what the importer reads from files, with no database."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from rich.console import RenderableType
from rich.text import Text

from lab.documents.tabular import NumericColumn, Readout, limits, read_columns
from traza.terminal.batch import add_file_arguments, run_files
from traza.terminal.layout import printable, table
from uncertainty.files import read_bytes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser, "readings in CSV, TSV, text, XLSX, XLS or ODS")


def run(arguments: argparse.Namespace) -> int:
    return run_files(arguments, _read, _describe)


def _read(path: Path) -> Readout:
    return read_columns(read_bytes(path, limits.FILE_MEGABYTES * 2**20))


def _describe(readout: Readout) -> Iterator[RenderableType]:
    yield table(
        ["Column", "Name", "Unit"],
        ["Rows", "Values", "Left out", "First", "Last"],
        map(_line, readout.columns),
    )
    for note in readout.notes:
        yield Text(printable(str(note)))


def _line(column: NumericColumn) -> list[str]:
    (top, first), (bottom, last) = column.cells[0], column.cells[-1]
    words = [f"{column.sheet} {column.letter}".strip(), column.name, column.unit or ""]
    counts = [f"{top}–{bottom}", str(len(column.cells)), str(len(column.left_out))]
    return [*map(printable, words), *counts, first, last]
