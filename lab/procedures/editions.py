"""Editions of the built-in procedures: which one a version comes from, and what has changed since."""

import tomllib
from functools import cache
from importlib.resources import files

from lab.procedures.format.definition import Definition
from lab.procedures.format.files import library
from lab.stored import Document


class EditionNote(Document):
    """An entry of `editions.toml`, which explains its keys."""

    of: str
    number: int
    why: list[str]
    corrects_results: bool = False
    only_parameters: bool = False
    earlier_texts: list[str] = []


class _Editions(Document):
    first_release: list[str]
    editions: list[EditionNote]


@cache
def _read() -> _Editions:
    text = (files("lab.procedures") / "editions.toml").read_text("utf-8")
    return _Editions.model_validate(tomllib.loads(text))


def edition_notes() -> list[EditionNote]:
    return _read().editions


def origin_of(definition: Definition) -> Definition | None:
    """The built-in procedure that it was adopted or copied from, in its present edition."""
    if definition.edition:
        return library().get(definition.edition.of)
    if "" not in definition.sections:
        return None
    released = [built_in for built_in in library().values() if built_in.code in _read().first_release]
    by_code = (built_in for built_in in released if built_in.code == definition.code)
    model = definition.first.model.split()
    return next(by_code, None) or next((b for b in released if b.first.model.split() == model), None)


def notes_since(definition: Definition) -> list[EditionNote]:
    origin, number = origin_of(definition), definition.edition.number if definition.edition else 1
    return [note for note in edition_notes() if origin and note.of == origin.code and note.number > number]
