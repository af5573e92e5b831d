"""Procedures as TOML files, and the built-in library."""

from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import tomli_w

from lab.procedures.format.definition import Definition
from lab.refusal import Refusal, explain
from uncertainty import BudgetError
from uncertainty.files import decode, parse_table


def parse(content: bytes) -> Definition:
    """Raises BudgetError."""
    return Definition.from_data(parse_table(decode(content)))


def read(content: bytes) -> Definition:
    try:
        return parse(content)
    except BudgetError as error:
        raise Refusal(explain(error), field="file") from error


def write(definition: Definition) -> str:
    return write_data(definition.to_data())


def write_data(data: dict[str, Any]) -> str:
    return tomli_w.dumps(data, multiline_strings=True)


def library_files() -> list[Path]:
    """In the order of the numbers that their names begin with."""
    found = Path(str(files("lab.procedures")), "library").glob("*.toml")
    return sorted(found, key=lambda file: (int(file.name.partition("-")[0]), file.stem))


@cache
def library() -> dict[str, Definition]:
    definitions = [read(file.read_bytes()) for file in library_files()]
    return {definition.code: definition for definition in definitions}
