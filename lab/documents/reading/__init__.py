"""Reads the tables that loggers, balances and spreadsheets write. See docs/importing.md."""

from lab.documents.reading.columns import read_columns
from lab.documents.reading.formats import read_sheets
from lab.documents.reading.readout import NumericColumn, Readout
from lab.documents.reading.sheets import Sheet

__all__ = ["NumericColumn", "Readout", "Sheet", "read_columns", "read_sheets"]
