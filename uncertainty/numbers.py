"""Numbers as people type them."""

import re
import unicodedata
from decimal import Context, Decimal

from uncertainty import limits
from uncertainty.messages import BudgetError, excerpt, gettext_noop, refusal

# Sums of squares of 17-digit readings stay exact, whatever context the calling program has set.
EXACT = Context(prec=80)

_PLAIN = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?")
_RAISED_EXPONENT = re.compile(r"10(?=[⁺⁻⁰¹²³⁴-⁹])")
_PARTS = re.compile(
    r"(?P<sign>[+-]?) ?(?P<digits>[0-9.,' ]+?) ?(?:(?:[eE]|[×x·*] ?10\^)(?P<exponent>[+-]?[0-9]{1,3}))?"
)
_WHOLE = re.compile(r"[0-9]*|[1-9][0-9]{0,2}([ .,'])[0-9]{3}(\1[0-9]{3})*")
_FRACTION = re.compile(r"[0-9]*|([0-9]{3} )+[0-9]{1,4}")
# 99'80 has a decimal mark in Spain, and 1'234 a thousands mark in Switzerland.
_RAISED_COMMA = re.compile(r"^([0-9]+)'([0-9]+)$")
_GROUP_OR_MARK = re.compile(r"[1-9][0-9]{0,2}'[0-9]{3}")
_LOOKALIKES = str.maketrans(
    {"−": "-", "–": "-", "‐": "-", "‑": "-", "’": "'", "\u200b": "", "\u200e": "", "\ufeff": ""}
)


def parse_decimal(text: str) -> Decimal:
    """Read a typed number, keeping its trailing zeros. A single comma or point is the decimal mark.

    >>> parse_decimal("−1.234,50")
    Decimal('-1234.50')
    """
    if len(text) > limits.TEXT_CHARACTERS:
        raise _not_a_number(text)
    number = Decimal(text if _PLAIN.fullmatch(text) else _as_plain(text))
    if number and not limits.SMALLEST <= abs(float(number)) <= limits.LARGEST:
        raise out_of_range(text)
    return number


def _as_plain(text: str) -> str:
    marked = _RAISED_EXPONENT.sub("10^", text)
    # Normalising would turn the power in "5²" into the digit of "52".
    if "^" not in marked and any(unicodedata.category(c) == "No" for c in marked):
        raise _not_a_number(text)
    tidy = " ".join(unicodedata.normalize("NFKC", marked).translate(_LOOKALIKES).split())
    parts = _PARTS.fullmatch(tidy)
    if not parts:
        raise _not_a_number(text)
    whole, fraction = parts["digits"], ""
    if _GROUP_OR_MARK.fullmatch(whole):
        raise refusal(
            gettext_noop(
                "In '%(text)s' the apostrophe could mark decimals or thousands. Use a comma, or nothing."
            ),
            text=excerpt(text),
        )
    whole = _RAISED_COMMA.sub(r"\1,\2", whole)
    last = max(whole.rfind(","), whole.rfind("."))
    if last >= 0 and whole.count(whole[last]) == 1:
        whole, fraction = whole[:last], whole[last + 1 :]
    if not (whole + fraction and _WHOLE.fullmatch(whole) and _FRACTION.fullmatch(fraction)):
        raise _not_a_number(text)
    whole, fraction = re.sub(r"\D", "", whole), fraction.replace(" ", "")
    return f"{parts['sign']}{whole}.{fraction}e{parts['exponent'] or 0}"


def as_decimal(number: float | Decimal | str) -> Decimal:
    """The decimal that a float was typed as: 0.1, and not its binary neighbour."""
    if isinstance(number, str):
        return parse_decimal(number)
    return number if isinstance(number, Decimal) else Decimal(repr(float(number)))


def out_of_range(number: object) -> BudgetError:
    return refusal(
        gettext_noop("'%(text)s' is out of range. Use zero or a magnitude from 1e-100 to 1e100."),
        text=excerpt(number),
    )


def _not_a_number(text: str) -> BudgetError:
    return refusal(
        gettext_noop("'%(text)s' is not a number. Write it like 99.80, 99,80 or 1.2e-6."), text=excerpt(text)
    )
