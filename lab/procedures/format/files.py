"""Procedures as TOML files, and the built-in library."""

from functools import cache
from importlib.resources import files

import tomli_w

from lab.procedures.format.definition import Definition
from lab.refusal import Refusal, explain
from uncertainty import BudgetError
from uncertainty.files import decode, parse_table


def read(content: bytes) -> Definition:
    try:
        return Definition.from_data(parse_table(decode(content)))
    except BudgetError as error:
        raise Refusal(explain(error), field="file") from error


def write(definition: Definition) -> str:
    return tomli_w.dumps(definition.to_data(), multiline_strings=True)


@cache
def library() -> dict[str, Definition]:
    folder = files("lab.procedures") / "library"
    definitions = [read(file.read_bytes()) for file in sorted(folder.iterdir(), key=lambda file: file.name)]
    return {definition.code: definition for definition in definitions}
