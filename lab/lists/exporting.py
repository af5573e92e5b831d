"""A whole list as a spreadsheet."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.http import HttpResponse
from django.utils.formats import get_format

from lab.documents.files import download
from lab.documents.writing import write_csv, write_xlsx
from lab.pages.tables import Cell

FORMATS = ("csv", "xlsx")
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def exported(
    title: str, heads: Sequence[object], rows: Iterable[Sequence[object]], ending: str
) -> HttpResponse:
    def plain() -> Iterator[list[object]]:
        yield [str(head) for head in heads]
        for row in rows:
            yield [_plain(cell) for cell in row]

    if ending == "xlsx":
        return download(f"{title}.xlsx", write_xlsx({title: plain()}), XLSX)
    content = write_csv(plain(), decimal_comma=get_format("DECIMAL_SEPARATOR") == ",")
    return download(f"{title}.csv", content, "text/csv; charset=utf-8")


def _plain(cell: object) -> object:
    if isinstance(cell, Cell):
        return f"{cell.text} ({cell.note})" if cell.note else _plain(cell.text)
    return cell if cell is None or isinstance(cell, int | Decimal | date) else str(cell)
