"""The column of a DCC's table that says at which setting, such as a frequency, each row holds."""

from decimal import Decimal

from lab.documents.dcc.contents import Column, Figure, ResultTable
from lab.documents.dcc.units import from_dsi, is_frequency
from lab.equipment.importing.dcc.series import Series, restated


def candidates(table: ResultTable, unit: str) -> dict[str, Column]:
    """By their number: the columns of another kind than the results, which state and do not measure."""
    return {
        str(number): column
        for number, column in enumerate(table.columns)
        if Series.of(column, unit) is None
        and all(from_dsi(figure.unit) not in (None, "1") for figure in column.forms[-1])
        and (_is_frequency(column) or (column.role in ("", "other", "nominal") and not column.forms[-1][0].U))
    }


def likely(table: ResultTable, unit: str) -> list[str]:
    """Frequencies are settings unless the user says otherwise."""
    return [key for key, column in candidates(table, unit).items() if _is_frequency(column)]


def are_stated(table: ResultTable, unit: str) -> bool:
    return bool(table.bands or likely(table, unit))


def bands(column: Column) -> list[str | None]:
    """None for a row that lacks its setting."""
    return [_band(figure) if figure.value else None for figure in column.forms[-1]]


def _is_frequency(column: Column) -> bool:
    return is_frequency(column.forms[-1][0].unit)


def _band(figure: Figure) -> str:
    unit, number = from_dsi(figure.unit) or "", Decimal(figure.value)
    if is_frequency(figure.unit):
        if not number:
            return ""  # DC
        if not unit.endswith("Hz"):
            unit, number = "Hz", restated(figure.value, figure.unit, "Hz", difference=False)
    return f"{number:f} {unit}"
