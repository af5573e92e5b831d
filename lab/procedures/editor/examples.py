"""Worked examples name sections by their keys, and follow a section whose key has changed."""

from typing import TypeVar

from lab.procedures.format.definition import Definition
from lab.procedures.format.sections import SectionDefinition
from lab.procedures.worked_examples.format import WorkedExample

T = TypeVar("T")


def with_examples_following(new: Definition, old: Definition) -> Definition:
    """Such as when the one quantity has become the first of several sections."""
    added = [section for key, section in new.resolved.items() if key not in old.sections]
    moved = {}
    for key in (key for key in old.sections if key not in new.sections):
        was = old.sections[key]
        alike = [section for section in added if section.unit == was.unit]
        alike.sort(
            key=lambda section: (
                section.title != was.title,
                bool(section.instead_of),
                section.model != was.model,
            )
        )
        if alike:
            moved[key] = alike[0]
            added.remove(alike[0])
    if not moved:
        return new
    examples = [_following(example, old, moved) for example in new.worked_examples]
    return new.model_copy(update={"worked_examples": examples})


def _following(example: WorkedExample, old: Definition, moved: dict[str, SectionDefinition]) -> WorkedExample:
    def key_now(key: str) -> str:
        return moved[key].key if key in moved else key

    def by_cell(values: dict[str, T]) -> dict[str, T]:
        return {_cell_now(name, old, moved): value for name, value in values.items()}

    best_class = {key_now(key): name for key, name in example.expected.best_class.items()}
    expected = {"tests": by_cell(example.expected.tests), "best_class": best_class}
    return example.model_copy(
        update={
            "points": [
                point.model_copy(update={"section": key_now(point.section)}) for point in example.points
            ],
            "parameters": by_cell(example.parameters),
            "tests": by_cell(example.tests),
            "expected": example.expected.model_copy(update=expected),
        }
    )


def _cell_now(name: str, old: Definition, moved: dict[str, SectionDefinition]) -> str:
    """A test's name may be followed by a dot and the title of a result."""
    key, _dot, rest = ("", "", name) if "" in old.sections else name.partition(".")
    if key not in moved or not rest:
        return name
    cell, dot, title = rest.partition(".")
    return moved[key].qualified(cell) + dot + title if moved[key].cell(cell) else rest
