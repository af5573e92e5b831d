"""Numbers as people type them, with or without a unit."""

import re
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from math import log10

from uncertainty import BudgetError
from uncertainty.numbers import EXACT, parse_decimal
from uncertainty.units import convert

# The unit begins at the first sign that no number holds, or with "1/" after a space.
_QUANTITY = re.compile(r"(.{0,40}?\d[.,]?)(?:\s*((?![eE][+−-]?\d)[^\d\s.,'’].{0,30})|\s+(1/.{1,30}))")


def are_alike(one: str, other: str) -> bool:
    """Whether a number means the same in both units."""
    with suppress(BudgetError):
        return convert(1, one, other) == 1
    return False


def converts(one: str, other: str) -> bool:
    with suppress(BudgetError):
        convert(1, one, other)
        return True
    return False


@lru_cache(maxsize=1000)
def power_between(unit: str, other: str, *, difference: bool = False) -> int | None:
    """3 from V to mV. None unless moving the decimal mark converts between them."""
    with suppress(BudgetError):
        zero, size = (convert(x, unit, other, difference=difference) for x in (0, 1))
        if other and zero == 0 and size == float(f"1e{round(log10(size))}"):
            return round(log10(size))
    return None


def differ_by_prefix(one: str, other: str, *, difference: bool = False) -> bool:
    return power_between(one, other, difference=difference) is not None


def with_symbols(unit: str) -> str:
    """As a certificate should print it: µm for um, and °C for ºC or degC."""
    proper = re.sub(r"\bu(?=[A-Za-zΩ])", "µ", re.sub(r"(?:[º˚°] ?|\bdeg ?)(?=[CF]\b)", "°", unit))
    return proper if proper != unit and are_alike(proper, unit) else unit


def split_unit(typed: str) -> tuple[str, str]:
    """The number and its unit, or the whole text and no unit if it is not that."""
    if parts := _QUANTITY.fullmatch(typed.strip()):
        number, unit = parts[1], parts[2] or parts[3]
        with suppress(BudgetError):
            parse_decimal(number)
            if are_alike(unit, unit):
                return number, unit
    return typed, ""


def without_unit(typed: str, unit: str) -> str:
    """Remove this unit from the text. Any other unit stays, to be refused rather than converted."""
    number, given = split_unit(typed)
    return number if given and unit and are_alike(given, unit) else typed


def decimal_text(typed: str) -> str:
    """The number in plain ASCII with a point, its trailing zeros kept."""
    number = parse_decimal(typed)
    return f"{abs(number) if number == 0 else number:f}" if abs(number.adjusted()) < 30 else str(number)


def in_unit(number: str, unit: str, other: str, *, difference: bool = False) -> str:
    """Decimal text in another unit. A change of prefix only moves the point: 1.50 mV is 0.00150 V."""
    if unit == other:
        return number
    converted = convert(Decimal(number), unit, other, difference=difference)
    power = round(log10(convert(1, unit, other, difference=True)))
    moved = Decimal(number).scaleb(power, EXACT)
    return f"{moved if float(moved) == converted else Decimal(f'{converted:.15g}'):f}"


def plain_in_unit(number: str, unit: str, other: str) -> str:
    """For a nominal value, whose trailing zeros say nothing. Empty text stays empty."""
    return number if unit == other or not number else f"{Decimal(in_unit(number, unit, other)).normalize():f}"
