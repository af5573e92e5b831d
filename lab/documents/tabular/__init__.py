"""Reads the tables that loggers, balances and spreadsheets write. See docs/importing.md."""

from lab.documents.tabular.columns import read_columns
from lab.documents.tabular.formats.detection import read_sheets
from lab.documents.tabular.readout import NumericColumn, Readout
from lab.documents.tabular.sheets import Sheet

__all__ = ["NumericColumn", "Readout", "Sheet", "read_columns", "read_sheets"]
