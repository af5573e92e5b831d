"""Tables in HTML or in Excel's XML of 2003, which many programs save under the name of a workbook."""

import re
from collections.abc import Iterable, Iterator

from lxml import etree

from lab.documents.tabular import limits
from lab.documents.tabular.formats.decoding import not_a_table
from lab.documents.tabular.sheets import Sheet, StoredNumber, rectangle
from lab.documents.tabular.values.cells import Kind, read_cell
from uncertainty.messages import BudgetError

_EXCEL = "{urn:schemas-microsoft-com:office:spreadsheet}"


def read_markup(text: str) -> list[Sheet]:
    limits.check_extent(
        rows=len(re.findall(r"<(?:tr|(?:ss:)?row)\b", text, re.I)),
        cells=len(re.findall(r"<(?:t[dh]|(?:ss:)?cell)\b", text, re.I)),
    )
    limits.check_elements(text.count("<") - text.count("</"))
    content = re.sub(r"^\s*<\?xml[^>]*>", "", text).encode()
    try:
        if _EXCEL[1:-1] in text[:3000] and re.search(r"<(ss:)?Workbook\b", text[:3000]):
            sheets = list(_excel_sheets(content))
        else:
            sheets = list(_html_sheets(content))
    except BudgetError:
        raise
    except (etree.XMLSyntaxError, ValueError):
        raise not_a_table() from None
    if not any(sheet.rows for sheet in sheets):
        raise not_a_table()
    return sheets


def _html_sheets(content: bytes) -> Iterator[Sheet]:
    """One sheet, with an empty row after each table."""
    root = etree.fromstring(content, etree.HTMLParser(encoding="utf-8", no_network=True))
    if root is None:
        return
    etree.strip_elements(root, "script", "style", with_tail=False)
    for tag, before in (("br", " "), ("p", " "), ("div", " "), ("sup", "^")):
        for element in root.iter(tag):
            element.text = before + (element.text or "")
    grid = _Grid()
    for table in root.iter("table"):
        for row in table.xpath("tr | thead/tr | tbody/tr | tfoot/tr"):
            grid.add(
                (
                    "" if cell.find(".//table") is not None else " ".join("".join(cell.itertext()).split()),
                    0,
                    int(cell.get("colspan") or 1),
                    int(cell.get("rowspan") or 1),
                )
                for cell in row.xpath("td | th")
            )
        grid.end_table()
    yield Sheet("", rectangle(grid.rows))


def _excel_sheets(content: bytes) -> Iterator[Sheet]:
    parser = etree.XMLParser(resolve_entities=False, load_dtd=False, no_network=True)
    root = etree.fromstring(content, parser)
    if root.getroottree().docinfo.doctype:
        return
    rows = cells = 0
    for sheet in root.iter(f"{_EXCEL}Worksheet"):
        grid = _Grid()
        for row in sheet.iter(f"{_EXCEL}Row"):
            while len(grid.rows) + 1 < _whole(row, "Index"):
                grid.add([])
            grid.add(
                (
                    _value(cell),
                    _whole(cell, "Index"),
                    _whole(cell, "MergeAcross") + 1,
                    _whole(cell, "MergeDown") + 1,
                )
                for cell in row.iter(f"{_EXCEL}Cell")
            )
        filled = rectangle(grid.rows)
        rows, cells = rows + len(grid.rows), cells + grid.cells + sum(map(len, filled))
        limits.check_extent(rows=rows, cells=cells // 2)
        yield Sheet(sheet.get(f"{_EXCEL}Name", ""), filled)


def _whole(element: etree._Element, name: str) -> int:
    return int(element.get(f"{_EXCEL}{name}", 0))


def _value(cell: etree._Element) -> str:
    data = cell.find(f"{_EXCEL}Data")
    text = "" if data is None else "".join(map(str, data.itertext())).strip()
    if data is not None and data.get(f"{_EXCEL}Type") == "Number" and read_cell(text).kind is Kind.NUMBER:
        return StoredNumber(f"{float(text):.15g}" if len(text) > 16 else text)
    return text.removesuffix("T00:00:00.000")


class _Grid:
    """Places cells as a browser does, around those that reach down from the rows above."""

    def __init__(self) -> None:
        self.rows: list[list[str]] = []
        self.cells = 0
        self.taken_until: dict[int, int] = {}

    def add(self, cells: Iterable[tuple[str, int, int, int]]) -> None:
        """A cell is its text, its column if it states one, and how many columns and rows it spans."""
        row: list[str] = []
        for text, column, across, down in cells:
            while len(row) + 1 < column or self.taken_until.get(len(row), 0) > len(self.rows):
                row.append("")
                limits.check_extent(columns=len(row))
            limits.check_extent(columns=len(row) + across)
            if down > 1:
                self.taken_until |= dict.fromkeys(range(len(row), len(row) + across), len(self.rows) + down)
            row += [text, *[""] * (across - 1)]
        self.rows.append(row)
        self.cells += len(row)
        limits.check_extent(rows=len(self.rows), cells=self.cells)

    def end_table(self) -> None:
        self.taken_until.clear()
        self.rows.append([])
