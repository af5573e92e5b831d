"""Tells what a file is by its content, never by its name."""

import re

from lab.documents.tabular import limits
from lab.documents.tabular.formats.decoding import decode, not_a_table
from lab.documents.tabular.formats.delimited import split_text
from lab.documents.tabular.formats.markup import read_markup
from lab.documents.tabular.formats.workbooks import is_workbook, read_workbook
from lab.documents.tabular.sheets import Sheet
from lab.documents.uploads.confined import confined
from uncertainty.messages import gettext_noop, refusal

_PICTURES_AND_ARCHIVES = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"\x1f\x8b", b"Rar!", b"7z\xbc")
_MARKUP = re.compile(
    r"""\s*(<(\?xml|!doctype|html|table|head|meta|body|div|style|workbook)\b|\{\\rtf|\[?\s*\{\s*")""", re.I
)


def read_sheets(content: bytes) -> list[Sheet]:
    """Every sheet that holds anything, as text. Dates that a workbook holds as such are in ISO form."""
    limits.check_file(len(content))
    if is_workbook(content):
        sheets = confined(read_workbook, content, past_limits=limits.too_heavy())
    else:
        sheets = _read_text(content)
    if filled := [sheet for sheet in sheets if sheet.rows]:
        return filled
    raise refusal(gettext_noop("The file is empty."))


def _read_text(content: bytes) -> list[Sheet]:
    if content.startswith(_PICTURES_AND_ARCHIVES):
        raise not_a_table()
    text, notes = decode(content)
    if _MARKUP.match(text[:1000]):
        sheets = confined(read_markup, text, past_limits=limits.too_heavy())
    else:
        sheets = [split_text(text)]
    sheets[0].notes.extend(notes)
    return sheets
