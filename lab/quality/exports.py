"""A page's own table as a spreadsheet."""

from contextlib import suppress
from decimal import Decimal, InvalidOperation

from django.http import HttpRequest
from django.http.response import HttpResponseBase

from lab.documents.charts.drawing import with_unit
from lab.lists.exporting import FORMATS, exported
from lab.typesetting.tables import Cell, Head, Table


def table_export(request: HttpRequest, title: str, table: Table) -> HttpResponseBase | None:
    """None unless the request asks for one."""
    if request.GET.get("export") not in FORMATS:
        return None
    heads = [with_unit(f"{head.title} {head.symbol}".strip(), head.unit) for head in table.heads]
    rows = ([_as_number(*pair) for pair in zip(table.heads, row, strict=True)] for row in table.rows)
    return exported(title, heads, rows, request.GET["export"])


def _as_number(head: Head, cell: Cell) -> object:
    with suppress(InvalidOperation):
        return Decimal(str(cell.text)) if head.numeric else cell
    return cell
