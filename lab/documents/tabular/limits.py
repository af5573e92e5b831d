"""Sizes past which a file is refused at once. Rows and cells are counted over all its sheets."""

from uncertainty.messages import BudgetError, gettext_noop, refusal

FILE_MEGABYTES = 20
UNPACKED_MEGABYTES = 100
ROWS = 100_000
COLUMNS = 1000
CELLS = 1_000_000
CHARACTERS = 50_000_000
# A full cell takes up to five elements of XML, and an empty one that only has a format takes one.
ELEMENTS = 6 * CELLS


def check_file(size: int) -> None:
    if size > FILE_MEGABYTES * 2**20:
        raise refusal(
            gettext_noop("The file is larger than %(limit)s MB. Check that it is the right one."),
            limit=FILE_MEGABYTES,
        )


def check_unpacked(size: int) -> None:
    if size > UNPACKED_MEGABYTES * 2**20:
        raise refusal(
            gettext_noop("The workbook unpacks to more than %(limit)s MB. Copy the table into a new one."),
            limit=UNPACKED_MEGABYTES,
        )


def check_elements(count: int, limit: int = ELEMENTS) -> None:
    if count > limit:
        raise refusal(
            gettext_noop(
                "The file has more than %(limit)s cells and formats, counting empty cells. "
                "Copy the table alone into a new workbook."
            ),
            limit=limit,
        )


def check_text(characters: int) -> None:
    if characters > CHARACTERS:
        raise refusal(
            gettext_noop(
                "The cells hold more than %(limit)s million characters of text. Keep only the part you need."
            ),
            limit=CHARACTERS // 10**6,
        )


def too_heavy() -> BudgetError:
    return refusal(
        gettext_noop(
            "The file takes too much memory or time to read. It may have a stray cell far from the table, "
            "or a long text in many cells. Copy the table alone into a new workbook."
        )
    )


def check_extent(*, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    if rows > ROWS:
        raise refusal(
            gettext_noop("The file has more than %(limit)s rows. Keep only the part you need."), limit=ROWS
        )
    if columns > COLUMNS:
        raise refusal(
            gettext_noop("The file has more than %(limit)s columns. Keep only the part you need."),
            limit=COLUMNS,
        )
    if cells > CELLS:
        raise refusal(
            gettext_noop("The file has more than %(limit)s cells. Keep only the part you need."), limit=CELLS
        )
