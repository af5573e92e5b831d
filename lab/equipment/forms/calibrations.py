"""The form into which a standard's certificate is copied: its particulars, and a table for each function."""

import re
from collections.abc import Iterable
from typing import Any, cast

from django import forms
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from lab.equipment.forms.certified_tables import KINDS, TableFields
from lab.equipment.functions import Function
from lab.equipment.models import Calibration
from lab.equipment.standards.certified_results import CertifiedResults
from lab.pages.fields import UploadField
from lab.pages.forms import RecordForm
from lab.pages.rows import RowsField, RowsWidget

CURVE = _("If the certificate gives a curve")


class CalibrationForm(RecordForm[Calibration]):
    """Of several functions, one whose table stays empty is left out of the certificate."""

    upload = UploadField(label=_("Scanned certificate"), required=False)
    reason = forms.CharField(label=_("Reason for the correction"), max_length=500)

    class Meta:
        model = Calibration
        fields = ["issuer", "number", "calibrated_on", "due_on", "adjusted"]
        help_texts = {
            "due_on": _("Leave empty to count the standard's interval from the date of calibration."),
            "adjusted": _("Drift is then not counted across this certificate."),
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        standard = self.instance.standard
        if not standard.interval_months:
            self.fields["due_on"].required = True
            self.fields["due_on"].help_text = _(
                "Give this date, or give the standard a calibration interval."
            )
        if not self.instance.pk:
            del self.fields["reason"]
        model = self.instance if self.instance.pk else standard.calibrations.filter(void_because="").first()
        earlier = model.results.tables if model else {}
        self.tables = {
            function.key: KINDS[standard.kind](
                function,
                dict(self.data.items()),
                has_settings=_has_settings(function, earlier.get(function.key)),
            )
            for function in standard.all_functions
        }
        self._names: dict[str, list[str]] = {}
        self.sections = [(_("Certificate"), "issuer number calibrated_on due_on upload adjusted reason")]
        for key, table in self.tables.items():
            self._add(table, earlier.get(key) if self.instance.pk else None)

    def _add(self, table: TableFields, stored: CertifiedResults | None) -> None:
        def prefixed(names: Iterable[str]) -> list[str]:
            return [table.prefix + name for name in names]

        own, curve, initial = table.fields(), table.curve_fields(), table.initial(stored)
        self._names[table.function.key] = [*own, *curve]
        for name, field in (own | curve).items():
            self.fields[table.prefix + name] = field
            if name in initial:
                self.initial[table.prefix + name] = initial[name]
        titles: list[StrOrPromise] = [_("Results"), CURVE]
        if len(self.tables) > 1:
            titles = [table.function.title, f"{table.function.title}: {str(CURVE).lower()}"]
            if not self._is_filled(table):
                needed = prefixed(name for name, field in own.items() if field.required)
                self.sometimes_needed = [*self.sometimes_needed, *needed]
                for name in needed:
                    self.fields[name].required = False
            wants_curve = "method" in own and self[table.prefix + "method"].value() == "curve"
            if not (wants_curve or any(self[name].value() for name in prefixed(curve))):
                self.folded = [*self.folded, titles[1]]
        added = [
            (title, " ".join(prefixed(names))) for title, names in zip(titles, (own, curve), strict=True)
        ]
        self.sections = [*self.sections, *added]

    def _is_filled(self, table: TableFields) -> bool:
        names = (table.prefix + name for name in self._names[table.function.key])
        return any(self[name].value() for name in names if isinstance(self.fields[name], RowsField))

    def names_of(self, key: str) -> list[str]:
        """Those of a function's fields, without their prefix."""
        return self._names[key]

    def cell_faults(self, key: str) -> dict[tuple[int, str], str]:
        """Those of a function's table, by row and column."""
        table = self.tables[key]
        return cast(RowsWidget, self.fields[table.prefix + table.rows].widget).faults

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        filled = [t for t in self.tables.values() if len(self.tables) == 1 or self._is_filled(t)]
        read = {table.function.key: results for table in filled if (results := self._read(table))}
        sent = {found[0] for name in self.data if (found := re.match(r"f[0-9a-f]{8}_", name))}
        if sent - {table.prefix for table in self.tables.values()}:
            self.add_error(
                None, _("A function has been removed meanwhile. Check the tables, and save again.")
            )
        elif not filled:
            self.add_error(None, _("Fill in the table of at least one function."))
        if not self.errors:
            self.instance.stored_results = CertifiedResults.of_tables(
                read, self.instance.standard.unit
            ).to_data()
        return data

    def _read(self, table: TableFields) -> CertifiedResults | None:
        names = self._names[table.function.key]
        data = {
            n: self.cleaned_data[table.prefix + n] for n in names if table.prefix + n in self.cleaned_data
        }
        is_whole = len(data) == len(names)
        faults = list(table.faults_of_units(data)) or (list(table.faults_of_rows(data)) if is_whole else [])
        for name, message in faults:
            self.add_error(table.prefix + name, message)
        return CertifiedResults.model_validate(table.results(data)) if is_whole and not faults else None


def _has_settings(function: Function, earlier: CertifiedResults | None) -> bool:
    return bool(earlier and earlier.bands) or any(row.band for row in function.sheet_rows)
