"""What the importers of all kinds of record have in common."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

from django import forms

from lab.accounts.models import Laboratory, User
from lab.audit.models import Record
from lab.equipment.importing.dry_run import DryRun, Entry
from lab.equipment.importing.forms.mapping import MappingForm
from lab.equipment.importing.targets import Target
from lab.pages.forms import Place


class Importer(ABC):
    """One kind of record. `details` is the form for what the user states beside the file."""

    targets: Sequence[Target]
    details: forms.BaseForm | None = None
    back: Place

    def __init__(self, by: User) -> None:
        self.by = by

    @property
    def subject(self) -> Record:
        """The record whose history lists the import."""
        return Laboratory.current()

    def ask(self, mapping: MappingForm, chosen: Mapping[str, Any], files: Any) -> None:
        """Set `details`. `chosen` is empty when the file has just arrived."""
        self.mapping = mapping

    @abstractmethod
    def try_out(self, entries: list[Entry]) -> DryRun: ...
