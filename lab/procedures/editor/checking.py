"""What the editor holds, as a procedure: how far it is finished, and how its trial goes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _
from pydantic import ValidationError

from lab.procedures.dry_run.running import DryRun, dry_run
from lab.procedures.editor.reading import Mark, Reading
from lab.procedures.editor.renaming import Renamed, follow_new_names
from lab.procedures.editor.units import at_the_units
from lab.procedures.format.definition import Definition
from lab.procedures.models import Procedure
from lab.procedures.outline.filled import Filled
from lab.procedures.outline.parts import Data
from lab.procedures.outline.procedure import as_stored, keys_not_shown
from lab.procedures.worked_examples.following import with_examples_following
from uncertainty.schema import problem_in


@dataclass(frozen=True)
class Written:
    """`definition` is None while the data is no procedure yet."""

    data: Data
    marks: list[Mark]
    definition: Definition | None = None
    trial: DryRun | None = None
    renamed: Sequence[Renamed] = ()

    @property
    def can_be_saved(self) -> bool:
        return all(mark.severity != "unsavable" for mark in self.marks)


def checked(whole: Filled, original: Definition | None, format: int, *, is_new: bool) -> Written:
    """The keys of the `original` that the editor does not show are carried over."""
    renamed = follow_new_names(whole)
    reading = Reading(whole)
    data: Data = keys_not_shown(original.to_data() if original else {}) | {"sections": {}} | reading.data
    data["format"] = max(format, reading.format)
    _mark_what_the_format_refuses(data, reading)
    definition = trial = None
    if not reading.marks:
        definition = Definition.from_data(as_stored(data))
        definition = with_examples_following(definition, original) if original else definition
        trial = dry_run(definition)
        for fault in trial.placed:
            reading.mark(fault.place, fault.text)
        reading.marks += at_the_units(whole, reading.marks)
    # Lists and the audit trail know a draft by these two.
    marks = [
        replace(mark, severity="unsavable") if mark.item is whole and mark.key in ("code", "title") else mark
        for mark in reading.marks
    ]
    if is_new and whole.texts["code"] and Procedure.with_code_like(whole.texts["code"]):
        marks.insert(0, Mark(whole, "code", _("Another procedure has this code."), "unsavable"))
    return Written(definition.to_data() if definition else as_stored(data), marks, definition, trial, renamed)


def _mark_what_the_format_refuses(data: Data, reading: Reading) -> None:
    sections = {key: {"title": "-"} | section for key, section in data["sections"].items()}
    is_incomplete = bool(reading.marks)
    try:
        Definition.model_validate(data | {"sections": sections})
    except ValidationError as error:
        for found in error.errors(include_url=False):
            # What is empty has been said at its own field.
            if not (is_incomplete and (found["type"] in ("missing", "too_short") or found["input"] == "")):
                reading.mark(found["loc"], problem_in(found).render(_))
