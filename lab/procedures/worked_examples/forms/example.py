"""The whole form: from an example to its fields, and from what was typed to an example."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from lab.equipment.models.customer import DecisionRule
from lab.pages.forms import Form, RevisionField
from lab.procedures.format.definition import Definition
from lab.procedures.worked_examples.benches import section_key
from lab.procedures.worked_examples.format import ExampleInstrument, ExamplePoint, WorkedExample
from lab.procedures.worked_examples.forms import cells, records
from lab.procedures.worked_examples.forms.entries import Entry, Group, Path, choice, text, value_at
from lab.procedures.worked_examples.running import run_example
from lab.procedures.worked_examples.wording import in_words
from lab.refusal import explain
from lab.stored import to_text
from lab.typesetting.texts import translated
from lab.validation import REQUIRED, Faults
from uncertainty import BudgetError

EMPTY: tuple[object, ...] = ("", None, [])


def opened_in(posted: str) -> WorkedExample | None:
    """The example as it was when the form was opened, which decides the fields that it has."""
    with suppress(ValueError, TypeError, RecursionError, BudgetError):
        return WorkedExample.from_data(json.loads(posted))
    return None


@dataclass(frozen=True)
class Card:
    title: StrOrPromise
    is_open: bool
    fields: list[forms.BoundField]
    more: list[forms.BoundField]


class ExampleForm(Form):
    """Once it is valid, `example` is what was typed. One whose figures disagree is valid."""

    opened_at = RevisionField()
    opened = forms.CharField(widget=forms.HiddenInput, required=False, strip=False)
    example: WorkedExample

    def __init__(self, definition: Definition, original: WorkedExample | None, **options: Any) -> None:
        super().__init__(**options)
        self.definition, self.original = definition, original
        self.groups = [group for group in self._groups() if group.entries]
        self.entries = [entry for group in self.groups for entry in group.entries]
        self.fields |= {entry.name: entry.field for entry in self.entries}
        if original:
            self.initial = {**self.initial, **{entry.name: self._initial(entry) for entry in self.entries}}
            self.initial["opened"] = to_text(original.to_data())

    def _groups(self) -> Iterator[Group]:
        definition, original = self.definition, self.original
        sections = list(definition.resolved.values())
        yield Group(_("The example"), list(self._about()))
        yield from records.instrument_groups(
            original.instrument if original else ExampleInstrument(), sections
        )
        yield from records.standard_groups(definition, original.standards if original else {})
        yield cells.shared_group(definition, original)
        for section in sections:
            group = cells.section_group(section, self._points(section.key), original)
            yield replace(group, usual=len(sections) == 1)
        rules = choice(_("Decision rule"), {key: title for key, title in DecisionRule.choices if key})
        rule = Entry(("decision_rule",), rules, usual=False, default=DecisionRule.SIMPLE.value)
        guard = Entry(
            ("guard",), text(_("Guard band, as a multiple of U"), hint="1"), usual=False, default="1"
        )
        yield Group(_("Conformity"), [*cells.overall_entries(definition, original), rule, guard])

    def _about(self) -> Iterator[Entry]:
        yield Entry(("title",), forms.CharField(label=_("Title"), max_length=200))
        advice = _("A publication, a hand calculation or another program.")
        yield Entry(("source",), text(_("Source of the expected figures"), required=True, help_text=advice))
        if self.original and self.original.own_figures:
            advice = _(
                "They guard against change, and do not show that the procedure is right. Replace them with "
                "figures calculated independently, name their source, and clear this box."
            )
            label = _("The expected figures are Traza's own")
            yield Entry(("own_figures",), forms.BooleanField(label=label, required=False, help_text=advice))

    def _points(self, key: str) -> list[ExamplePoint]:
        points = self.original.points if self.original else []
        return [point for point in points if section_key(point, self.definition) == key]

    def _initial(self, entry: Entry) -> Any:
        is_points = entry.path[0] == cells.POINTS
        value = self._points(str(entry.path[1])) if is_points else value_at(self.original, entry.path)
        if entry.columns:
            return [{c.name: value_at(row, c.path) for c in entry.columns} for row in value or []]
        return translated(value) if entry.path in (("title",), ("source",)) else value

    def optional_fields(self) -> list[str]:
        """Nearly all are, so saying it would only crowd the page."""
        return []

    def cards(self) -> Iterator[Card]:
        for group in self.groups:
            in_use = {
                e.name for e in group.entries if e.name in self.errors or _says(e, self[e.name].value())
            }
            shown = [entry for entry in group.entries if entry.usual or entry.name in in_use]
            more = [self[entry.name] for entry in group.entries if entry not in shown]
            yield Card(group.title, group.usual or bool(in_use), [self[entry.name] for entry in shown], more)

    def validate(self) -> None:
        if self.errors:
            return
        typed, faults = _Typed(), Faults()
        for entry in self.entries:
            typed.put(entry, self.cleaned_data[entry.name], is_one_section=len(self.definition.sections) == 1)
        self._check_words(typed.data, faults)
        if cells.POINTS not in typed.data:
            first = next(entry for entry in self.entries if entry.path[0] == cells.POINTS)
            faults.add(first.name, _("Fill in at least one row."))
        faults.raise_any()
        try:
            self.example = WorkedExample.from_data(typed.data)
        except BudgetError as error:
            faults.add(NON_FIELD_ERRORS, explain(error))
        else:
            self._place(run_example(self.example, self.definition).faults, typed, faults)
        faults.raise_any()

    def _check_words(self, data: dict[str, Any], faults: Faults) -> None:
        """A title or source that is left as it was keeps both its languages."""
        original = self.original
        for key in ("title", "source") if original else ():
            if data[key] == self.initial[key]:
                data[key] = getattr(original, key)
        if (
            original
            and original.own_figures
            and not data.get("own_figures")
            and data["source"] == original.source
        ):
            faults.add("source", _("Say where the independent figures come from."))

    def _place(self, found: dict[str, list[str]], typed: "_Typed", faults: Faults) -> None:
        fields = typed.fields(self.entries)
        lacks_results = any(place.count(".") == 1 and place.startswith("points.") for place in found)
        if lacks_results and (lacking := list(self._lacking())):
            for field in lacking:
                faults.add(field, REQUIRED)
        of_points = dict.fromkeys(m for p, messages in found.items() if p in typed.tables for m in messages)
        for place, messages in found.items():
            if place in typed.tables:
                # Below its table, and once, however many points it stops.
                new = [m for m in messages if of_points.pop(m, "") is None]
                faults.add(
                    typed.tables[place], *(in_words(place, m, self.example, self.definition) for m in new)
                )
            elif place in fields:
                faults.add(fields[place], *messages)
            else:
                faults.add(
                    NON_FIELD_ERRORS, *(in_words(place, m, self.example, self.definition) for m in messages)
                )

    def _lacking(self) -> Iterator[str]:
        """The essential fields that are empty, in the parts of the form that are in use."""
        for group in self.groups:
            if group.usual or any(_says(entry, self.cleaned_data[entry.name]) for entry in group.entries):
                for entry in group.entries:
                    value = self.cleaned_data[entry.name]
                    yield from [entry.name] if entry.essential and not value else []
                    for index, row in enumerate(value if entry.columns else []):
                        empty = (c for c in entry.columns if c.essential and not row[c.name])
                        yield from (f"{entry.name}.{index}.{column.name}" for column in empty)


def _says(entry: Entry, value: Any) -> bool:
    return value is not False and value not in (*EMPTY, entry.default)


class _Typed:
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
            self._set(entry.path, value if _says(entry, value) else None)
            return
        is_points = entry.path[0] == cells.POINTS
        start = len(self.data.get(cells.POINTS, [])) if is_points else 0
        for index, row in enumerate(value):
            path = (cells.POINTS, start + index) if is_points else (*entry.path, index)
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
