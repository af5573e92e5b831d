"""Tells what a file is by its content, never by its name."""

import re

from lab.documents.reading import limits
from lab.documents.reading.decoding import decode, not_a_table
from lab.documents.reading.delimited import split_text
from lab.documents.reading.sheets import Sheet
from lab.documents.reading.workbooks import is_workbook, read_workbook
from uncertainty.messages import gettext_noop, refusal

_MARKUP = re.compile(r"""\s*(<(\?xml|!doctype|html|table|head|meta)\b|\{\\rtf|%PDF-|\[?\s*\{\s*")""", re.I)


def read_sheets(content: bytes) -> list[Sheet]:
    """Every sheet that holds anything, as text. Dates that a workbook holds as such are in ISO form."""
    limits.check_file(len(content))
    sheets = read_workbook(content) if is_workbook(content) else [_read_text(content)]
    if filled := [sheet for sheet in sheets if sheet.rows]:
        return filled
    raise refusal(gettext_noop("The file is empty."))


def _read_text(content: bytes) -> Sheet:
    text, notes = decode(content)
    if _MARKUP.match(text[:1000]):
        raise not_a_table()
    sheet = split_text(text)
    sheet.notes.extend(notes)
    return sheet
