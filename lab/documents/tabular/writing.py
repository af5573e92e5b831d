"""Tables as CSV and XLSX. The first row is the head, and users' text never becomes a formula."""

import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any

import xlsxwriter

from lab.control_characters import without_controls
from uncertainty.messages import gettext_noop, refusal

Rows = Iterable[Sequence[object]]

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
CSV = "text/csv; charset=utf-8"

# What a cell of Excel can hold.
DIGITS = 15
DECIMALS = 30
FIRST_YEAR = 1900

_FORMULA_SIGNS = ("=", "+", "-", "@")


def as_text(value: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    start = unicodedata.normalize("NFKC", value).lstrip()
    return f"'{value}" if start.startswith(_FORMULA_SIGNS) or value.startswith(("\t", "\r")) else value


def write_csv(rows: Rows, *, decimal_comma: bool = False) -> bytes:
    separator, mark = (";", ",") if decimal_comma else (",", ".")
    lines = (separator.join(_csv_cell(value, mark) for value in row) + "\r\n" for row in rows)
    # Without the byte-order mark Excel reads UTF-8 in the local code page.
    return "".join(lines).encode("utf-8-sig")


def _csv_cell(value: object, mark: str) -> str:
    if value is None:
        return ""
    if isinstance(value, date):
        return _iso(value)
    if (number := _number(value)) is not None:
        return (f"{number:f}" if abs(number.adjusted()) < DECIMALS else f"{number:E}").replace(".", mark)
    text = as_text(without_controls(str(value), lines=True))
    # Both separators are quoted, since the program that opens the file may split at the other one.
    if re.search(r'[,;"\t\r\n]|^[\s\d]|\s$', text):
        return '"' + text.replace('"', '""') + '"'
    return text


def _iso(day: date) -> str:
    return day.replace(tzinfo=None).isoformat(" ", "seconds") if isinstance(day, datetime) else str(day)


def _number(value: object) -> Decimal | None:
    if isinstance(value, bool) or not isinstance(value, Decimal | int | float):
        return None
    number = Decimal(repr(float(value))) if isinstance(value, float) else Decimal(value)
    return number if number.is_finite() else None


def write_xlsx(sheets: Mapping[str, Rows]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "remove_timezone": True}) as book:
        style = cache(lambda code: book.add_format({"num_format": code}))
        head = book.add_format({"bold": True, "bottom": 1})
        for name, rows in zip(_sheet_names(sheets), sheets.values(), strict=True):
            sheet = book.add_worksheet(name)
            widths: dict[int, int] = {}
            for row, values in enumerate(rows):
                for column, value in enumerate(values):
                    if value is not None:
                        _write_cell(sheet, row, column, value, style)
                        widths[column] = max(widths.get(column, 8), min(len(str(value)), 60))
            for column, width in widths.items():
                sheet.set_column(column, column, width + 2)
            sheet.set_row(0, None, head)
            sheet.freeze_panes(1, 0)
    return content.getvalue()


def _write_cell(sheet: Any, row: int, column: int, value: object, style: Callable[[str], Any]) -> None:
    number = _number(value)
    if isinstance(value, date) and value.year >= FIRST_YEAR:
        code = "yyyy-mm-dd hh:mm:ss" if isinstance(value, datetime) else "yyyy-mm-dd"
        failed = sheet.write_datetime(row, column, value, style(code))
    elif number is not None and isinstance(value, float):
        failed = sheet.write_number(row, column, value)
    # A figure with more digits than a cell holds goes as text, so that none is rounded away.
    elif number is not None and Decimal(f"{float(number):.{DIGITS}g}") == number:
        failed = sheet.write_number(row, column, float(number), style(_number_format(number)))
    else:
        failed = _write_text(sheet, row, column, str(value), style("@") if row else None)
    if failed:
        raise refusal(
            gettext_noop("Row %(row)s does not fit in a workbook. Export the table as CSV."), row=row + 1
        )


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> int:
    text = without_controls(text, lines=True)
    # XlsxWriter takes such a string for its own rich-text markup, and would not escape it.
    if text.startswith("<r>") and text.endswith("</r>"):
        return int(sheet.write_rich_string(row, column, text[0], text[1], text[2:]))
    return int(sheet.write_string(row, column, text, style))


def _number_format(number: Decimal) -> str:
    _, digits, exponent = number.as_tuple()
    decimals = max(0, -int(exponent))
    if decimals > DECIMALS or number.adjusted() >= DIGITS:
        return f"0.{'0' * min(len(digits) - 1, DIGITS - 1)}".rstrip(".") + "E+00"
    return f"0.{'0' * decimals}".rstrip(".")


def _sheet_names(wanted: Iterable[str]) -> list[str]:
    """Excel takes 31 characters, none of []:*?/\\, and no name twice."""
    names: list[str] = []
    for text in wanted:
        name = base = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", without_controls(text))[:31].strip("' ") or "1"
        copy = 1
        while name.lower() in map(str.lower, names):
            copy += 1
            name = f"{base[:25]} ({copy})"
        names.append(name)
    return names
