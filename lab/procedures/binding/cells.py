"""The cells that a procedure asks for, and their addresses."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from lab.procedures.format.definition import Definition
from lab.procedures.planning.plans import Plan, Point

EXCLUDED = "excluded"
# Frozen: the audit trail names each cell by these fields, in this order, inside its hashes.
ADDRESS = ("name", "run", "channel", "row", "repeat")


class Slot(NamedTuple):
    """One cell of the worksheet. `row` is a point's id, or a row of a test; conditions have no `run`."""

    name: str
    run: str = ""
    channel: str = ""
    row: int = 0
    repeat: int = 0

    @classmethod
    def at(cls, address: Iterable[Any]) -> "Slot":
        return cls(**dict(zip(ADDRESS, address, strict=True)))

    @property
    def address(self) -> dict[str, Any]:
        """What a stored reading is found by."""
        return {field: getattr(self, field) for field in ADDRESS}


class EarlierValue(NamedTuple):
    """A value that a cell held before, and why it was replaced. It is stored as a list of the two."""

    value: str
    reason: str


def column_slots(
    definition: Definition, plan: Plan, name: str, run: str, channel: str, point: Point
) -> list[Slot]:
    channel = "" if definition.columns[name].shared else channel
    return [Slot(name, run, channel, point.id, repeat) for repeat in range(plan.repeats[name])]


def test_slots(definition: Definition, name: str, run: str) -> list[list[Slot]]:
    test = definition.tests[name]
    return [[Slot(name, run, "", row, i) for i in range(test.repeats)] for row in range(len(test.rows) or 1)]


def parameter_slots(definition: Definition, name: str, runs: Sequence[str]) -> list[Slot]:
    return [Slot(name, run) for run in runs] if definition.parameters[name].per_run else [Slot(name)]


def condition_slots(name: str) -> list[Slot]:
    return [Slot(name, repeat=0), Slot(name, repeat=1)]


def all_slots(
    definition: Definition, plan: Plan, runs: Sequence[str], channels: Sequence[str]
) -> Iterator[Slot]:
    for name in definition.parameters:
        yield from parameter_slots(definition, name, runs)
    for name in definition.conditions:
        yield from condition_slots(name)
    for run in runs:
        for name in definition.tests:
            for row in test_slots(definition, name, run):
                yield from row
        for name, column in definition.columns.items():
            for channel in [""] if column.shared else channels:
                for point in plan.points:
                    yield from column_slots(definition, plan, name, run, channel, point)
