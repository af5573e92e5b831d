"""The one rounding routine (GUM 7.2.6, EA-4/02 6.3). It works in decimal and returns plain decimal text."""

import math
from decimal import ROUND_HALF_EVEN, ROUND_UP, Context, Decimal
from typing import Literal

from uncertainty.numbers import as_decimal

Direction = Literal["nearest", "up"]
Roundable = float | Decimal | str

_WIDE = Context(prec=800)
# Binary noise this many places past the last kept digit never decides a tie or rounds U up.
# The difference of two readings of eight digits, such as 293.150 01 − 293.15, has noise from its ninth.
_GUARD_DIGITS = 6


def _at_place(number: Roundable, place: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    exact = as_decimal(number)
    if isinstance(number, float):
        exact = exact.quantize(Decimal((0, (1,), place - _GUARD_DIGITS)), ROUND_HALF_EVEN, _WIDE)
    rounded = exact.quantize(Decimal((0, (1,), place)), rounding, _WIDE)
    return rounded if rounded else rounded.copy_abs()


def _to_digits(number: Roundable, digits: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    exact = as_decimal(number)
    if not exact:
        return Decimal(0)
    rounded = _at_place(number, exact.adjusted() - digits + 1, rounding)
    # A carry, as from 0.0996 to 0.100, leaves one digit too many.
    return _at_place(rounded, rounded.adjusted() - digits + 1)


def last_place(number: Decimal) -> int:
    return int(number.as_tuple().exponent)


def plain(number: Decimal) -> str:
    return f"{number:f}"


def significant(x: Roundable, digits: int) -> str:
    """`x` to so many significant digits, ties to even.

    >>> significant(0.0059494, 2), significant(12345, 2)
    ('0.0059', '12000')
    """
    return plain(_to_digits(x, digits))


def brief(x: float, digits: int = 6) -> str:
    """`x` for a sentence: at most so many digits, no trailing zeros, and an exponent if it is far from 1.

    >>> brief(1.15, 2), brief(2.0), brief(1.25e-7, 2)
    ('1.2', '2', '1.2e-07')
    """
    return f"{float(_to_digits(x, digits)) if math.isfinite(x) else x:.{max(digits, 6)}g}"


def to_place(value: Roundable, place: int) -> str:
    """`value` to a multiple of 10**place, ties to even, with no minus on zero."""
    return plain(_at_place(value, place))


def to_place_of(value: Roundable, reference_text: str) -> str:
    """`value` with as many decimals as the reference has. A whole reference, such as "120", gives units."""
    return to_place(value, last_place(as_decimal(reference_text)))


def dof_text(dof: float, place: int = -1) -> str:
    """Degrees of freedom, never raised to a whole number: 8.97 shown as 9 would not give the k beside it."""
    rounded = _at_place(dof, place)
    if rounded == int(rounded) and float(rounded) > dof * (1 + 1e-10):
        rounded = _at_place(dof, place, "ROUND_FLOOR")
    return plain(rounded).removesuffix(".0")


def round_uncertainty(
    U: Roundable, digits: int = 2, direction: Direction = "nearest", minimum: float = 0.0
) -> Decimal:
    """U as it is reported: never below `minimum`, and at one digit never down by more than 5 %."""
    rounded = _to_digits(U, digits, ROUND_UP if direction == "up" else ROUND_HALF_EVEN)
    if float(rounded) < 0.95 * float(as_decimal(U)):
        rounded = _to_digits(U, digits, ROUND_UP)
    return max(rounded, _to_digits(minimum, digits, ROUND_UP))


def round_outwards(low: float, high: float, place: int) -> tuple[str, str]:
    """The ends of an interval, rounded so that it never shrinks."""
    return plain(_at_place(low, place, "ROUND_FLOOR")), plain(_at_place(high, place, "ROUND_CEILING"))


def without_noise(value: float, noise: float) -> Decimal:
    """Drop the digits that binary arithmetic made up, so that 99.995 − 100 is the tie it should be."""
    exact = as_decimal(value)
    if not noise:
        return exact
    cleaned = _at_place(exact, as_decimal(noise).adjusted() + 2).normalize(_WIDE)
    return cleaned if abs(float(cleaned) - value) <= noise else exact


def numerical_tolerance(u: float, digits: int) -> float:
    """Half a unit in the last of so many significant digits of u (JCGM 101 7.9.2)."""
    return float(Decimal((0, (5,), last_place(_to_digits(u, digits)) - 1))) if u else 0.0


def percent(probability: float) -> str:
    """A coverage probability as certificates state it: 0.9545 is "95", 0.975 "97.5" and 0.9973 "99.7"."""
    share = as_decimal(probability).scaleb(2, _WIDE).normalize(_WIDE)
    if last_place(share) >= -1:
        return plain(share)
    return to_place(share, min(0, _to_digits(_WIDE.subtract(100, share), 1).adjusted()))


def concise(value: str, uncertainty: Decimal) -> str:
    """The form 100.021 47(35) of GUM 7.2.2, from figures that are already rounded."""
    whole, _, fraction = value.removeprefix("-").partition(".")
    digits = plain(uncertainty.scaleb(len(fraction), _WIDE))
    if len(whole) > 4:
        whole = f"{int(whole):,}".replace(",", " ")
    if len(fraction) > 4:
        fraction = " ".join(fraction[start : start + 3] for start in range(0, len(fraction), 3))
    sign = "−" if value.startswith("-") else ""
    return f"{sign}{whole}{'.' if fraction else ''}{fraction}({digits})"
