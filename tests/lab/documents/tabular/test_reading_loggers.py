"""Layouts of balances, serial loggers and other programs' exports, with what a person reads from them."""

import pytest

from lab.documents.tabular import read_columns, read_sheets
from lab.documents.tabular.formats import aligned
from uncertainty.messages import BudgetError

EXCEL_2003 = """<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
 xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="Hoja1"><Table>
<Row ss:Index="2"><Cell ss:Index="2"><Data ss:Type="String">L (mm)</Data></Cell></Row>
<Row><Cell ss:Index="2"><Data ss:Type="Number">25.001</Data></Cell></Row>
<Row><Cell/><Cell><Data ss:Type="Number">25.001999999999999</Data></Cell></Row>
</Table></Worksheet></Workbook>"""
LAYOUTS = {
    "a display full of nines": (
        "ST,+00100.03  g\nST,-00000.01  g\nOL,+9999999E+19\n",
        ["/g: 100.03 -0.01"],
        "overload",
    ),
    "a printout that ends in statistics": (
        "001: 20,0003 g\n002: 20,0002 g\n003: 20,0004 g\nn 3\nx 20,00030 g\ns 0,00010 g\n",
        ["/g: 20.0003 20.0002 20.0004"],
        "summary or footer: row 4–6",
    ),
    "points of the compass": ("Place;m\nC;1,1\nN;1,2\nS;1,3\nE;1,4\nW;1,5\n", ["m: 1.1 1.2 1.3 1.4 1.5"], ""),
    "stable and unstable": (
        "S S 100.0003 g\nS D 100.0011 g\nS S 100.0002 g\n",
        ["/g: 100.0003 100.0011 100.0002"],
        "flagged differently ('D', 'S')",
    ),
    "a word before a decimal comma": ("Peso 20,5 g\nPeso 20,7 g\n", ["/g: 20.5 20.7"], ""),
    "numbered names before a comma": ("Point 1,20\nPoint 2,27\nPoint 3,21\n", [": 20 27 21"], ""),
    "an auxiliary digit": ("10.000[3] g\n10.000[2] g\n", ["/g: 10.0003 10.0002"], ""),
    "a logger's own code": ("T\n20.1\n-7999\n20.2\n-127.00\n", ["T: 20.1 20.2"], "overload"),
    "a meter's last count": ("mV\n-19\n-190\n-1999\n", ["mV/mV: -19 -190 -1999"], "may be a code"),
    "raised commas": ("L (mm)\n99'80\n99´815\n", ["L/mm: 99.80 99.815"], ""),
    "a raised comma or thousands": ("L (mm)\n25'001\n25'002\n", ["L/mm: 25.001 25.002"], "groups thousands"),
    "Swiss thousands": ("F\n1'234.5\n2'000\n", ["F: 1234.5 2000"], ""),
    "a mean beside its point": (
        "Punto;Rep;L\n10;R1;10,01\n10;R2;10,02\n10;Media;10,015\n20;R1;20,01\n",
        ["Punto: 10 10 20", "L: 10.01 10.02 20.01"],
        "summary or footer: row 4",
    ),
    "a middle load": (
        "Punto;Carga;L\n1;Baja;1,1\n2;Media;2,1\n3;Alta;3,1\n",
        ["Punto: 1 2 3", "L: 1.1 2.1 3.1"],
        "",
    ),
    "names before readings": (
        "Logger v1.2\nT=20.1 'C RH=45.2 %\nRH=45.3 %\nT=-0.2 'C RH=45.1 %\nT=0.1 'C RH=45.0 %\n",
        ["T/°C: 20.1 -0.2 0.1", "RH/%: 45.2 45.3 45.1 45.0"],
        "no value in row 3",
    ),
    "a serial monitor": (
        "10:00:01.123 -> Temp: 20,10 °C, Hum: 45,0 %\n10:00:02.123 -> Temp: -0,30 °C, Hum: 45,2 %\n",
        ["Temp/°C: 20.10 -0.30", "Hum/%: 45.0 45.2"],
        "",
    ),
    "a terminal's colours": ("T\n\x1b[32m20.1\x1b[0m\n\x1b[1;31m25.2\x1b[0m\n", ["T: 20.1 25.2"], ""),
    "padded texts in capitals": ("PIEZA\0\0;E (ΜM)\0\nA\0\0;0,10\nB\0\0;0,20\n", ["E/µm: 0.10 0.20"], ""),
    "cut off": ("T\n20.15\n20.16\n20.14\n2", ["T: 20.15 20.16 20.14 2"], "cut off"),
    "spaces that may part columns": ("100 200\n101 201\n", [": 100200 101201"], "read as one number"),
    "a web page": (
        "<html><table><tr><th rowspan=2>Punto<th colspan=2>L (mm)<tr><th>R1<th>R2"
        "<tr><td rowspan=2>A<td>99,80<td>&minus;0,10<tr><td><b>99</b>,81<td>0,20</table>",
        ["L R1/mm: 99.80 99.81", "L R2/mm: -0.10 0.20"],
        "",
    ),
    "Excel's XML": (EXCEL_2003, ["L/mm: 25.001 25.002"], ""),
}


@pytest.mark.parametrize(("text", "columns", "note"), LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(text, columns, note):
    readout = read_columns(text.encode())
    assert [
        f"{c.name}{'/' + c.unit if c.unit else ''}: {' '.join(c.values)}" for c in readout.columns
    ] == columns
    notes = "\n".join(readout.to_data()["notes"])
    assert note in notes if note else "Kept" not in notes and "Nothing in the file" not in notes


def test_too_many_numbers_between_spaces_are_refused_before_they_are_read(monkeypatch):
    monkeypatch.setattr(aligned, "_words", None)
    with pytest.raises(BudgetError, match="1000000 cells"):
        aligned.split_at_spaces(["1.5 " * 20] * 50_001)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("<table><tr><td colspan=99999999>1", "1000 columns"),
        ("<table>" + "<tr><td>1" * 100_001, "100000 rows"),
        (EXCEL_2003.replace('Row ss:Index="2"', 'Row ss:Index="99999999"'), "100000 rows"),
        (EXCEL_2003.replace("?>\n", '?><!DOCTYPE a [<!ENTITY b "1">]>'), "not a table"),
    ],
    ids=range(4),
)
def test_markup_is_held_to_the_limits(text, cause):
    with pytest.raises(BudgetError, match=cause):
        read_sheets(text.encode())
