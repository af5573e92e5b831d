"""What calamine does not tell of an XLSX or ODS file: zeros, percentages, errors, and its extent.

The extent must be known first: calamine sets memory aside for every cell up to the farthest one, and
copies a shared or repeated text into each cell that has it.
"""

import io
import math
import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple
from xml.etree.ElementTree import Element, iterparse

from lab.documents.tabular import limits
from uncertainty.messages import gettext_noop, refusal


class Look(NamedTuple):
    digits: int = 0  # before the decimal mark, padded with zeros
    decimals: int = 0
    percent: bool = False
    fault: str = ""  # an error such as #DIV/0!, or a formula that was never calculated


Looks = dict[tuple[int, int], Look]

# ECMA-376 part 1, 18.8.30.
_BUILT_IN_FORMATS = {"2": "0.00", "4": "#,##0.00", "9": "0%", "10": "0.00%", "39": "0.00", "40": "0.00"}


class _Extent:
    """The rows, cells and characters of the sheets so far."""

    def __init__(self) -> None:
        self.rows = self.cells = self.height = self.width = self.characters = 0

    def next_sheet(self) -> None:
        self.rows += self.height
        self.cells += self.height * self.width
        self.height = self.width = 0

    def add_text(self, characters: int) -> None:
        self.characters += characters
        limits.check_text(self.characters)

    def reach(self, height: int, width: int) -> None:
        if height > self.height or width > self.width:
            self.height, self.width = max(self.height, height), max(self.width, width)
            limits.check_extent(
                rows=self.rows + self.height, columns=self.width, cells=self.cells + self.height * self.width
            )


def survey(content: bytes) -> dict[str, Looks]:
    """The cells of each sheet that are not shown plainly. Refuses a workbook that is past a limit."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.check_unpacked(sum(part.file_size for part in archive.infolist()))
        limits.check_elements(sum(_count_elements(archive, part) for part in archive.infolist()))
        if "xl/workbook.xml" in archive.namelist():
            return _survey_xlsx(archive)
        if "content.xml" in archive.namelist():
            return _survey_ods(archive)
    raise refusal(
        gettext_noop("The file is an archive or a document, not an XLSX or ODS workbook. Save it as one.")
    )


def _count_elements(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> int:
    """Estimate the number of XML elements without parsing. A part with a false size fails here."""
    count = 0
    with archive.open(part) as stream:
        while chunk := stream.read(2**20):
            count += chunk.count(b"<") - chunk.count(b"</")
    return count


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.items()}


def _elements(archive: zipfile.ZipFile, part: str, *tags: str) -> Iterator[tuple[str, Element]]:
    """Each element with one of the tags, once it is complete. It is then emptied, to save memory."""
    if part not in archive.namelist():
        return
    with archive.open(part) as stream:
        held = 0
        for _, element in iterparse(stream):
            held += 1
            if (tag := _local(element.tag)) in tags:
                yield tag, element
                element.clear()
                held = 0
            elif held > limits.CELLS:
                limits.check_elements(held, limits.CELLS)


def _survey_xlsx(archive: zipfile.ZipFile) -> dict[str, Looks]:
    codes, styles = dict(_BUILT_IN_FORMATS), []
    for tag, group in _elements(archive, "xl/styles.xml", "numFmts", "cellXfs"):
        if tag == "numFmts":
            codes |= {one.get("numFmtId", ""): one.get("formatCode", "") for one in group}
        else:
            styles = [one.get("numFmtId", "") for one in group]
    looks = {str(i): _look_of_format(codes.get(style, "")) for i, style in enumerate(styles)}
    parts = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", ""))).lstrip("/")
        for _, link in _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    }
    sheets = [_attributes(sheet) for _, sheet in _elements(archive, "xl/workbook.xml", "sheet")]
    shared = [sum(map(len, text.itertext())) for _, text in _elements(archive, "xl/sharedStrings.xml", "si")]
    extent = _Extent()
    return {
        sheet["name"]: _xlsx_sheet(archive, parts[sheet["id"]], looks, shared, extent)
        for sheet in sheets
        if sheet.get("id")
    }


def _xlsx_sheet(
    archive: zipfile.ZipFile, part: str, styles: dict[str, Look], shared: list[int], extent: _Extent
) -> Looks:
    """`shared` has the length of each of the workbook's shared texts."""
    archive.getinfo(part)
    extent.next_sheet()
    looks: Looks = {}
    line = 0
    for _, element in _elements(archive, part, "row"):
        line, column = int(element.get("r") or line + 1), 0
        for cell in element:
            place = re.fullmatch(r"([A-Z]+)(\d+)", cell.get("r", "").upper())
            row, column = (int(place[2]), _column_number(place[1])) if place else (line, column + 1)
            inside = {_local(child.tag): child.text or "" for child in cell}
            if not inside:
                continue
            extent.reach(row, column)
            if cell.get("t") == "s" and inside.get("v", "").isdecimal() and int(inside["v"]) < len(shared):
                extent.add_text(shared[int(inside["v"])])
            look = styles.get(cell.get("s", "0"), Look())
            if cell.get("t") == "e":
                look = Look(fault=inside.get("v", ""))
            elif "f" in inside and not inside.get("v") and cell.get("t") != "str":
                look = Look(fault=f"={inside['f']}")
            if any(look):
                looks[row - 1, column - 1] = look
    return looks


@lru_cache(maxsize=limits.COLUMNS)
def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters[:5])))


def _look_of_format(code: str) -> Look:
    positive = re.sub(r'"[^"]*"|\[[^\]]*\]|[\\_*].', "", code).partition(";")[0]
    zeros = re.fullmatch(r"[-+ ]*[#, ]*(0*)(?:\.(0*)[#?]*)? *%? *", positive)
    digits, decimals = (len(zeros[1]), len(zeros[2] or "")) if zeros else (0, 0)
    return Look(digits if digits > 1 else 0, min(decimals, 30), "%" in positive)


def _survey_ods(archive: zipfile.ZipFile) -> dict[str, Looks]:
    sheets: dict[str, Looks] = {}
    looks: Looks = {}
    extent, row = _Extent(), 0
    for tag, element in _elements(archive, "content.xml", "table", "table-row"):
        about = _attributes(element)
        if tag == "table":
            sheets[about.get("name", "")], looks, row = looks, {}, 0
            extent.next_sheet()
            continue
        rows, column = range(row, row + _repeats(about, "rows")), 0
        for cell in element:
            about = _attributes(cell)
            columns = range(column, column + _repeats(about, "columns"))
            if len(cell) or any("value" in name for name in about):
                extent.reach(rows.stop, columns.stop)
                extent.add_text(len(rows) * len(columns) * _length_of_ods_cell(cell, about))
                if any(look := _look_of_ods_cell(cell, about)):
                    looks |= {(r, c): look for r in rows for c in columns}
            column = columns.stop
        row = rows.stop
    return sheets


def _repeats(about: dict[str, str], direction: str) -> int:
    return max(1, int(about.get(f"number-{direction}-repeated", 1)))


def _length_of_ods_cell(cell: Element, about: dict[str, str]) -> int:
    """The length of a cell's text. ODS stores a run of spaces as a count."""
    runs = (int(_attributes(run).get("c", 1)) for run in cell.iterfind(".//{*}s"))
    stored = len(about.get("string-value", ""))
    return max(stored, sum(map(len, cell.itertext())) + sum(map(abs, runs)))


def _look_of_ods_cell(cell: Element, about: dict[str, str]) -> Look:
    """ODS stores the text that a cell shows beside its value."""
    shown = "".join("".join(child.itertext()) for child in cell if _local(child.tag) == "p").strip()
    if about.get("value-type") == "error":
        return Look(fault=shown)
    percent = about.get("value-type") == "percentage"
    parts = re.fullmatch(r"[-−+]?([0-9]+)(?:[.,]([0-9]+))?\s*%?", shown)
    if not parts or "value" not in about:
        return Look(percent=percent)
    # In '1,000' the comma may group thousands; the value tells.
    same = math.isclose(float(f"{parts[1]}.{parts[2] or 0}"), abs(float(about["value"])) * 100**percent)
    digits = len(parts[1]) if re.match("0.", parts[1]) else 0
    return Look(digits, len(parts[2] or "") if same else 0, percent)
