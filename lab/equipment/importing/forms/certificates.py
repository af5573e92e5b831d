"""A standard's certificate: the tables come from the file, and the rest is typed in the usual form."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django import forms
from django.db import transaction
from django.utils.translation import gettext as _

from lab.accounts.models import User
from lab.documents.tabular.notes import ranges
from lab.equipment import services
from lab.equipment.forms.calibrations import CalibrationForm
from lab.equipment.forms.certified_tables import prefix_of
from lab.equipment.importing.certificate_rows import UNITS, RowUnits, note_faults, to_one_unit
from lab.equipment.importing.dry_run import DryRun, Entry
from lab.equipment.importing.forms.filled_certificate import filled_form, hidden_errors
from lab.equipment.importing.forms.function_rows import FunctionRows
from lab.equipment.importing.forms.importer import Importer
from lab.equipment.importing.forms.mapping import MappingForm
from lab.equipment.importing.targets import (
    CHARACTERISTICS,
    FUNCTION,
    MEANING_HEADS,
    PIECES,
    POINTS,
    Holds,
    Target,
)
from lab.equipment.models import Calibration, Standard
from lab.equipment.point_settings import in_words
from lab.equipment.standards.certified_results import MEANINGS
from lab.pages.fields import NumberField
from lab.refusal import Refusal
from lab.typesetting.figures import figure
from lab.typesetting.tables import Head, Table

TARGETS = {
    Standard.Kind.PIECES: PIECES,
    Standard.Kind.SCALE: POINTS,
    Standard.Kind.CHARACTERISED: CHARACTERISTICS,
}
UNIT_FIELDS = tuple(dict.fromkeys(UNITS.values()))


class Certificate(Importer):
    def __init__(self, by: User, standard: Standard) -> None:
        super().__init__(by)
        self.standard = self.back = standard
        self.has_points = standard.kind != Standard.Kind.CHARACTERISED
        function = replace(FUNCTION, in_template=bool(standard.further_functions))
        self.targets = [function, *TARGETS[Standard.Kind(standard.kind)]]

    @property
    def subject(self) -> Standard:
        return self.standard

    def ask(self, mapping: MappingForm, chosen: Mapping[str, Any], files: Any) -> None:
        super().ask(mapping, chosen, files)
        self.files, self.is_fresh = files, not chosen
        self.functions = FunctionRows(self.standard, mapping, chosen)
        self.keys = list(dict.fromkeys(self.functions.keys.values()))
        self.units = RowUnits(
            self.standard, mapping, self.functions.keys, in_row=chosen.get("plain_in") == "row"
        )
        self.typed = {"method": "table" if self.has_points else "fit"} | {key: chosen[key] for key in chosen}
        for key in self.keys:
            for name, unit in self.units.stated(key).items():
                self.typed[prefix_of(key) + name] = self.typed.get(prefix_of(key) + name) or unit
        self.details = self._form(None)

    def _by_function(self, entries: list[Entry]) -> dict[str, list[Entry]]:
        return {key: [e for e in entries if self.functions.keys.get(e.row) == key] for key in self.keys}

    def _units_of(self, key: str) -> dict[str, str]:
        """By column."""
        return {column: self.typed.get(prefix_of(key) + name, "") for column, name in UNITS.items()}

    def _texts(self, entry: Entry) -> dict[str, str]:
        return {"k": self.typed.get("k", "")} | entry.texts

    def _form(self, entries: list[Entry] | None) -> CalibrationForm:
        """The usual form, bound to these rows, or unbound for None."""
        groups = self._by_function(entries or [])
        tables = {key: list(map(self._texts, group)) for key, group in groups.items()}
        form = filled_form(self.standard, self.typed, None if entries is None else tables, self.files)
        with_k = {row for column in self.mapping.columns if column.target.key == "k" for row in column.cells}
        if self.has_points and with_k != set(self.mapping.body):
            lacking = entries is None or any("k" not in entry.values for entry in entries)
            form.fields["k"] = NumberField(label=_("k, where the file gives none"), least=1, required=lacking)
        if self.has_points:
            form.fields["meaning"].required = True
        questions = self.functions.fields | (
            {"plain_in": _plain_in_field()} if self.units.is_in_doubt else {}
        )
        form.fields.update(questions)
        own = () if self.standard.further_functions else UNIT_FIELDS
        form.sections = [
            (_("What the rows are for"), " ".join(questions)),
            (_("Certificate"), "issuer number calibrated_on due_on adjusted"),
            (_("Results"), " ".join(["meaning", *own, "k method degree"])),
            *(
                (self.standard.function(key).title, " ".join(prefix_of(key) + name for name in UNIT_FIELDS))
                for key in ([] if own else self.keys)
            ),
        ]
        return form

    def try_out(self, entries: list[Entry]) -> DryRun:
        entries = [entry for entry in entries if entry.row in self.functions.keys]
        entries = [
            entry for entry in entries if entry.values.keys() != {"function"}
        ]  # not a line of headings
        groups, warnings = self._by_function(entries), self._against_the_head()
        self.units.complete(entries)
        for key, group in groups.items():
            warnings += self._convert(group, key)
        form = self._form(entries)
        is_valid = form.is_valid()
        for key, group in groups.items():
            note_faults(group, form.cell_faults(key), self._units_of(key), self.typed.get("meaning", ""))
            for error in list(hidden_errors(form, key)):
                form.add_error(None, error)
        if is_valid and not any(entry.faults for entry in entries):
            is_valid = self._is_accepted(entries, form)
        if not self.is_fresh:
            self.details = form
        if self.functions.skipped:
            warnings.append(
                _("Rows that are not imported: %(rows)s.") % {"rows": ranges(self.functions.skipped)}
            )

        def save() -> Calibration:
            return services.save_calibration(form.edited(), by=self.by, scan=form.cleaned_data["upload"])

        return DryRun(entries, self._preview(entries), save, is_valid, warnings)

    def _convert(self, entries: list[Entry], key: str) -> list[str]:
        units, text = self._units_of(key), _("“%(name)s” is in several units, and is converted to %(unit)s.")
        about = f"{self.standard.function(key).title}: " if len(self.keys) > 1 else ""
        return [
            about + text % {"name": target.label, "unit": units[target.key]}
            for target in self.targets
            if target.key in units
            and to_one_unit(entries, target.key, units[target.key], always=self.units.in_row)
        ]

    def _is_accepted(self, entries: list[Entry], form: CalibrationForm) -> bool:
        """True if the service accepts it, which is found by saving a copy and rolling back."""
        copy = self._form(entries)
        try:
            with transaction.atomic():
                if copy.is_valid():
                    services.save_calibration(copy.edited(), by=self.by)
                transaction.set_rollback(True)
        except Refusal as refusal:
            form.add_error(refusal.field, str(refusal))
        return not form.errors

    def _against_the_head(self) -> list[str]:
        meaning = self.typed.get("meaning")
        said = []
        for column in self.mapping.columns:
            named = [
                key for key, heads in MEANING_HEADS.items() if Target(key, "", heads).is_named(column.head)
            ]
            if column.target.key == "result" and meaning in MEANINGS and named and meaning not in named:
                message = _("The results are headed “%(head)s”, but you chose “%(meaning)s”. Check the sign.")
                said.append(message % {"head": column.head, "meaning": MEANINGS[meaning]})
            if column.target.key == "U" and re.match(r"u\b", column.head):
                said.append(_("A small u is usually a standard uncertainty. Check that U and k go together."))
        return said

    def _preview(self, entries: list[Entry]) -> Table:
        """With several functions, units go in the cells."""
        common = self._units_of(self.keys[0]) if len(self.keys) == 1 else {}
        heads = [
            Head(target.label, common.get(target.key, ""), bool(common) and target.holds is Holds.NUMBER)
            for target in self.targets
        ]
        table = Table([Head(_("Row")), *heads], caption=MEANINGS.get(self.typed.get("meaning", ""), ""))
        for entry in entries:
            key = self.functions.keys[entry.row]
            texts = self._texts(entry) | {"band": in_words(entry.texts.get("band", ""))}
            texts["function"] = self.standard.function(key).title if self.standard.further_functions else ""
            for column, unit in ({} if common else self._units_of(key)).items():
                texts[column] = texts.get(column, "") and f"{figure(texts[column])} {unit}"
            table.add(entry.row, *(texts.get(target.key, "") for target in self.targets))
        return table.without_empty_columns()


def _plain_in_field() -> forms.ChoiceField:
    return forms.ChoiceField(
        label=_("Figures with no unit of their own are in"),
        choices={"row": _("The unit that their row states"), "below": _("The units given below")},
        widget=forms.RadioSelect,
        error_messages={"required": _("Nothing in the file settles this. Choose one.")},
    )
