import io
import math
import zipfile
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from python_calamine import CalamineWorkbook

from lab.documents.tabular.writing import as_text, write_csv, write_xlsx
from uncertainty.messages import BudgetError

ROWS = [["Tag", "Error / µm", "Due", "Note"], ["007", Decimal("-0.50"), date(2026, 2, 3), None]]


def opened(content):
    return CalamineWorkbook.from_filelike(io.BytesIO(content))


def part(content, name):
    return zipfile.ZipFile(io.BytesIO(content)).read(name).decode()


@pytest.mark.parametrize("text", ["=1+1", "+34 91", "-A1", "@SUM(A1)", "  =1", "\tx", "＝1"])
def test_text_that_would_run_as_a_formula_is_guarded(text):
    assert as_text(text) == "'" + text


@pytest.mark.parametrize("text", ["", "Ana", "a=b", "007", "±0.02"])
def test_other_text_is_left_alone(text):
    assert as_text(text) == text


def test_csv_has_a_byte_order_mark_and_keeps_trailing_zeros():
    assert write_csv(ROWS).decode() == '\ufeffTag,Error / µm,Due,Note\r\n"007",-0.50,2026-02-03,\r\n'


def test_a_decimal_comma_brings_semicolons():
    assert write_csv(ROWS, decimal_comma=True).endswith(b'"007";-0,50;2026-02-03;\r\n')


def test_csv_quotes_text_that_either_separator_would_split():
    assert write_csv([["a;=1", 'b "c"', "=2,3", 1e-7]])[3:] == b'"a;=1","b ""c""","\'=2,3",0.0000001\r\n'


def test_xlsx_holds_real_numbers_and_dates_and_keeps_leading_zeros():
    content = write_xlsx({"List": ROWS})
    assert opened(content).get_sheet_by_name("List").to_python()[1] == ["007", -0.5, date(2026, 2, 3), ""]


def test_a_decimal_keeps_its_trailing_zeros_by_number_format():
    assert 'formatCode="0.0000"' in part(write_xlsx({"A": [["x"], [Decimal("1.5000")]]}), "xl/styles.xml")


def test_xlsx_text_stays_text():
    texts = ["=1+1", "{=A1}", "mailto:ana", "1e5", "<r>a & b</r>"]
    content = write_xlsx({"A": [texts, texts]})
    assert opened(content).get_sheet_by_index(0).to_python() == [texts, texts]
    assert "<f" not in part(content, "xl/worksheets/sheet1.xml")


def test_what_a_cell_cannot_hold_as_a_number_is_written_out():
    row = [math.inf, Decimal("10000000.000000012"), datetime(2026, 2, 3, 9, 30, tzinfo=UTC)]
    read = opened(write_xlsx({"A": [row]})).get_sheet_by_index(0).to_python()
    assert read == [["inf", "10000000.000000012", datetime.fromisoformat("2026-02-03 09:30")]]


def test_sheet_names_are_made_acceptable_to_excel():
    content = write_xlsx({"kg/m3": [], "KG:M3": [], "x" * 40: []})
    assert opened(content).sheet_names == ["kg m3", "KG M3 (2)", "x" * 31]


def test_text_too_long_for_a_cell_is_refused_and_not_cut():
    with pytest.raises(BudgetError, match="Row 2"):
        write_xlsx({"A": [["Note"], ["x" * 40_000]]})
