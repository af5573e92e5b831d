"""The ranges of all functions as one table, a line for each, as a maker's data sheet has them.

It is another view of the data sheets' rows for resolution, tolerance and specification.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from django.utils.translation import gettext as _

from lab.equipment.datasheet import SPECIFICATION, figure_key
from lab.equipment.editing.figures import add_function, read_top, sheet_faults
from lab.equipment.functions import Function, find_function
from lab.equipment.models import Instrument
from lab.equipment.models.instrument import DataSheetRow, StoredFunction
from lab.equipment.names import same_name
from lab.equipment.point_settings import ends_of
from lab.equipment.tolerance_notation import count_plain_numbers, with_units
from lab.refusal import Refusal
from lab.typed_numbers import differ_by_prefix, split_unit
from lab.validation import REQUIRED, Faults
from uncertainty.units import parse_unit

TABLE = "ranges"
# By column: "function", "range", "band" and the names of figures.
Line = dict[str, str]


def figures_of(instrument: Instrument) -> tuple[str, ...]:
    return (
        ("resolution", SPECIFICATION, "tolerance") if instrument.is_standard else ("resolution", "tolerance")
    )


def is_listed(function: Function, row: DataSheetRow) -> bool:
    """In the table, plain numbers are in their range's unit. A row that has them in another stays out."""
    if figure_key(row.name) not in figures_of(function.instrument):
        return False
    in_its_unit = (row.unit or function.unit) == (row.range_unit or function.unit)
    return not count_plain_numbers(row.value) or (in_its_unit and count_plain_numbers(row.value) == 1)


def lines_of(function: Function) -> list[Line]:
    """Those for all ranges come first, because an empty range means that of the line above."""
    rows = [row for row in function.sheet_rows if is_listed(function, row)]
    lines: dict[tuple[float, str, str], Line] = {}
    for row in sorted(rows, key=lambda row: float(row.up_to or 0)):
        marked = function.range_of(row).as_typed if row.up_to else ""
        line = {"function": function.name, "range": marked, "band": row.band}
        lines.setdefault((row.top, row.range_unit, row.band), line)[figure_key(row.name)] = row.value
    # A resolution for every setting goes on its range's first line.
    for (top, unit, band), line in list(lines.items()):
        banded = [other for place, other in lines.items() if place[:2] == (top, unit) and place[2]]
        alone = not band and line.keys() == {"function", "range", "band", "resolution"}
        if alone and banded and not any("resolution" in other for other in banded):
            banded[0]["resolution"] = lines.pop((top, unit, band))["resolution"]
    return list(lines.values())


@dataclass
class _Typed:
    """The lines of one function, by their place in the table. `key` is None for a new function."""

    name: str
    key: str | None
    lines: dict[int, Line] = field(default_factory=dict)


def apply_lines(instrument: Instrument, lines: Sequence[Line], faults: Faults) -> None:
    """Make the instrument's data sheets say what the table says. Functions that it lacks are added."""
    typed = _by_function(instrument, lines)
    for function in instrument.all_functions:
        if all(one.key != function.key for one in typed):
            _clear(instrument, function)
    for one in typed:
        key = _add(instrument, one, faults) if one.key is None else one.key
        if key is not None:
            _fill(instrument, instrument.function(key), one.lines, faults)


def _by_function(instrument: Instrument, lines: Sequence[Line]) -> list[_Typed]:
    """An empty function or range is that of the line above, as where a spreadsheet merges cells."""
    found: list[_Typed] = []
    name, above, range_above = instrument.main_function, None, ""
    for index, line in enumerate(lines):
        name = line["function"] or name
        one = next((one for one in found if one.name == name or same_name(one.name, name)), None)
        if one is None:
            function = find_function(instrument, [name]) if name else instrument.function()
            found.append(one := _Typed(name, function.key if function else None))
        range_above = line["range"] or (range_above if one is above else "")
        one.lines[index], above = line | {"range": range_above}, one
    return found


def _clear(instrument: Instrument, function: Function) -> None:
    """A further function that was nothing but its lines goes with them."""
    stored = instrument.stored_function(function.key)
    kept = [row for row in stored.data_sheet if not is_listed(function, row)]
    if len(kept) == len(stored.data_sheet):
        return
    left = stored.model_copy(update={"data_sheet": kept})
    bare = left.model_copy(update={"range_from": "", "range_to": "", "specification_covers_drift": False})
    if function.key and bare == StoredFunction(name=stored.name, unit=stored.unit):
        instrument.remove_function(function.key)
    else:
        instrument.set_function(function.key, left)


def _add(instrument: Instrument, typed: _Typed, faults: Faults) -> str | None:
    """Its unit is that of its ranges: the one with no prefix, or else the first."""
    first, ranges = (
        next(iter(typed.lines)),
        list(dict.fromkeys(line["range"] for line in typed.lines.values())),
    )
    stated = {
        index: split_unit(ends_of(line["range"])[1].lstrip("±"))[1]
        for index, line in typed.lines.items()
        if line["range"] or not any(ranges)
    }
    for index in (index for index, unit in stated.items() if not unit):
        faults.add(f"{TABLE}.{index}.range", _("Give each range of a new function its unit, as in 600 mV."))
    if not all(units := list(stated.values())):
        return None
    unit = next((u for u in units if differ_by_prefix(u, units[0]) and parse_unit(u).factor == 1), units[0])
    low, high = ends_of(ranges[0])
    whole = {"range_from": low, "range_to": high} if low and len(ranges) == 1 else {}
    own = Faults()
    add_function(instrument, StoredFunction.model_validate({"name": typed.name, "unit": unit, **whole}), own)
    for name, messages in own.fields.items():
        faults.add(f"{TABLE}.{first}.{'function' if name == 'name' else 'range'}", *messages)
    return None if own.fields else list(instrument.further_functions)[-1]


def _fill(instrument: Instrument, function: Function, lines: dict[int, Line], faults: Faults) -> None:
    count = len(faults.fields)
    cells = _one_resolution_a_range(
        {
            f"{TABLE}.{index}.{row.name}": row
            for index, line in lines.items()
            for row in _rows_of(function, index, line, faults)
        }
    )
    rows = [*(row for row in function.sheet_rows if not is_listed(function, row)), *cells.values()]
    if len(faults.fields) == count:
        places = [TABLE] * (len(rows) - len(cells)) + list(cells)
        for index, fault in sheet_faults(replace(function, sheet_rows=rows)):
            name = f"{function.name_of(rows[index])}: " if places[index] == TABLE else ""
            faults.add(places[index], name + fault)
    stored = instrument.stored_function(function.key)
    instrument.set_function(function.key, stored.model_copy(update={"data_sheet": rows}))


def _rows_of(function: Function, index: int, line: Line, faults: Faults) -> list[DataSheetRow]:
    rows, top, range_unit = [], "", ""
    names = [name for name in figures_of(function.instrument) if line[name]]
    if line["range"]:
        with faults.at(f"{TABLE}.{index}.range"):
            top, range_unit = read_top(ends_of(line["range"])[1], function.unit)
    if not names:
        faults.add(f"{TABLE}.{index}.resolution", REQUIRED)
    # Stated, so that it stays right if the function is given another prefix. "2 %" would read as a share.
    plain_unit = range_unit or (function.unit if top and parse_unit(function.unit).dimension else "")
    place = {"up_to": top, "range_unit": range_unit, "band": line["band"]}
    for name in names:
        with faults.at(f"{TABLE}.{index}.{name}"):
            unit = plain_unit if _has_plain_number(line[name]) else ""
            rows.append(DataSheetRow(name=name, value=line[name], unit=unit, **place))
    return rows


def _has_plain_number(value: str) -> bool:
    """Refuses what data sheets abbreviate: "0.09 % + 2" counts digits, and "0.003 + 0.001" is two shares."""
    with_units(value, "")
    count = count_plain_numbers(value)
    if count > 1:
        message = _("Say what each number of “%(size)s” is, as in 0.003 %% of reading + 0.001 %% of range.")
        raise Refusal(message % {"size": value})
    return bool(count)


def _one_resolution_a_range(cells: dict[str, DataSheetRow]) -> dict[str, DataSheetRow]:
    """A resolution holds at every setting, unless the lines of its range give different ones."""
    kept: dict[str, DataSheetRow] = {}
    for place, row in cells.items():
        alike = [other for other in cells.values() if (other.name, other.top) == ("resolution", row.top)]
        if row.name != "resolution" or len({(other.value, other.unit) for other in alike}) > 1:
            kept[place] = row
        elif row is alike[0]:
            kept[place] = row.model_copy(update={"band": ""})
    return kept
