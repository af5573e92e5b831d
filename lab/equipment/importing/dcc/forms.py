"""Which table of a DCC is imported and how it is read: what the file settles, or else what the user says."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from lab.documents.dcc.contents import Contents, Figure, ResultTable
from lab.documents.dcc.units import from_dsi, to_dsi
from lab.equipment.functions import Function
from lab.equipment.importing.dcc import meaning, platinum, settings
from lab.equipment.importing.dcc.points import Points, take
from lab.equipment.importing.dcc.series import Series
from lab.equipment.importing.forms.function_rows import SKIP
from lab.equipment.models import Standard
from lab.equipment.names import mentions
from lab.equipment.standards.certified_results import MEANINGS
from lab.pages.fields import NumberField
from lab.pages.forms import Form
from lab.refusal import Refusal

TYPED = "typed"
ABOUT_A_TABLE = ("setting", "place", "nominal", "result", "meaning")


def table_name(table: ResultTable) -> str:
    state = {"before": _("Before adjustment or repair"), "after": _("After adjustment or repair"), "": ""}
    return " · ".join(filter(None, (state[table.state], table.title)))


def _series(table: ResultTable, contents: Contents, unit: str) -> list[Series]:
    """The columns in units like the standard's, or none if no uncertainty is among them."""
    note = _(
        "The uncertainties are given as intervals. Traza keeps the standard uncertainty, as U/k, and not "
        "the shape of the interval."
    )
    found = [
        replace(series, note=note) if column.from_intervals else series
        for column in table.columns
        if (series := Series.of(column, unit))
    ]
    found += platinum.derived(table, contents.constants, unit)
    return found if any(series.uncertain for series in found) else []


def usable(contents: Contents, standard: Standard) -> dict[str, list[Function]]:
    """By its number, each table that has results for the standard, with the functions that it could be of."""
    if standard.kind == Standard.Kind.CHARACTERISED:
        raise Refusal(_("A DCC gives a calibration, not a characterisation. Import a spreadsheet instead."))
    functions = standard.all_functions
    found = {
        str(i): [function for function in functions if _series(table, contents, function.unit)]
        for i, table in enumerate(contents.tables)
    }
    if fitting := {key: fits for key, fits in found.items() if fits}:
        return fitting
    units = [f.unit for table in contents.tables for c in table.columns for f in c.forms[-1][:1]]
    names = ", ".join(list(dict.fromkeys(from_dsi(unit) or unit for unit in units))[:10]) or "–"
    raise Refusal(
        _(
            "The DCC has no results with an uncertainty in a unit like the standard's, %(unit)s. "
            "Its results are in: %(units)s."
        )
        % {"unit": ", ".join(dict.fromkeys(function.unit for function in functions)), "units": names}
    )


def choices_for(contents: Contents, standard: Standard, chosen: Mapping[str, Any]) -> list["ChoicesForm"]:
    """One form, which asks for the table. Where several may be needed, one for each of them."""
    tables = usable(contents, standard)
    current = [key for key in tables if contents.tables[int(key)].state != "before"]
    with_frequency = [key for key in current if settings.are_stated(contents.tables[int(key)], standard.unit)]
    if not standard.further_functions and len(with_frequency) < 2:
        form = ChoicesForm(contents, standard, chosen)
        form.ask_for_table(list(tables), current[0] if len(current) == 1 else "")
        return [form]
    found = []
    for key, functions in tables.items():
        table = contents.tables[int(key)]
        rivals = {other for other in current if other != key and tables[other] == functions}
        is_clear = not rivals or {key, *rivals} <= set(with_frequency)
        named = [function for function in functions if mentions(table.title, function.name)]
        likely = named or (functions if is_clear else [])
        answer = SKIP if key not in current else f"={likely[0].key}" if len(likely) == 1 else ""
        found.append(ChoicesForm(contents, standard, chosen, f"table{key}"))
        found[-1].ask_for_function(table, functions, answer)
    return found


class ChoicesForm(Form):
    """Always bound. `points` is set once every question has an answer that the file does not contradict."""

    shown = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(
        self, contents: Contents, standard: Standard, chosen: Mapping[str, Any], prefix: str | None = None
    ) -> None:
        super().__init__({}, prefix=prefix)
        self.contents, self.function = contents, standard.function()
        self.is_set = standard.kind == Standard.Kind.PIECES
        self.title = _("How it is read")
        self.table: ResultTable | None = None
        self.points: Points | None = None
        self.evidence: meaning.Evidence | None = None
        names = ("shown", "table", "function", *ABOUT_A_TABLE)
        self.answers = {name: chosen.get(self.add_prefix(name), "") for name in names}

    @property
    def unit(self) -> str:
        return self.function.unit

    def ask_for_table(self, keys: Sequence[str], likely: str) -> None:
        tables = {key: self.contents.tables[int(key)] for key in keys}
        key = self._ask(
            "table", _("Table"), {key: table_name(table) for key, table in tables.items()}, likely
        )
        self._go_on(key, tables.get(key))

    def ask_for_function(self, table: ResultTable, functions: Sequence[Function], likely: str) -> None:
        self.title, offered = table_name(table), {f"={function.key}": function for function in functions}
        choices = {key: function.title for key, function in offered.items()} | {SKIP: _("Do not import")}
        answer = self._ask("function", _("This table is for"), choices, likely)
        self.function = offered.get(answer, self.function)
        self._go_on(answer, table if answer in offered else None)

    def _go_on(self, answer: str, table: ResultTable | None) -> None:
        if answer != self.answers["shown"]:
            # Answers about another table or function no longer apply.
            self.answers.update(dict.fromkeys(ABOUT_A_TABLE, ""))
        self.answers["shown"], self.table = answer, table
        if table:
            self.columns = _series(table, self.contents, self.unit)
            self._ask_for_setting(table)
            self._ask_about(table)
        self.data = {self.add_prefix(name): value for name, value in self.answers.items()}

    def _ask_for_setting(self, table: ResultTable) -> None:
        offered = {} if table.bands else settings.candidates(table, self.unit)
        choices = {key: column.title for key, column in offered.items()} | {SKIP: _("Any setting")}
        frequencies = settings.likely(table, self.unit)
        likely = SKIP if not frequencies else frequencies[0] if len(frequencies) == 1 else ""
        self.setting = (
            offered.get(self._ask("setting", _("Each row holds at"), choices, likely)) if offered else None
        )

    def _ask(
        self, name: str, label: str, choices: Mapping[str, object], likely: str, help_text: str = ""
    ) -> str:
        self.fields[name] = forms.ChoiceField(
            label=label,
            choices=list(choices.items()),
            widget=forms.RadioSelect,
            help_text=help_text,
            error_messages={"required": _("Nothing in the file settles this. Choose one.")},
        )
        if self.answers[name] not in choices:
            self.answers[name] = next(iter(choices)) if len(choices) == 1 else likely
        return str(self.answers[name])

    def _ask_for_column(
        self, name: str, label: str, among: Sequence[Series], likely: Series | None, **more: str
    ) -> Series | None:
        keyed = {str(i): column for i, column in enumerate(self.columns) if any(column is c for c in among)}
        choices = {key: column.title for key, column in keyed.items()} | more
        default = next((key for key, column in keyed.items() if column is likely), "")
        return keyed.get(self._ask(name, label, choices, default))

    def _ask_about(self, table: ResultTable) -> None:
        offered = [column for column in self.columns if column.role != "other"]
        places = [column for column in offered if column.role not in ("error", "correction", "value")]
        likely = meaning.likely_place(offered, is_set=self.is_set)
        typed = {TYPED: _("The value typed below")} if len(table.labels) == 1 and likely is None else {}
        label = _("The nominal values are") if self.is_set else _("What the standard indicates or is set to")
        self.place = self._ask_for_column("place", label, places if len(offered) > 1 else [], likely, **typed)
        if typed:
            self.fields["nominal"] = NumberField(
                label=f"{_('Nominal value')} / {self.unit}", required=self.answers["place"] == TYPED
            )
        self.result = None
        if not self.answers["place"]:
            return
        # What was worked out for a platinum thermometer is never the result.
        offered = [c for c in offered if c is not self.place and not c.is_derived]
        self.result = self._ask_for_column(
            "result", _("Results"), offered, meaning.likely_result(offered, None)
        )
        if self.result is None:
            return
        place = self.place or Series("", "nominal", [Figure(value="", unit=to_dsi(self.unit))])
        self.evidence = meaning.evidence(offered, place, self.result, self.unit, is_set=self.is_set)
        self._ask(
            "meaning", _("The results are"), MEANINGS, self.evidence.settled or "", self.result.description
        )

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if self.errors or not (self.table and self.result and self.evidence):
            return data
        if self.evidence.proven not in (None, data["meaning"]):
            message = _("The certificate's own figures show that these results are: %(meaning)s.")
            self.add_error("meaning", message % {"meaning": MEANINGS[self.evidence.proven]})
            return data
        place = self.place or Series("", "nominal", [Figure(value=data["nominal"], unit=to_dsi(self.unit))])
        stated = self.table.bands or [""] * len(self.table.labels)
        try:
            self.points = take(
                self.columns,
                self.table.labels,
                place,
                self.result,
                data["meaning"],
                self.unit,
                is_set=self.is_set,
                bands=settings.bands(self.setting) if self.setting else stated,
            )
        except Refusal as refusal:
            self.add_error(None, str(refusal))
        return data
