"""Each kind of awkwardness in a text file, with the values that a person would read from it."""

import pytest

from lab.documents.tabular import limits, read_columns, read_sheets
from uncertainty.messages import BudgetError


def read(text, **options):
    return read_columns(text.encode(), **options)


def shown(text):
    """Each column as 'name/unit: values'."""
    return [f"{c.name}{'/' + c.unit if c.unit else ''}: {' '.join(c.values)}" for c in read(text).columns]


def notes(text):
    return "\n".join(read(text).to_data()["notes"])


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac_roman"],
)
def test_every_usual_encoding_gives_the_same_heads(encoding):
    content = "Desviación (µm);Baño (°C)\r\n0,50;20,1\r\n".encode(encoding)
    assert [(c.name, c.unit) for c in read_columns(content).columns] == [("Desviación", "µm"), ("Baño", "°C")]


def test_another_alphabet_is_read_with_a_note():
    readout = read_columns(
        "Протокол измерения температуры\nТемпература;Давление\n20,1;1,5\n".encode("cp1251")
    )
    assert [column.name for column in readout.columns] == ["Температура", "Давление"]
    assert "cp1251" in str(readout.notes[0])


def test_one_stray_byte_does_not_spoil_utf8():
    content = "Baño (°C)\n−0.50\n".encode() + b"fin \xf1\n"
    assert read_columns(content).columns[0].values == ["-0.50"]


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n1.50,2.25\n-1.60,2.35\n",
        "a;b\r\n1,50;2,25\r\n-1,60;2,35",
        "a\tb\t\r1,50\t2,25\t\r-1,60\t2,35\t\r",
        "a|b\n1.50|2.25\n-1.60|2.35\n",
        "a b\n1,50 2,25\n-1,60 2,35\n",
        "    a      b\n 1.50   2.25\n-1.60   2.35\n",
        "# a b\n1.50 2.25\n-1.60 2.35\n",
        'a,b\n"1,50","2,25"\n"-1,60","2,35"\n',
        "a, b\n1,50, 2,25\n-1,60, 2,35\n",
        "a, b\n1.50, 2.25\n-1.60, 2.35\n",
        "sep=;\na;b\n1,50;2,25\n-1,60;2,35\n",
        '"a,b"\n"1.50,2.25"\n"-1.60,2.35"\n',
        "a;b\n1,50;2.25\n−1,60;2.35\n\x1a",
        ",,\n,a,b\n,1.50,2.25\n,,\n,-1.60,2.35\n,,\n",
        "Run 2, bath 1\n\na,b\n1.50,2.25\n# door opened\n-1.60,2.35\nEnd of data\n",
        "a,b\n1.50,2.25\n\nPage 2\na,b\n-1.60,2.35\n",
        "a,b\n-----,-----\n1.50,2.25\n-1.60,2.35\n",
        'a,b,note\n1.50,2.25,"two\nlines"\n-1.60,2.35\n',
        'a,b,note\n1.50,2.25,"\n-1.60,2.35,"\n',
        'a,b,note\n1.50,2.25,"open\n-1.60,2.35,shut\n',
        "Serial,1234\nInterval,10\n\na,b\n1.50,2.25\n-1.60,2.35\n",
        "a,b\n1.50,2.25\n-1.60,2.35\n\nOperator,17\n",
        "a,b\n1.50,2.25\n-1.60,2.35\nfinished at noon,by Ana,room 2\n",
    ],
)
def test_one_table_saved_in_many_ways(text):
    assert shown(text) == ["a: 1.50 -1.60", "b: 2.25 2.35"]


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1.234,50", "1234.50"),
        ("1,234.50", "1234.50"),
        ("1\u202f234,50", "1234.50"),
        ("1'234.50", "1234.50"),
        ("1.234.567", "1234567"),
        ("0.000 012 30", "0.00001230"),
        ("−0,020", "-0.020"),
        ("–0.02", "-0.02"),
        ("0.02-", "-0.02"),
        ("-0.00", "0.00"),
        ("+ 0100.0010 g", "100.0010"),
        ("+9.9980E+01", "99.980"),
        ("1,20×10⁻³", "0.00120"),
        (",5", "0.5"),
        ("'0.50", "0.50"),
        ("２０．５", "20.5"),
        ("10000000.0000000000000000000000012", "10000000.0000000000000000000000012"),
    ],
)
def test_a_number_keeps_its_digits(cell, value):
    assert read(f"n;x\n1;{cell}\n").columns[1].values == [value]


@pytest.mark.parametrize(
    "cell", ["99.8O", "5²", "1.2.3", "<0.01", "20.\ufffd1", "1.5 ± 0.1", "1/2", "12,34,5", "1-2"]
)
def test_what_is_not_quite_a_number_is_left_out_and_named(cell):
    text = f"n;x\n1;{cell}\n2;99.81\n3;99.82\n"
    column = read(text).columns[1]
    assert (column.cells, column.left_out) == ([(3, "99.81"), (4, "99.82")], [(2, cell)])
    assert f"Column B: Left out as not a number: row 2 ('{cell}')" in notes(text)


@pytest.mark.parametrize(
    "code",
    ["9.9E+37", "-9.90000E+37", "9.91E37", "OL", "OVLD", "NaN", "----", "#N/A", "-9999", "-999.9", "9999.9"],
)
def test_an_overload_code_is_no_reading(code):
    column = read(f"x\n20.1\n{code}\n20.2\n").columns[0]
    assert (column.values, column.left_out) == (["20.1", "20.2"], [(3, code)])


@pytest.mark.parametrize("values", ["1000.0 999.9 1000.0", "0.1 10.0 100.0 999.9", "-1000.1 -999.9 0.0"])
def test_an_honest_reading_of_nines_is_kept(values):
    assert shown("x\n" + values.replace(" ", "\n")) == [f"x: {values}"]


LAYOUTS = {
    "no head": ("1.5,20.1\n2.5,20.2\n", [": 1.5 2.5", ": 20.1 20.2"]),
    "one value": ("20.10", [": 20.10"]),
    "one column of decimal commas": ("Lectura\n99,80\n99,81\n100\n", ["Lectura: 99.80 99.81 100"]),
    "a comma before the unit": ("Temp, °C\n20,1\n20,2\n", ["Temp/°C: 20.1 20.2"]),
    "two columns of whole numbers": ("n,count\n1,80\n2,81\n", ["n: 1 2", "count: 80 81"]),
    "groups of digits in one column": ("Force (N)\n1 000,5\n2 000,5\n", ["Force/N: 1000.5 2000.5"]),
    "units in a row": ("t,T,p\ns,°C,hPa\n0,20.1,1013.2\n", ["t/s: 0", "T/°C: 20.1", "p/hPa: 1013.2"]),
    "a unit under one head": ("Title\nLength\n[mm]\n1.50\n1.60\n", ["Length/mm: 1.50 1.60"]),
    "units in heads": (
        "L / mm;T [degC];mass_g;Sensor A;rho in kg/m3\n1.5;2.5;3.5;4.5;5.5\n",
        ["L/mm: 1.5", "T/°C: 2.5", "mass/g: 3.5", "Sensor A: 4.5", "rho/kg/m3: 5.5"],
    ),
    "units in cells": ("T\n20,1 ºC\n20,2°C\n20,3\n", ["T/°C: 20.1 20.2 20.3"]),
    "a unit in the preamble": ("Level = mm\n\nDay;Level\n3/2/2026;1,5\n", ["Level/mm: 1.5"]),
    "units in capitals or wide brackets": ("L (MM);T（°C）\n1.5;2.5\n", ["L/mm: 1.5", "T/°C: 2.5"]),
    "padding and noise": ("x\n1.5\n\0\0\0\0\0\x001.6\n1.\x007\n1.8\n\0\0", ["x: 1.5 1.6 1.8"]),
    "units in their own column": ("U,Unit\n1.5,V\n950.0,mV\n1.6,V\n", ["U/V: 1.5 1.6"]),
    "grades that look like units": ("x,Grade\n1.5,A\n1.6,K\n", ["x: 1.5 1.6"]),
    "channels that look like units": ("Time,T1,T2\n10:00,1.5,1.6\n", ["T1: 1.5", "T2: 1.6"]),
    "test points as heads": ("10 mm;20 mm\n10,01;20,01\n", ["10/mm: 10.01", "20/mm: 20.01"]),
    "a mean as a symbol": ("P;x\n10;1,1\n10;1,3\nx̄;1,2\ns;0,14\n", ["P: 10 10", "x: 1.1 1.3"]),
    "settings and then no head": (
        "Room,20.5\nRH,45\n\n1,99.80\n2,99.81\n3,99.82\n",
        [": 1 2 3", ": 99.80 99.81 99.82"],
    ),
    "a unit after a remark": ("U (k=2) / µm\n1.5\n", ["U (k=2)/µm: 1.5"]),
    "letters as heads": ("A,B,C\n1.5,2.5,3.5\n", ["A: 1.5", "B: 2.5", "C: 3.5"]),
    "a row of sampling under the units": (
        "LOG,site,7\nSTAMP,Batt,Air\nTS,Volts,Deg C\n,Min,Avg\n2026-02-03 10:00,12.5,20.1\n",
        ["Batt/Volts: 12.5", "Air/°C: 20.1"],
    ),
    "two tiers of head": (
        "Nominal;As found (mm);;As left (mm);\n;R1;R2;R1;R2\n10;10,1;10,2;10,3;10,4\n",
        [
            "Nominal: 10",
            *(f"As {n}/mm: 10.{i}" for i, n in enumerate(["found R1", "found R2", "left R1", "left R2"], 1)),
        ],
    ),
    "repeats numbered in the head": (
        "Nominal,1,2\n10,10.1,10.2\n20,20.1,20.2\n",
        ["Nominal: 10 20", "1: 10.1 20.1", "2: 10.2 20.2"],
    ),
    "repeats numbered under the head": (
        "Nominal,Reading,\n,1,2\n10,10.1,10.2\n20,20.1,20.2\n",
        ["Nominal: 10 20", "Reading 1: 10.1 20.1", "Reading 2: 10.2 20.2"],
    ),
    "channels numbered in the head": ("Time,101,105\n10:00,20.1,20.2\n", ["101: 20.1", "105: 20.2"]),
    "a serial number under the head": ("Time,T\nS/N,0042\n10:00,20.1\n10:01,20.2\n", ["T: 20.1 20.2"]),
    "a first point with a name": ("Load,x\nzero,0\n10,10.1\n20,20.1\n", ["Load: 10 20", "x: 0 10.1 20.1"]),
    "a last point with a name": ("Load,x\n10,10.1\n20,20.1\nzero,0.1\n", ["Load: 10 20", "x: 10.1 20.1 0.1"]),
    "rows with names": ("Place,x\ncentre,1.1\nleft,1.2\nright,1.3\nMean,1.2\n", ["x: 1.1 1.2 1.3"]),
    "loads called Min and Max": ("Load,x\nMin,0.1\nHalf,100.1\nMax,200.1\n", ["x: 0.1 100.1 200.1"]),
    "a summary above the data": ("Time,T\nMax,20.2\nMin,20.1\n10:00,20.1\n10:01,20.2\n", ["T: 20.1 20.2"]),
    "a summary in another language": ("i;x\n1;1,1\n2;1,3\nKeskiarvo;1,2\n", ["i: 1 2", "x: 1.1 1.3"]),
    "a summary named on its right": ("x,\n1.1,\n1.3,\n1.2,mean\n", ["x: 1.1 1.3"]),
    "a summary named above it": ("x\n1.1\n1.3\nMean\n1.2\n", ["x: 1.1 1.3"]),
    "a summary between groups": (
        "P,x\n10,1.1\n10,1.3\nMedia,1.2\n20,2.1\n",
        ["P: 10 10 20", "x: 1.1 1.3 2.1"],
    ),
    "a mode called Average": ("Mode,x\nAverage,1.1\nAverage,1.2\n", ["x: 1.1 1.2"]),
    "a word in place of a reading": ("x\n1.1\nunstable\n1.2\n", ["x: 1.1 1.2"]),
    "ragged rows": ("a,b,c\n1.1,1.2\n2.1\n3.1,3.2,3.3\n", ["a: 1.1 2.1 3.1", "b: 1.2 3.2", "c: 3.3"]),
    "one head over several readings": ("P,Readings\n10,10.1,10.2\n", ["P: 10", "Readings: 10.1", ": 10.2"]),
    "two tables": (
        "As found\nP,x\nP1,1.1\nP2,2.1\n\nAs left\nP,x\nP1,1.0\nP2,2.0\n",
        ["x: 1.1 2.1", "x: 1.0 2.0"],
    ),
    "a balance's print-out": ("N  +  100.0012 g\nN  -    0.0003 g\n", ["/g: 100.0012 -0.0003"]),
    "a sign apart from its number": ("-   0.0003 g\n+ 100.0012 g\n", ["/g: -0.0003 100.0012"]),
    "a minus alone before a padded number": ("N    100.0012 g\nN  -   0.0003 g\n", ["/g: 100.0012 -0.0003"]),
    "signs in their own column": ("N;+;100.0012;g\nN;-;0.0003;g\n", ["/g: 100.0012 -0.0003"]),
    "a framed balance": ("ST,+00100.12  g\nST,-00000.03  g\n", ["/g: 100.12 -0.03"]),
    "aligned columns with a hole": (
        "Date and time        Bath 1   Bath 2\n"
        "2026-02-03 10:00:00   20.10    30.10\n"
        "2026-02-03 10:01:00            30.20\n"
        "2026-02-03 10:02:00   20.30    30.30\n",
        ["Bath 1: 20.10 20.30", "Bath 2: 30.10 30.20 30.30"],
    ),
    "blocks of settings": (
        "Logger\nVersion\t2\nOperator\tXX\n\nChannels\t2\nSamples\t2\t2\nY_Unit_Label\tN\tV\nX_Dim\tTime\tTime\n"
        "X0\t0,0\t0,0\nStep\t0,1\t0,1\n***End***\nX\tForce\tOutput\tComment\n\t0,91\t1,20\n\t0,53\t1,21\n"
        "\t0,54\t1,22\n",
        ["Force/N: 0.91 0.53 0.54", "Output/V: 1.20 1.21 1.22"],
    ),
    "markings of weights": ("Piece,x\n100s,1.1\n20d,1.2\n5w,1.3\n50,1.4\n", ["x: 1.1 1.2 1.3 1.4"]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout):
    text, expected = LAYOUTS[layout]
    assert shown(text) == expected


def test_cells_carry_their_row_and_letter_and_all_that_is_left_out_is_told():
    text = "Caliper\n\nNo.;Lectura (mm)\n1;99,80\n\n2;OL\n3;99,82\nPromedio;99,81\n"
    column = read(text).columns[1]
    assert (column.sheet, column.letter, column.cells) == ("", "B", [(4, "99.80"), (7, "99.82")])
    assert column.left_out == [(6, "OL"), (8, "99,81")]
    for told in ("row 1 ('Caliper')", "row 6 ('OL')", "row 8 ('Promedio | 99,81')"):
        assert told in notes(text)


@pytest.mark.parametrize(
    ("text", "unit", "values"),
    [
        ("U\n540.3 mV\n-540.0 mV\n5.402 V\n3 mA\n", "V", ["0.5403", "-0.5400", "5.402"]),
        ("R;Unit\n540,9;Ω\n5,410;kΩ\n5,40;MΩ\n", "MΩ", ["0.0005409", "0.005410", "5.40"]),
        ("U / mV\n60.1\n540.3\n5.402 V\n", "V", ["0.0601", "0.5403", "5.402"]),
    ],
)
def test_prefixes_are_joined_on_request_with_the_digits_that_were_read(text, unit, values):
    column = read(text, joins_prefixes=True).columns[0]
    assert (column.unit, column.values) == (unit, values)


def test_a_cell_in_another_unit_is_never_taken_for_the_columns():
    column = read("U\n1.5 V\n1.6 V\n950.0 mV\n").columns[0]
    assert (column.unit, column.values, column.left_out) == ("V", ["1.5", "1.6"], [(4, "950.0 mV")])


def test_a_dash_that_may_be_a_separator_is_pointed_out():
    text = "10:00 - 20.1\n10:01 - 20.2\n"
    assert shown(text) == [": 20.1 20.2"]
    assert "not read as a minus sign: row 1–2" in notes(text)


@pytest.mark.parametrize("spoilt", ["99.8O", "about 20.1", "(0.50)"])
def test_a_spoilt_first_reading_is_not_taken_for_the_head(spoilt):
    [column] = read(f"x\n{spoilt}\n1.5\n1.6\n").columns
    assert (column.name, column.left_out) == ("x", [(2, spoilt)])


def test_brackets_are_not_guessed_to_be_a_minus():
    assert "brackets may mean a minus or a doubt: row 3" in notes("x\n1.5\n(0.50)\n")


def test_an_unlabelled_mean_is_kept_and_pointed_out():
    assert "mean or sum of the rest: row 5" in notes("x\n1.10\n1.20\n1.60\n1.30\n")


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("x\n69,557\n69,56\n", ["69.557", "69.56"]),
        ("x\n69,557\n0,557\n", ["69.557", "0.557"]),
        ("x;y\n69,557;1,5\n", ["69.557"]),
        ("x,y\n69.557,1\n", ["69.557"]),
        ("x\n69,557\n1,069,557\n", ["69557", "1069557"]),
        ("x;y\n1.002;a\n999,5;b\n", ["1002", "999.5"]),
    ],
)
def test_the_file_settles_a_lone_mark(text, values):
    column = read(text).columns[0]
    assert (column.values, column.ambiguous) == (values, None)


@pytest.mark.parametrize("text", ["x\n69,557\n70\n", "x;y\n69,557;1.5\n", "x;y\n69,557;a\n69.56;b\n"])
def test_a_lone_mark_that_nothing_settles_is_decimal_until_the_user_says(text):
    for answers, value in [({}, "69.557"), ({0: "decimal"}, "69.557"), ({0: "thousands"}, "69557")]:
        column = read(text, comma_or_point=answers).columns[0]
        assert (column.values[0], column.ambiguous) == (value, "69,557")
    assert "'69,557' is a decimal mark or groups thousands" in notes(text)


def test_an_answer_touches_only_its_own_ambiguous_column():
    readout = read("a;b;c\n1,500;2,500;3.5\n", comma_or_point={1: "thousands", 2: "thousands"})
    assert [column.values for column in readout.columns] == [["1.500"], ["2500"], ["3.5"]]


def test_lines_that_may_be_one_number_or_two_are_pointed_out():
    assert shown("99,80\n99,81\n") == [": 99.80 99.81"]
    assert "'99,80' was read as one number" in notes("99,80\n99,81\n")


@pytest.mark.parametrize(
    "text", ["n,x\n1,99,80\n2,99,81\n", "n,x\n1,999.5\n2,1,000.5\n", "n,x,y\n1,9.5,1.5\n2,9,6,1.5\n"]
)
def test_a_number_cut_by_the_separator_is_refused(text):
    with pytest.raises(BudgetError, match="may have cut a number in two"):
        read(text)


def test_sheets_keep_text_as_it_is():
    [sheet] = read_sheets('Name;Address;Tag\nÑu, S.A.;"Mayor, 5\r\nMadrid";007\nB\n'.encode())
    assert sheet.rows == [["Name", "Address", "Tag"], ["Ñu, S.A.", "Mayor, 5\nMadrid", "007"], ["B", "", ""]]


REFUSED = {
    "is empty": b" \r\n",
    "no column of numbers": b"a,b\nc,d\n",
    "not a table in CSV": b"<html><p>1.5</p></html>",
    "not a table": b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR",
    "damaged": b"PK\x03\x04 cut short",
    "larger than 20 MB": b"1" * (limits.FILE_MEGABYTES * 2**20 + 1),
    "more than 100000 rows": b"1.5\n" * 100_001,
    "more than 1000 columns": b"1.5;" * 1001,
    "more than 1000000 cells": b"1.5;" * 999 + b"\n1.5" * 1002,
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause(cause):
    with pytest.raises(BudgetError, match=cause):
        read_columns(REFUSED[cause])
