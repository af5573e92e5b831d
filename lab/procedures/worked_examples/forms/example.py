"""The whole form: from an example to its fields, and from what was typed to an example."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS
from django.utils import translation
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from lab.equipment.models.customer import DecisionRule
from lab.pages.forms import Form, RevisionField
from lab.procedures.format.definition import Definition
from lab.procedures.worked_examples.format import ExampleInstrument, ExamplePoint, WorkedExample
from lab.procedures.worked_examples.forms import cells, records
from lab.procedures.worked_examples.forms.entries import Entry, Group, choice, text, value_at
from lab.procedures.worked_examples.forms.typed import Typed, says
from lab.procedures.worked_examples.running import run_example
from lab.procedures.worked_examples.setup.benches import section_key
from lab.procedures.worked_examples.wording import in_words
from lab.refusal import explain
from lab.stored import to_text
from lab.typesetting.texts import LANGUAGES, in_both, translated
from lab.validation import REQUIRED, Faults
from uncertainty import BudgetError

WORDS = ("title", "source")
# Where the form keeps those words in the language that the reader is not using.
OTHER = "other"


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
        self.other_language = next(code for code in LANGUAGES if code != str(translation.get_language())[:2])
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
        # The functions of a section that was removed go with its points.
        points = original.points if original else []
        has_lost_one = any(section_key(point, definition) not in definition.sections for point in points)
        instrument = original.instrument if original else ExampleInstrument()
        yield from records.instrument_groups(instrument, sections, only_needed=has_lost_one)
        standards = original.standards if original else {}
        yield from records.standard_groups(definition, standards, only_needed=has_lost_one)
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
        language = translation.get_language_info(self.other_language)["name_translated"]
        for key, label, longest in (
            ("title", _("Title"), 200),
            ("source", _("Source of the expected figures"), 500),
        ):
            field = forms.CharField(label=f"{label} ({language})", required=False, max_length=longest)
            yield Entry((OTHER, key), field, usual=False)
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
        if entry.path[0] == OTHER:
            words = value_at(self.original, entry.path[1:])
            with translation.override(self.other_language):
                other = translated(words)
            return "" if other == translated(words) else other
        is_points = entry.path[0] == cells.POINTS
        value = self._points(str(entry.path[1])) if is_points else value_at(self.original, entry.path)
        if entry.columns:
            return [{c.name: value_at(row, c.path) for c in entry.columns} for row in value or []]
        return translated(value) if entry.path[0] in WORDS else value

    def optional_fields(self) -> list[str]:
        """Nearly all are, so saying it would only crowd the page."""
        return []

    def cards(self) -> Iterator[Card]:
        for group in self.groups:
            in_use = {e.name for e in group.entries if e.name in self.errors or says(e, self[e.name].value())}
            shown = [entry for entry in group.entries if entry.usual or entry.name in in_use]
            more = [self[entry.name] for entry in group.entries if entry not in shown]
            yield Card(group.title, group.usual or bool(in_use), [self[entry.name] for entry in shown], more)

    def validate(self) -> None:
        if self.errors:
            return
        typed, faults = Typed(), Faults()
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
        original, others = self.original, data.pop(OTHER, {})
        for key in WORDS:
            own, other = data[key], others.get(key, "")
            was_own, was_other = self.initial.get(key), self.initial.get(f"{OTHER}__{key}")
            if original and (own, other) == (was_own, was_other):
                data[key] = getattr(original, key)
                continue
            data[key] = in_both(own, other) if self.other_language == LANGUAGES[1] else in_both(other, own)
        if original and original.own_figures and not data.get("own_figures"):
            # In neither language may it go on saying that they are Traza's.
            for name in ("source", f"{OTHER}__source"):
                if self.cleaned_data[name] and self.cleaned_data[name] == self.initial[name]:
                    faults.add(name, _("Say where the independent figures come from."))

    def _place(self, found: dict[str, list[str]], typed: Typed, faults: Faults) -> None:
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
            if group.usual or any(says(entry, self.cleaned_data[entry.name]) for entry in group.entries):
                for entry in group.entries:
                    value = self.cleaned_data[entry.name]
                    yield from [entry.name] if entry.essential and not value else []
                    for index, row in enumerate(value if entry.columns else []):
                        empty = (c for c in entry.columns if c.essential and not row[c.name])
                        yield from (f"{entry.name}.{index}.{column.name}" for column in empty)
