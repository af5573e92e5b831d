"""Which rows of the file are the table, and what each of its columns is."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from lab.documents.tabular import Sheet
from lab.documents.tabular.layout import row_labels
from lab.documents.tabular.notes import ranges
from lab.documents.tabular.sheets import column_letter
from lab.documents.tabular.values.units import as_unit, split_head
from lab.equipment.importing.columns import Column, Value, unguarded
from lab.equipment.importing.dry_run import Entry
from lab.equipment.importing.source import MOST_COLUMNS, MOST_ROWS, Source
from lab.equipment.importing.targets import FREQUENCY, Holds, Target, recognise
from lab.pages.fields import meaning_field
from lab.pages.forms import Form
from lab.refusal import Refusal
from lab.typed_numbers import converts
from lab.unclear_units import meanings_of
from uncertainty.messages import excerpt

ROWS_SEARCHED_FOR_HEAD = 30


def _head_row(sheet: Sheet, targets: Sequence[Target]) -> tuple[int, int]:
    """The number of known heads in the likeliest head row, and that row's number."""
    rows = [row[:MOST_COLUMNS] for row in sheet.rows[:ROWS_SEARCHED_FOR_HEAD]]
    known = [len(recognise({i: text for i, text in enumerate(row) if text}, targets)) for row in rows]
    best = max(range(len(rows)), key=lambda i: (known[i], sum(map(bool, rows[i]))))
    return known[best], best + 1


class MappingForm(Form):
    """Always bound: to what the user chose, or else to what the heads suggest."""

    sheet = forms.TypedChoiceField(label=gettext_lazy("Sheet"), coerce=int)
    head_row = forms.IntegerField(
        label=gettext_lazy("Row of the heads"), min_value=0, help_text=gettext_lazy("0 if there are none.")
    )
    last_row = forms.IntegerField(label=gettext_lazy("Last row to import"), min_value=1, required=False)
    shown = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, source: Source, targets: Sequence[Target], chosen: Mapping[str, Any]) -> None:
        self.targets = {target.key: target for target in targets}
        data = self._place_table(source, {key: chosen[key] for key in chosen})
        super().__init__(data)
        names = [(i, sheet.name) for i, sheet in enumerate(source.sheets)]
        self.fields["sheet"] = forms.TypedChoiceField(label=_("Sheet"), choices=names, coerce=int)
        if len(names) == 1:
            self.fields["sheet"].widget = forms.HiddenInput()
        self.columns: list[Column] = []
        mapped = self._add_columns(data)
        self.sections = [
            (_("What the file leaves open"), " ".join([*self._add_questions(), *self._ask_about_units()])),
            (_("Columns"), " ".join(mapped)),
            (_("Rows"), "head_row last_row" if len(names) == 1 else "sheet head_row last_row"),
        ]

    def _place_table(self, source: Source, data: dict[str, Any]) -> dict[str, Any]:
        """Settle the sheet and head row. Choices made for another sheet or other heads are dropped."""
        targets, shown = list(self.targets.values()), str(data.get("shown", ""))
        index = _whole(data.get("sheet"))
        if index is None or index >= len(source.sheets):
            index = max(range(len(source.sheets)), key=lambda i: _head_row(source.sheets[i], targets)[0])
        self.table = source.sheets[index]
        if not shown.startswith(f"{index}:"):
            data = {"head_row": _head_row(self.table, targets)[1]}
        start = min(_whole(data.get("head_row")) or 0, len(self.table.rows))
        self.heads = list(self.table.rows[start - 1]) if start else [""] * len(self.table.rows[0])
        self.above = [n for n, row in enumerate(self.table.rows[: max(start - 1, 0)], 1) if any(row)]
        below = self.table.rows[start] if 0 < start < len(self.table.rows) else []
        if any(below) and all(as_unit(text.strip("()[]")) for text in below if text not in ("", "-")):
            units = [as_unit(text.strip("()[]")) for text in below]
            self.heads = [f"{head} ({u})" if u else head for head, u in zip(self.heads, units, strict=True)]
        else:
            below = []
        first, last = start + bool(below), _whole(data.get("last_row")) or len(self.table.rows)
        self.body = {n: row for n, row in enumerate(self.table.rows[first:last], first + 1) if any(row)}
        self.below = [n for n, row in enumerate(self.table.rows[last:], last + 1) if any(row)]
        if shown != f"{index}:{start}":
            known = recognise(dict(enumerate(self.heads[:MOST_COLUMNS])), targets)
            data = {key: data.get(key) for key in ("head_row", "last_row")}
            data |= {f"column_{place}": key for place, key in known.items()}
        return data | {"sheet": index, "shown": f"{index}:{start}"}

    def _add_columns(self, data: Mapping[str, Any]) -> list[str]:
        choices = [("", _("Do not import")), *((key, target.label) for key, target in self.targets.items())]
        names, self.ignored = [], []
        # By row, from a column of units that follows no column of figures.
        self.loose_units: dict[int, str] = {}
        for place, head in enumerate(self.heads[:MOST_COLUMNS]):
            cells = {n: unguarded(row[place]) for n, row in self.body.items() if row[place]}
            if not cells:
                continue
            letter, name = column_letter(place), f"column_{place}"
            label = f"{letter} · {excerpt(head)}" if head else letter
            samples = " · ".join(excerpt(text) for text in list(cells.values())[:3])
            self.fields[name] = forms.ChoiceField(
                label=label, choices=choices, required=False, help_text=samples
            )
            names.append(name)
            if target := self.targets.get(data.get(name, "")):
                has_unit = target.holds in (Holds.NUMBER, Holds.BAND) and target.key not in ("k", "dof")
                beside = has_unit and not data.get(f"column_{place + 1}")
                units = self._units(place + 1) if beside else {}
                if FREQUENCY.is_named(head) and not any(converts(unit, "Hz") for unit in units.values()):
                    units = {}
                self.columns.append(Column(letter, head, target, cells, set(), units))
            elif not (
                self.columns
                and self.columns[-1].units
                and self.columns[-1].letter == column_letter(place - 1)
            ):
                self.ignored.append(label)
                self.loose_units = self.loose_units or self._units(place)
        return names

    def _units(self, place: int) -> dict[int, str]:
        """The unit in each row, if the column holds only units. Otherwise 500 mg would pass for 500 g."""
        texts = {n: row[place] for n, row in self.body.items() if place < len(row) and row[place]}
        if not texts or (
            self.heads[place] and not row_labels.UNITS.search(row_labels.words_of(self.heads[place]))
        ):
            return {}
        return (
            {n: as_unit(text) or str(text) for n, text in texts.items()}
            if any(map(as_unit, texts.values()))
            else {}
        )

    def _add_questions(self) -> list[str]:
        if len(self.body) > MOST_ROWS:
            return []
        proven = {cell.mark for column in self.columns for cell in column.figures()} - {""}
        names = []
        for column in self.columns:
            column.proven = proven or ({"."} if self.table.separator == "," else set())
            if question := column.question():
                names.append(f"answer_{column.letter}")
                self.fields[names[-1]] = forms.ChoiceField(
                    label=question.text,
                    choices=question.choices,
                    widget=forms.RadioSelect,
                    error_messages={"required": _("Nothing in the file settles this. Choose one.")},
                )
        return names

    def _ask_about_units(self) -> list[str]:
        """Ask about each ambiguous unit once, however many rows have it."""
        units: list[str | None] = []
        for column in self.columns if len(self.body) <= MOST_ROWS else []:
            if column.target.key == "unit":
                units += [text.strip() for text in column.cells.values()]
            units += [*(cell.unit for cell in column.figures()), *column.units.values()]
            if column.target.holds in (Holds.NUMBER, Holds.RANGE):
                units.append(split_head(column.head)[1])
        unclear = [unit for unit in dict.fromkeys(units) if unit and meanings_of(unit)][:MOST_COLUMNS]
        for unit in unclear:
            label = _("The unit “%(unit)s” means") % {"unit": unit}
            self.fields[f"means_{unit}"] = meaning_field(label, unit, required=True)
        return [f"means_{unit}" for unit in unclear]

    def meant_by(self, unit: str) -> str:
        return str(self.data.get(f"means_{unit}") or unit) if f"means_{unit}" in self.fields else unit

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if not self.body:
            raise forms.ValidationError(_("There are no rows under the heads."))
        if len(self.body) > MOST_ROWS or len(self.heads) > MOST_COLUMNS:
            raise forms.ValidationError(
                _("One import takes up to %(rows)d rows and %(columns)d columns. Split the table.")
                % {"rows": MOST_ROWS, "columns": MOST_COLUMNS}
            )
        counts = Counter(column.target.key for column in self.columns)
        for key, target in self.targets.items():
            if counts[key] > 1:
                self.add_error(None, _("Only one column can be “%(name)s”.") % {"name": target.label})
            elif target.required and not counts[key]:
                self.add_error(None, _("Choose the column that holds “%(name)s”.") % {"name": target.label})
        return data

    def entries(self) -> list[Entry]:
        entries = {row: Entry(row) for row in self.body}
        for column in self.columns:
            for row, value in column.read(self.cleaned_data.get(f"answer_{column.letter}")).items():
                if isinstance(value, Refusal):
                    entries[row].faults[column.target.key] = str(value)
                    value = Value(str(column.cells[row]))
                text = self.meant_by(value.text) if column.target.key == "unit" else value.text
                entries[row].values[column.target.key] = Value(text, value.unit and self.meant_by(value.unit))
        width = max((i + 1 for i, head in enumerate(self.heads) if head), default=len(self.heads))
        for row, cells in self.body.items():
            if self.table.separator == "," and any(cells[width:]):
                entries[row].faults[""] = _(
                    "This row has more cells than the heads, so a comma may have cut one in two."
                )
        return [entry for entry in entries.values() if entry.values]

    def warnings(self) -> list[str]:
        """All that the import leaves out, or cannot be sure of."""
        said = [note.render(_) for note in self.table.notes]
        if self.ignored:
            said.append(
                _("Columns that are not imported: %(columns)s.") % {"columns": ", ".join(self.ignored)}
            )
        unused = [row for row in self.body if not any(row in column.cells for column in self.columns)]
        if rows := [*self.above, *(unused if self.columns else []), *self.below]:
            said.append(_("Rows that are not imported: %(rows)s.") % {"rows": ranges(rows)})
        return said + [warning for column in self.columns if (warning := column.warning())]


def _whole(value: object) -> int | None:
    text = str(value).strip()
    return int(text) if text.isdecimal() and len(text) < 10 else None
