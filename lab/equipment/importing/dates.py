"""Dates as people write them. Whether 03/02/2026 is in February is for the column, or the user, to say."""

import re
from collections.abc import Sequence
from datetime import date

from lab.searching import fold

ORDERS = ("dmy", "mdy", "ymd")

_MONTHS = (
    "january enero,february febrero,march marzo,april abril,may mayo,june junio,july julio,august agosto,"
    "september septiembre setiembre,october octubre,november noviembre,december diciembre"
)
_TIME = re.compile(r"[t ,]+\d\d?:\d\d.*")
# Two-digit years below this are of this century, as in POSIX.
_PIVOT = 69


def read_date(text: str, order: str) -> date | None:
    """The date, if the text is one in this order. A year in front or a month's name overrides the order."""
    parts = [
        part
        for part in re.split(r"[-/., ]+", _TIME.sub("", fold(text[:60])))
        if part not in ("", "de", "del")
    ]
    if len(parts) != 3:
        return None
    if len(parts[0]) == 4 and parts[0].isdigit():
        order = "ymd"
    elif parts[0].isalpha():
        order = "mdy"
    elif parts[1].isalpha():
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    try:
        number = int(year) + ((2000 if int(year) < _PIVOT else 1900) if len(year) == 2 else 0)
        return date(number, _month(month), int(day)) if number >= 1900 and len(day) <= 2 else None
    except (ValueError, OverflowError):
        return None


def _month(word: str) -> int:
    for number, names in enumerate(_MONTHS.split(","), 1):
        if len(word) >= 3 and any(name.startswith(word) for name in names.split()):
            return number
    return int(word)


def possible_orders(texts: Sequence[str]) -> list[str]:
    """The orders under which every date of the column exists; failing that, any of them."""
    readable = [text for text in texts if any(read_date(text, order) for order in ORDERS)]
    fitting = [order for order in ORDERS if all(read_date(text, order) for text in readable)]
    return fitting or list(ORDERS)


def doubtful(texts: Sequence[str], orders: Sequence[str]) -> str | None:
    """An example of a date that depends on the order, preferably one that is valid in every order."""
    differing = [text for text in texts if len({read_date(text, order) for order in orders}) > 1]
    return min(differing, key=lambda text: sum(not read_date(text, o) for o in orders), default=None)
