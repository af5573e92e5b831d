"""Putting an example's data together from what was typed in its fields."""

from typing import Any

from lab.procedures.worked_examples.forms.cells import POINTS
from lab.procedures.worked_examples.forms.entries import Entry, Path


def says(entry: Entry, value: Any) -> bool:
    return value is not False and value not in ("", None, [], entry.default)


class Typed:
    """An example's data, put together from the fields that say something."""

    def __init__(self) -> None:
        self.data: dict[str, Any] = {}
        # A list has no gaps, so a part's position in the data may not be that in the form.
        self._positions: dict[Path, int] = {}
        self._cells: dict[str, str] = {}
        # The table that each point is in, by its place.
        self.tables: dict[str, str] = {}

    def put(self, entry: Entry, value: Any, *, is_one_section: bool) -> None:
        if not entry.columns:
            self._set(entry.path, value if says(entry, value) else None)
            return
        is_points = entry.path[0] == POINTS
        start = len(self.data.get(POINTS, [])) if is_points else 0
        for index, row in enumerate(value):
            path = (POINTS, start + index) if is_points else (*entry.path, index)
            for column in entry.columns:
                self._set((*path, *column.path), row[column.name] or None)
            for column in entry.columns:
                self._cells[self._place_of((*path, *column.path))] = f"{entry.name}.{index}.{column.name}"
            if is_points:
                self._set((*path, "section"), None if is_one_section else entry.path[1])
                self.tables[self._place_of(path)] = entry.name

    def fields(self, entries: list[Entry]) -> dict[str, str]:
        """The field or cell for each place in the example."""
        return {self._place_of(entry.path): entry.name for entry in entries} | self._cells

    def _place_of(self, path: Path) -> str:
        steps = (
            self._positions.get(path[:i], "") if isinstance(s, int) else s for i, s in enumerate(path, 1)
        )
        return ".".join(map(str, steps))

    def _set(self, path: Path, value: object) -> None:
        if value is None:
            return
        part: Any = self.data
        for depth, step in enumerate(path[:-1], 1):
            inner: Any = [] if isinstance(path[depth], int) else {}
            if isinstance(step, str):
                part = part.setdefault(step, inner)
                continue
            if self._positions.setdefault(path[:depth], len(part)) == len(part):
                part.append(inner)
            part = part[self._positions[path[:depth]]]
        part[path[-1]] = value
