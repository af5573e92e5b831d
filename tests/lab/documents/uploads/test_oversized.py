"""Small files that would take gigabytes to read."""

import io
import struct
import zipfile
import zlib
from pathlib import Path

import pytest
from PIL import Image

from lab.documents.tabular import read_sheets
from lab.documents.uploads import confined
from lab.documents.uploads.images import as_png
from lab.procedures.format import files as procedure_files
from lab.refusal import Refusal
from tests.workbooks import archive, cell, ods, xlsx
from uncertainty import BudgetError
from uncertainty.files import parse_table, read_budget, read_fit

LONG = "x" * 30_000


def rewritten(workbook, part, old, new):
    with zipfile.ZipFile(io.BytesIO(workbook)) as file:
        parts = {name: file.read(name).decode() for name in file.namelist()}
    assert old in parts[part]
    return archive(parts | {part: parts[part].replace(old, new)})


def xlsx_with(rows):
    """Its first shared text is the long one."""
    one_cell = xlsx(lambda sheet, *_: sheet.write(0, 0, LONG))
    return rewritten(one_cell, "xl/worksheets/sheet1.xml", "</sheetData>", f"{rows}</sheetData>")


def ods_repeating(one_cell, rows):
    repeated = f'<table:table-row table:number-rows-repeated="{rows}">'
    return rewritten(ods(one_cell), "content.xml", "<table:table-row>", repeated)


def xls_with_a_far_cell():
    """Its last number moves to row 65 536 and column 1000."""
    content = (Path(__file__).parents[1] / "tabular/fixtures/bath.xls").read_bytes()
    place = content.rindex(struct.pack("<HH", 0x0203, 14)) + 4
    return content[:place] + struct.pack("<HH", 65_535, 999) + content[place + 4 :]


WORKBOOKS = {
    "a repeated long cell": (lambda: ods_repeating(cell(LONG, repeat=900), 900), "50 million characters"),
    "a run of spaces": (lambda: ods(cell('a<text:s text:c="2000000000"/>')), "50 million characters"),
    "a repeated stored text": (
        lambda: ods_repeating(f'<table:table-cell office:string-value="{LONG}"/>', 90_000),
        "50 million characters",
    ),
    "a repeated row": (lambda: ods_repeating(cell("1", "1"), 10**9), "100000 rows"),
    "a shared long text": (
        lambda: xlsx_with(("<row>" + '<c t="s"><v>0</v></c>' * 300 + "</row>") * 300),
        "50 million characters",
    ),
    "empty cells": (lambda: xlsx_with(("<row>" + "<c/>" * 1000 + "</row>") * 24_000), "counting empty cells"),
    "empty cells in one row": (lambda: xlsx_with(f"<row>{'<c/>' * 1_100_000}</row>"), "counting empty cells"),
    "a far cell in XLS": (xls_with_a_far_cell, "stray cell far from the table"),
    "empty HTML": (lambda: b"<table>" + b"<b>" * 6_100_000, "counting empty cells"),
}


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_workbook_is_refused_with_the_cause(kind):
    make, cause = WORKBOOKS[kind]
    with pytest.raises(BudgetError, match=cause):
        read_sheets(make())


def test_long_texts_and_formatted_margins_are_still_read():
    [sheet] = read_sheets(xlsx_with(('<row><c t="s"><v>0</v></c>' + '<c s="0"/>' * 2000 + "</row>") * 9))
    assert sheet.rows == [[LONG]] * 10
    [sheet] = read_sheets(ods_repeating(cell('a<text:s text:c="3"/>b', repeat=2), 2))
    assert sheet.rows == [["a   b", "a   b"]] * 2


def test_what_no_check_foresees_meets_the_limit_on_memory(monkeypatch):
    monkeypatch.setattr(confined, "MEGABYTES", 100)
    assert confined.confined(zlib.decompress, zlib.compress(b"small"), past_limits=Refusal("")) == b"small"
    with pytest.raises(Refusal, match="too much"):
        confined.confined(zlib.decompress, zlib.compress(bytes(2**27), 1), past_limits=Refusal("too much"))


def png(width, height):
    """Only the header tells the size."""
    Image.new("1", (1, 1)).save(file := io.BytesIO(), "PNG")
    content = file.getvalue()
    header = b"IHDR" + struct.pack(">II", width, height) + content[24:29]
    return content[:12] + header + struct.pack(">I", zlib.crc32(header)) + content[33:]


@pytest.mark.parametrize(
    ("size", "cause"),
    [((1, 39_000_000), "high or wide"), ((39_000_000, 1), "high or wide"), ((7000, 7000), "40 million")],
)
def test_a_picture_is_refused_by_its_header(size, cause):
    with pytest.raises(Refusal, match=cause) as refused:
        as_png(png(*size), field="logo")
    assert refused.value.field == "logo"


DOTTED = ".".join(["a"] * 20_000)
TOML = {
    "a key": (f"title = 'x'\n{DOTTED} = 1", "Line 2 has a key of more than 20 dotted parts"),
    "a key with no value": (DOTTED, "dotted parts"),
    "quoted parts": (" . ".join(['"#"', "'='"] * 10_000) + " = 1", "dotted parts"),
    "curly quotes": (".".join(["“a”"] * 20_000) + " = 1", "dotted parts"),
    "a heading": (f"[{DOTTED}]", "dotted parts"),
    "a list's heading": (f"[[ {DOTTED} ]]", "dotted parts"),
    "an inline table": (f'x = {{ y = """a"""", {DOTTED} = 1 }}', "dotted parts"),
    "many keys": ("".join(f"k{n}{'.a' * 19} = 1\n" for n in range(6000)), "100000 tables"),
    "many headings": ("".join(f"[k{n}{'.a' * 19}]\n" for n in range(6000)), "100000 tables"),
    "brackets": ("x = " + "[" * 20_000, "nested too deeply"),
}


@pytest.mark.parametrize("kind", TOML)
def test_toml_is_refused_wherever_it_is_read(kind):
    text, cause = TOML[kind]
    for read in (read_budget, read_fit, procedure_files.read):
        with pytest.raises((BudgetError, Refusal), match=cause):
            read(text.encode())


def test_dots_in_texts_and_comments_are_no_keys():
    text = f'# {DOTTED}\na = "\\"{DOTTED}"\nb = \'\'\'\n{DOTTED} = 1\'\'\'\nc.d = """\n[{DOTTED}]"""'
    assert parse_table(text) == {"a": f'"{DOTTED}', "b": f"{DOTTED} = 1", "c": {"d": f"[{DOTTED}]"}}
