"""A standard's certificate: the table comes from the file, and the rest is typed in the usual form."""

import re
from collections.abc import Mapping
from decimal import Decimal
from math import log10
from typing import Any, cast

from django import forms
from django.db import transaction
from django.http import QueryDict
from django.utils.translation import gettext as _

from lab.accounts.models import User
from lab.documents.tabular.values.units import split_head
from lab.equipment import services
from lab.equipment.forms.calibrations import FORMS, CalibrationForm
from lab.equipment.importing.columns import Value
from lab.equipment.importing.dry_run import DryRun, Entry, check_unit
from lab.equipment.importing.forms.importer import Importer
from lab.equipment.importing.forms.mapping import MappingForm
from lab.equipment.importing.targets import CHARACTERISTICS, MEANING_HEADS, PIECES, POINTS, Holds, Target
from lab.equipment.models import Calibration, Standard
from lab.equipment.standards.certified_results import MEANINGS
from lab.pages.fields import NumberField
from lab.pages.rows import RowsWidget
from lab.refusal import Refusal
from lab.typesetting.tables import Head, Table
from uncertainty import BudgetError
from uncertainty.units import convert

TABLES = {
    Standard.Kind.PIECES: ("points", PIECES),
    Standard.Kind.SCALE: ("points", POINTS),
    Standard.Kind.CHARACTERISED: ("characteristics", CHARACTERISTICS),
}
# The field that holds each column's unit.
UNITS = {
    "nominal": "unit",
    "at": "unit",
    "result": "result_unit",
    "value": "result_unit",
    "U": "uncertainty_unit",
    "mpe": "uncertainty_unit",
}


def _places_between(source: str, target: str) -> int | None:
    """How many places the decimal mark moves between two units. None if that does not convert them."""
    try:
        zero, one = (convert(x, source, target) for x in (0, 1))
    except BudgetError:
        return None
    return round(log10(one)) if target and zero == 0 and one == float(f"1e{round(log10(one))}") else None


class Certificate(Importer):
    def __init__(self, by: User, standard: Standard) -> None:
        super().__init__(by)
        self.standard = self.back = standard
        self.table, self.targets = TABLES[Standard.Kind(standard.kind)]

    @property
    def subject(self) -> Standard:
        return self.standard

    def ask(self, mapping: MappingForm, chosen: Mapping[str, Any], files: Any) -> None:
        super().ask(mapping, chosen, files)
        self.files, self.is_fresh = files, not chosen
        self.typed = {key: chosen[key] for key in chosen} or self._stated()
        self.details = self._form(None)

    def _stated(self) -> dict[str, Any]:
        """The units that the file states. Results are often in a smaller one, so theirs is never assumed."""
        stated = {"unit": self.standard.unit, "result_unit": "", "uncertainty_unit": ""}
        for column in reversed(self.mapping.columns):
            units = [*filter(None, (cell.unit for cell in column.figures())), *column.units.values()]
            unit = split_head(column.head)[1] or next(iter(units), None)
            name = UNITS.get(column.target.key)
            if unit and name and column.target.key != "mpe" and not (name == "unit" and len(set(units)) > 1):
                stated[name] = self.mapping.meant_by(unit)
        return stated | {"method": "fit" if self.table == "characteristics" else "table"}

    def _form(self, entries: list[Entry] | None) -> CalibrationForm:
        """The usual form, bound to these rows, or unbound for None."""
        data = QueryDict(mutable=True)
        data.update(self.typed | {"opened_at": "0"})
        for target in self.targets if entries else []:
            shared = self.typed.get("k", "") if target.key == "k" else ""
            data.setlist(
                f"{self.table}-{target.key}", [e.texts.get(target.key, shared) for e in entries or []]
            )
        bound: dict[str, Any] = {} if entries is None else {"data": data, "files": self.files}
        form = FORMS[self.standard.kind](instance=Calibration(standard=self.standard), **bound)
        form.initial.update(self.typed)
        if isinstance(method := form.fields.get("method"), forms.ChoiceField):
            method.choices = [choice for choice in cast(Any, method.choices) if choice[0] != "curve"]
        with_k = {row for column in self.mapping.columns if column.target.key == "k" for row in column.cells}
        if self.table == "points" and with_k != set(self.mapping.body):
            lacking = entries is None or any("k" not in entry.values for entry in entries)
            form.fields["k"] = NumberField(label=_("k, where the file gives none"), least=1, required=lacking)
        form.sections = [
            (_("Certificate"), "issuer number calibrated_on due_on adjusted"),
            (_("Results"), "meaning unit result_unit uncertainty_unit k method degree"),
        ]
        return form

    def try_out(self, entries: list[Entry]) -> DryRun:
        converted = self._to_one_unit(entries)
        form = self._form(entries)
        is_valid = form.is_valid()
        self._note_faults(entries, form)
        if is_valid and not any(entry.faults for entry in entries):
            is_valid = self._is_accepted(entries, form)
        if not self.is_fresh:
            self.details = form

        def save() -> Calibration:
            return services.save_calibration(form.edited(), by=self.by, scan=form.cleaned_data["upload"])

        return DryRun(entries, self._preview(entries), save, is_valid, self._against_the_head() + converted)

    def _to_one_unit(self, entries: list[Entry]) -> list[str]:
        """Bring a column that mixes units, such as mg and kg, to one unit by moving the decimal mark."""
        said = []
        for key, name in UNITS.items():
            unit, having = (
                self.typed.get(name, ""),
                [e for e in entries if key in e.values and key not in e.faults],
            )
            if len({entry.values[key].unit for entry in having} - {None}) < 2:
                continue
            for entry in having:
                text, stated = entry.values[key]
                if stated is None:
                    entry.faults[key] = _("This has no unit, and the others in its column have several.")
                elif (places := _places_between(stated, unit)) is not None:
                    entry.values[key] = Value(f"{Decimal(text).scaleb(places):f}", unit)
            [label] = [target.label for target in self.targets if target.key == key]
            said.append(
                _("“%(name)s” is in several units, and is converted to %(unit)s.")
                % {"name": label, "unit": unit}
            )
        return said

    def _note_faults(self, entries: list[Entry], form: CalibrationForm) -> None:
        faults = cast(RowsWidget, form.fields[self.table].widget).faults
        for (index, key), fault in faults.items():
            if key != "k" or key in entries[index].values:
                entries[index].faults.setdefault(key, fault)
        if not faults:
            for error in form.errors.get(self.table, []):
                form.add_error(None, str(error))
        seen: dict[object, int] = {}
        for entry in entries:
            for key, name in UNITS.items():
                is_absolute = name == "unit" or (key == "result" and self.typed.get("meaning") == "value")
                check_unit(entry, key, self.typed.get(name, ""), difference=not is_absolute)
            if "nominal" in entry.values and "nominal" not in entry.faults:
                first = seen.setdefault(entry.texts.get("label") or float(entry.texts["nominal"]), entry.row)
                if first != entry.row:
                    entry.faults["nominal"] = _("Row %(row)d has the same.") % {"row": first}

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
        heads = [
            Head(target.label, self.typed.get(UNITS.get(target.key, ""), ""), target.holds is Holds.NUMBER)
            for target in self.targets
        ]
        table = Table([Head(_("Row")), *heads], caption=MEANINGS.get(self.typed.get("meaning", ""), ""))
        for entry in entries:
            texts = {"k": self.typed.get("k", "")} | entry.texts
            table.add(entry.row, *(texts.get(target.key, "") for target in self.targets))
        return table.without_empty_columns()
