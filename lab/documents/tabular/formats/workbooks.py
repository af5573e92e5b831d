"""XLSX, XLS and ODS. calamine reads the values."""

import io
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from decimal import Decimal

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from lab.documents.tabular import limits
from lab.documents.tabular.formats.number_formats import Look, Looks, survey
from lab.documents.tabular.sheets import Sheet, StoredNumber, rectangle
from lab.documents.tabular.values.cells import decimal_text
from uncertainty.messages import BudgetError, gettext_noop, refusal

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_FILE))


def read_workbook(content: bytes) -> list[Sheet]:
    try:
        return _sheets(content, survey(content) if content.startswith(_ZIP) else {})
    except (BudgetError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is not an Exception
        if isinstance(error, PasswordError) or "EncryptedPackage".encode("utf-16-le") in content:
            raise refusal(gettext_noop("The workbook has a password. Save a copy without one.")) from error
        raise refusal(
            gettext_noop("The file is damaged, or is not a workbook. Save it again as XLSX, ODS or CSV.")
        ) from error


def _sheets(content: bytes, looks: dict[str, Looks]) -> list[Sheet]:
    sheets, rows, cells, characters = [], 0, 0, 0
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
        for about in book.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = book.get_sheet_by_name(about.name)
            height, width = (last + 1 for last in sheet.end or (-1, -1))
            rows, cells = rows + height, cells + height * width
            limits.check_extent(rows=rows, columns=width, cells=cells)
            grid = _grid(sheet.to_python(skip_empty_area=False), looks.get(about.name, {}))
            characters += sum(len(text) for row in grid for text in row)
            limits.check_text(characters)
            sheets.append(Sheet(about.name, grid, hidden=about.visible != SheetVisibleEnum.Visible))
    return sheets


def _grid(values: Sequence[Sequence[object]], looks: Looks) -> list[list[str]]:
    plain = Look()
    grid = [
        [_text(value, looks.get((r, c), plain)) for c, value in enumerate(row)]
        for r, row in enumerate(values)
    ]
    for (r, c), look in looks.items():
        if look.fault:
            grid += [[] for _ in range(r + 1 - len(grid))]
            grid[r] += [""] * (c + 1 - len(grid[r]))
            grid[r][c] = look.fault
    return rectangle(grid)


def _text(value: object, look: Look) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return _number(value, look)
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value).replace("\r\n", "\n").strip()


def _number(value: float, look: Look) -> str:
    """The 15 digits that a spreadsheet keeps. Its format may add zeros, but never rounds a digit away."""
    number = Decimal(f"{value:.15g}")
    if not number.is_finite():
        return "#NUM!"
    text = decimal_text(number.scaleb(2) if look.percent else number)
    if "E" not in text:
        whole, _, fraction = text.partition(".")
        text = f"{whole.zfill(look.digits)}.{fraction.ljust(look.decimals, '0')}".rstrip(".")
    return StoredNumber(f"{text} %" if look.percent else text)
