"""A whole list as a spreadsheet."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal, InvalidOperation
from itertools import chain, islice

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.utils import timezone, translation
from django.utils.formats import get_format

from lab.documents.charts.drawing import with_unit
from lab.documents.files import download, streamed
from lab.documents.tabular.writing import CSV, XLSX, write_csv, write_xlsx
from lab.typesetting.tables import Cell, Head, Table

FORMATS = ("csv", "xlsx")
# A workbook is put together in memory. A CSV file is sent a batch at a time, and has no limit.
MOST_IN_A_WORKBOOK = 50_000
BATCH = 2000


def exported(
    title: str, heads: Sequence[object], rows: Iterable[Sequence[object]], ending: str
) -> HttpResponseBase:
    plain: Iterator[Sequence[object]] = chain(
        [[str(head) for head in heads]], ([_plain(cell) for cell in row] for row in rows)
    )
    if ending == "xlsx":
        return download(f"{title}.xlsx", write_xlsx({title: plain}), XLSX)
    comma, first = get_format("DECIMAL_SEPARATOR") == ",", list(islice(plain, BATCH))
    start = write_csv(first, decimal_comma=comma)
    if len(first) < BATCH:
        return download(f"{title}.csv", start, CSV)
    language, zone = translation.get_language(), timezone.get_current_timezone()

    def rest() -> Iterator[bytes]:
        while True:
            # This runs after the request's own language and time zone have been put away.
            with translation.override(language), timezone.override(zone):
                batch = write_csv(islice(plain, BATCH), decimal_comma=comma).removeprefix("\ufeff".encode())
            if not batch:
                return
            yield batch

    return streamed(f"{title}.csv", chain([start], rest()), CSV)


def _plain(cell: object) -> object:
    if isinstance(cell, Cell):
        return f"{cell.text} ({cell.note})" if cell.note else _plain(cell.text)
    return cell if cell is None or isinstance(cell, int | Decimal | date) else str(cell)


def table_export(request: HttpRequest, title: str, table: Table) -> HttpResponseBase | None:
    """The table as a download, or None if the request does not ask for one."""
    if request.GET.get("export") not in FORMATS:
        return None
    heads = [with_unit(f"{head.title} {head.symbol}".strip(), head.unit) for head in table.heads]
    rows = ([_as_number(*pair) for pair in zip(table.heads, row, strict=True)] for row in table.rows)
    return exported(title, heads, rows, request.GET["export"])


def _as_number(head: Head, cell: Cell) -> object:
    with suppress(InvalidOperation):
        return Decimal(str(cell.text)) if head.numeric else cell
    return cell
