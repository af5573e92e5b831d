"""Sizes that are the greater of several, as tolerance classes and data sheets write them."""

import re

from uncertainty.messages import excerpt, gettext_noop, refusal
from uncertainty.thousands import with_decimal_points

_GREATER = r"(?:greater|greatest|larger|largest|higher)"
_BEFORE = re.compile(
    rf"(?:(?:the )?{_GREATER} of|(?:(?:el|la|lo) )?(?:valor )?mayor (?:de|entre)):? (.*)", re.IGNORECASE
)
_AFTER = re.compile(
    rf"(.*?)[ ,;]*\(?(?:whichever is (?:the )?{_GREATER}|(?:el|la|lo) que (?:sea|resulte) mayor)\)?\.?",
    re.IGNORECASE,
)
# Terms before and after it are added to each of its sizes.
_CALL = re.compile(r"(.*\+ ?)?m[aá]x\.? ?\(((?:[^()]|\([^()]*\))*)\)( ?\+.*)?", re.IGNORECASE)
_BETWEEN = re.compile(r",? (?:and|or|y|o|ó) |;|,(?!\d)|(?<!\d),", re.IGNORECASE)
_BOTH_WAYS = re.compile(r"^(?:±|\+/?[-−]) ?")


def alternatives(size: str) -> list[str]:
    """The sizes of which it is the greatest. Any other size is its own only one.

    >>> alternatives("±1.5 °C or ±0.4 %, whichever is greater"), alternatives("max(1 mV; 2 %) + 3 µV")
    (['1.5 °C', '0.4 %'], ['1 mV + 3 µV', '2 % + 3 µV'])
    """
    text, before, after = _bare(size), "", ""
    if call := _CALL.fullmatch(text):
        before, listed, after = (part or "" for part in call.groups())
    elif words := _BEFORE.fullmatch(text) or _AFTER.fullmatch(text):
        listed = words[1]
    else:
        return [size]
    sizes = [_bare(one) for one in _BETWEEN.split(_bare(listed))]
    if len(sizes) < 2 or not all(sizes):
        raise refusal(
            gettext_noop("'%(size)s' needs two sizes to choose from. Write it like 'max(1.5 °C; 0.4 %%)'."),
            size=excerpt(size),
        )
    # Together, since one of them may show the decimal mark of another.
    return with_decimal_points(" ; ".join(before + one + after for one in sizes)).split(" ; ")


def _bare(size: str) -> str:
    """Without ± and the brackets round all of it."""
    text = _BOTH_WAYS.sub("", " ".join(size.split()))
    inner = re.fullmatch(r"\(((?:[^()]|\([^()]*\))*)\)", text)
    return inner[1].strip() if inner else text
