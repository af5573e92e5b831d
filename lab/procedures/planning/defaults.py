"""What a parameter starts as: the figure on the instrument's data sheet, or the procedure's."""

from contextlib import suppress

from lab.equipment.datasheet import DataSheet
from lab.procedures.format.cells import Parameter
from lab.procedures.format.parameters import value_for
from lab.procedures.planning.sections import SectionInUse
from lab.refusal import Refusal
from lab.typed_numbers import decimal_text
from uncertainty import BudgetError
from uncertainty.units import convert


def default_of(stored_name: str, parameter: Parameter, section: SectionInUse) -> str:
    """As it would be typed in its cell. Empty if it has none."""
    if parameter.is_chosen:
        return parameter.default and value_for(parameter, parameter.default)
    default = parameter.default and decimal_text(parameter.default)
    figure = (float(default), parameter.unit or section.definition.unit) if default else None
    with suppress(Refusal, BudgetError):
        figure = DataSheet(section.function, 0).figure(stored_name.rpartition(".")[2])
    if figure is None:
        return ""
    try:
        text = f"{convert(*figure, parameter.unit or section.unit, difference=True):.12g}"
    except BudgetError:
        return ""  # a figure in the wrong kind of unit: the empty cell asks for it
    return parameter.default if default and float(text) == float(default) else text
