from datetime import date
from pathlib import Path

import pytest

from lab.documents.tabular import limits, read_columns, read_sheets
from tests.workbooks import archive, cell, ods, xlsx
from uncertainty.messages import BudgetError

XLS = Path(__file__).parent / "fixtures" / "bath.xls"


def test_xlsx_cells_read_as_they_show_but_are_never_rounded():
    def fill(sheet, style, book):
        values = [
            (99.8, "0.00"),
            (99.8123, "0.00"),
            (7, "00000"),
            (0.452, "0.0%"),
            (date(2026, 2, 3), "dd/mm/yy"),
        ]
        for column, (value, code) in enumerate(values):
            sheet.write(1, column + 1, value, style(code))
        sheet.write_row(1, 6, [0.1 + 0.2, 1e-7, 100])

    [sheet] = read_sheets(xlsx(fill))
    assert sheet.name == "Data"
    assert sheet.rows[1] == [
        "",
        "99.80",
        "99.8123",
        "00007",
        "45.2 %",
        "2026-02-03",
        "0.3",
        "0.0000001",
        "100",
    ]


def test_a_stored_number_is_never_ambiguous_but_text_may_be():
    def fill(sheet, style, book):
        sheet.write_column(0, 0, ["a", 69.557])
        sheet.write_column(0, 1, ["b", "69,557"])

    assert [column.ambiguous for column in read_columns(xlsx(fill)).columns] == [None, "69,557"]


def test_an_error_or_an_uncalculated_formula_is_left_out_by_name():
    def fill(sheet, style, book):
        sheet.write_column(0, 0, ["x", 1.5, None, None, 1.7])
        sheet.write_formula(2, 0, "=1/0", None, "#DIV/0!")
        sheet.write_formula(3, 0, "=A2+0.1", None, 1.6)
        sheet.write_formula(5, 0, "=A2*2", None, "")

    readout = read_columns(xlsx(fill))
    assert readout.columns[0].cells == [(2, "1.5"), (4, "1.6"), (5, "1.7")]
    assert readout.columns[0].left_out == [(3, "#DIV/0!")]
    assert "=A2*2" in " ".join(readout.to_data()["notes"])


def test_every_sheet_is_read_and_a_hidden_one_is_pointed_out():
    def fill(sheet, style, book):
        sheet.write_column(0, 0, ["x", 1.5])
        book.add_worksheet("Empty")
        old = book.add_worksheet("Old")
        old.write_column(2, 27, ["y", 2.5])
        old.hide()

    readout = read_columns(xlsx(fill))
    assert [(c.sheet, c.letter, c.cells) for c in readout.columns] == [
        ("Data", "A", [(2, "1.5")]),
        ("Old", "AB", [(4, "2.5")]),
    ]
    assert readout.to_data()["notes"] == ["Sheet 'Old': This sheet is hidden in the workbook."]


def test_xls():
    assert read_sheets(XLS.read_bytes())[0].rows[3] == ["2026-02-03", "20.012"]
    [column] = read_columns(XLS.read_bytes()).columns
    assert (column.name, column.unit, column.values) == ("Temperature", "°C", ["20.012", "20.015", "20.011"])


def test_ods():
    margin = '<table:table-cell table:number-columns-repeated="16000"/>'
    row = cell("99,80", "99.8", repeat=2) + cell("1.000", "1000") + cell("0,50 %", "0.005", "percentage")
    [sheet] = read_sheets(ods(cell("Lectura") + margin, row + cell("007", "7")))
    assert sheet.rows == [["Lectura", "", "", "", ""], ["99.80", "99.80", "1000", "0.50 %", "007"]]


def far_corner(sheet, style, book):
    sheet.write(0, 0, 1)
    sheet.write(1_048_575, 16_383, 2)


REFUSED = {
    "more than 100000 rows": lambda: xlsx(far_corner),
    "more than 1000 columns": lambda: ods(cell("1", "1", repeat=16_000)),
    "unpacks to more than 100 MB": lambda: archive(
        {"content.xml": bytes(limits.UNPACKED_MEGABYTES * 2**20 + 1)}
    ),
    "an archive or a document": lambda: archive({"word/document.xml": "<document/>"}),
    "damaged": lambda: XLS.read_bytes()[:1500],
    "is empty": lambda: xlsx(lambda *_: None),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause(cause):
    with pytest.raises(BudgetError, match=cause):
        read_columns(REFUSED[cause]())
