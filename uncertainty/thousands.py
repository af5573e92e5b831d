"""Thousands marks in a size: the 1,000 V of "0.005 % of 1,000 V" is a thousand volts."""

import re

from uncertainty.messages import excerpt, gettext_noop, refusal

_ONE_MARK = re.compile(r"(?<![\d.,'’])(?<!\d\s)(?P<whole>\d*)(?P<mark>[.,])(?P<rest>\d+)(?![\d.,])")
_AFTER_OF = re.compile(r"(?<![^\W\d])(?:(?P<english>of(?: the)?)|del?(?: la)?)\s+$", re.IGNORECASE)
_COUNTED = re.compile(r"\s*(?:d[ií]git|dgt|count|cuenta)", re.IGNORECASE)
_MORE_DIGITS = re.compile(r"[eE][-−+]?\d|\s*[×x·*]\s*10|\s\d")


def _may_group(number: re.Match[str]) -> bool:
    shaped = re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", number[0])
    return bool(shaped) and not _MORE_DIGITS.match(number.string, number.end())


def with_decimal_points(size: str) -> str:
    """The size with no thousands marks and no decimal commas. A single mark is decimal unless in doubt.

    >>> with_decimal_points("0,002 % + 0,005 % de 1.000 V")
    '0.002 % + 0.005 % de 1000 V'
    """
    decimal_marks = {number["mark"] for number in _ONE_MARK.finditer(size) if not _may_group(number)}

    def settled(number: re.Match[str]) -> str:
        decimal, whole = (mark.join(number.group("whole", "rest")) for mark in (".", ""))
        if not _may_group(number) or number["mark"] in decimal_marks:
            return decimal
        of = _AFTER_OF.search(size, 0, number.start())
        is_range = of is not None and whole.endswith("00")
        if _COUNTED.match(size, number.end()) or (is_range and decimal_marks):
            return whole
        # Nothing else in the size shows its decimal mark. In English that is the point.
        if not decimal_marks and (not is_range or (of and of["english"] and number["mark"] == ".")):
            return decimal
        raise refusal(
            gettext_noop("In '%(size)s', %(number)s could be %(whole)s or %(decimal)s. Write one of these."),
            size=excerpt(size),
            number=number[0],
            whole=whole,
            decimal=decimal.rstrip("0").rstrip(".") if decimal.endswith("0") else f"{decimal}0",
        )

    return _ONE_MARK.sub(settled, size)
