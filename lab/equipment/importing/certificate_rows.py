"""The rows of a certificate's file: the units of their figures, and what is wrong with them."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from django.utils.translation import gettext as _

from lab.equipment.importing.columns import Column, Value
from lab.equipment.importing.dry_run import Entry, check_unit
from lab.equipment.models import Standard
from lab.equipment.point_settings import is_word, same_band
from lab.typed_numbers import converts, differ_by_prefix, in_unit

# The field that holds each column's unit.
UNITS = {
    "nominal": "unit",
    "at": "unit",
    "result": "result_unit",
    "value": "result_unit",
    "U": "uncertainty_unit",
    "mpe": "uncertainty_unit",
}


class Mapped(Protocol):
    columns: list[Column]
    loose_units: dict[int, str]

    def meant_by(self, unit: str) -> str: ...


class RowUnits:
    """What the file says of units. With `in_row`, a figure that has none takes its row's."""

    def __init__(self, standard: Standard, mapping: Mapped, keys: Mapping[int, str], *, in_row: bool) -> None:
        self.keys, self.own = keys, {function.key: function.unit for function in standard.all_functions}
        self.cells = {
            column.target.key: {
                row: mapping.meant_by(column.unit_in(row)) for row in column.cells if row in keys
            }
            for column in mapping.columns
            if column.target.key in UNITS
        }
        self.of_row = {}
        for row, key in keys.items():
            stated = [self.cells.get(column, {}).get(row, "") for column in UNITS]
            stated.insert(2, mapping.loose_units.get(row, ""))
            self.of_row[row] = next((unit for unit in stated if unit and converts(unit, self.own[key])), "")
        lacking = [row for units in self.cells.values() for row, unit in units.items() if not unit]
        # 100 beside "mV" in one row, and 1 beside "V" in the next.
        self.is_in_doubt = len({self.of_row[row] for row in lacking} - {""}) > 1
        self.in_row = in_row and self.is_in_doubt

    def stated(self, key: str) -> dict[str, str]:
        """For the form's fields. Results are often in a smaller unit, so theirs is never assumed."""
        stated = {"unit": self.own[key], "result_unit": "", "uncertainty_unit": ""}
        for column in self.cells.keys() - {"mpe"}:
            units = [self._unit(column, row) for row in self.cells[column] if self.keys[row] == key]
            found = list(dict.fromkeys(filter(None, units)))
            if found and not (UNITS[column] == "unit" and len(found) > 1):
                stated[UNITS[column]] = found[0]
        return stated

    def _unit(self, column: str, row: int) -> str:
        return self.cells[column][row] or (self.of_row[row] if self.in_row else "")

    def complete(self, entries: Sequence[Entry]) -> None:
        for entry in entries if self.in_row else ():
            for column in self.cells.keys() & entry.values.keys():
                entry.values[column] = Value(entry.values[column].text, self._unit(column, entry.row) or None)


def to_one_unit(entries: Sequence[Entry], column: str, unit: str, *, always: bool) -> bool:
    """Move the decimal mark in a column that mixes units, such as mg and kg. True if it mixes them."""
    having = [entry for entry in entries if column in entry.values and column not in entry.faults]
    is_mixed = len({entry.values[column].unit for entry in having} - {None}) > 1
    for entry in having if is_mixed or always else ():
        text, stated = entry.values[column]
        if stated is None and is_mixed:
            entry.faults[column] = _("This has no unit, and the others in its column have several.")
        elif stated and differ_by_prefix(stated, unit):
            entry.values[column] = Value(in_unit(text, stated, unit), unit)
    return is_mixed


def note_faults(
    entries: Sequence[Entry], of_cells: Mapping[tuple[int, str], str], units: Mapping[str, str], meaning: str
) -> None:
    """Note them in the rows of one function. `of_cells` are those that the form found."""
    for (index, column), fault in of_cells.items():
        if column != "k" or column in entries[index].values:
            entries[index].faults.setdefault(column, fault)
    has_settings = any(band and not is_word(band) for band in (entry.texts.get("band") for entry in entries))
    seen: dict[object, list[Entry]] = {}
    for entry in entries:
        for column, unit in units.items():
            is_absolute = UNITS[column] == "unit" or (column == "result" and meaning == "value")
            check_unit(entry, column, unit, difference=not is_absolute)
        if has_settings and "band" not in entry.values:
            entry.faults["band"] = _("Other rows state a setting. Give this one's, or a dash if it has none.")
        if "nominal" in entry.values and not {"nominal", "band"} & entry.faults.keys():
            alike = seen.setdefault(entry.texts.get("label") or float(entry.texts["nominal"]), [])
            band = entry.texts.get("band", "")
            if first := next((e for e in alike if same_band(band, e.texts.get("band", ""))), None):
                entry.faults["nominal"] = _("Row %(row)d has the same.") % {"row": first.row}
            alike.append(entry)
