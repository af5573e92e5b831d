"""Sizes as data sheets write them: "97 nm", "10 %", "35 ppm + 5 ppm of 10 V", "max(1 K; 0.4 %)"."""

import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from uncertainty import limits
from uncertainty.greater_of import alternatives
from uncertainty.messages import BudgetError, excerpt, gettext_noop, refusal
from uncertainty.numbers import as_decimal, parse_decimal
from uncertainty.thousands import with_decimal_points
from uncertainty.units import RATIOS, Unit, parse_unit, ratio

_PLUS = re.compile(r"(?<![0-9.,][eE])\+")
_OF = re.compile(r"\s*(?<![^\W\d])(?:of(?: the)?|del?(?: la)?)\s+", re.IGNORECASE)
_READING = r"reading|rdg\.?|value|output|setting|lectura|valor"
_BARE_READING = re.compile(rf"(?<=[%‰m])\s*\b({_READING})$", re.IGNORECASE)
# Only an instrument's record knows its range, and the size of its last digit.
_OF_THE_RANGE = re.compile(
    r"(?:%|‰|pp[mb])\s*(?:of(?: the)?|del?(?: la)?)?\s*\(?"
    r"(?:f\.?s\.?[odr]?|(?:v\.?)?f\.?e|full[ -]?scale|span|range|rng|rango|alcance|fondo de escala)\b",
    re.IGNORECASE,
)
_STEPS = re.compile(
    r"(?<=[\d\s])(?:digits?|d[ií]gitos?|dgts?|dig|counts?|cnts?|cuentas?|LS[BD]s?|div(?:isi[oó]n(?:e?s)?)?)\.?$",
    re.IGNORECASE,
)
_QUANTITY = re.compile(
    r"(?P<number>[-−]?[.,]?[0-9](?:[0-9.,]|\s(?=[0-9]{3}|[0-9]+(?![0-9]*/)))*"
    r"(?:[eE][-−+]?[0-9]+|\s*[×x·*]\s*10(?:\^[-−+]?[0-9]+|[⁻⁰¹²³⁴-⁹]+))?)\s*(?P<unit>.*)"
)


def resolve_size(text_or_number: str | float | Decimal, *, estimate: float, unit: str | None) -> float:
    """A size in the input's own unit. Shares are of the estimate's magnitude; temperatures are differences.

    >>> resolve_size("35 ppm + 5 ppm of 10 V", estimate=-2, unit="V")
    0.00012
    """
    if isinstance(text_or_number, str):
        sizes = _read_all(text_or_number, unit or "")
        if estimate == 0 and all(bare for _fixed, _share, bare in sizes):
            raise refusal(
                gettext_noop(
                    "'%(size)s' is a share of an estimate of 0. Say what it is a share of, "
                    "as in '35 ppm of 10 V', or give the size itself."
                ),
                size=excerpt(text_or_number),
            )
        size = max(
            float(fixed + share * abs(Fraction(as_decimal(estimate))) if share else fixed)
            for fixed, share, _bare in sizes
        )
    else:
        size = float(text_or_number)
    if not 0 <= size <= limits.LARGEST:
        raise _negative(text_or_number) if size < 0 else _unreadable(str(text_or_number))
    return size


@lru_cache(maxsize=1024)
def _read_all(text: str, unit: str) -> list[tuple[Fraction, Fraction, bool]]:
    if len(text) > limits.TEXT_CHARACTERS:
        raise _unreadable(text)
    return [_read(size, unit) for size in alternatives(text)]


def _read(text: str, unit: str) -> tuple[Fraction, Fraction, bool]:
    """The fixed part, the share of the estimate, and whether a share was written with no "of"."""
    if _OF_THE_RANGE.search(text):
        raise refusal(
            gettext_noop(
                "The size '%(size)s' cannot be read without the range. Write the range itself, "
                "as in '0.05 %% of 10 V'."
            ),
            size=excerpt(text),
        )
    body = re.sub(r"^(±|\+/?[-−]|\+)\s*", "", with_decimal_points(text).strip())
    if body.startswith("(") and body.endswith(")"):
        body = body[1:-1]
    own = parse_unit(unit)
    fixed, share, bare, unitless = Fraction(0), Fraction(0), False, False
    for term in _PLUS.split(body):
        amount, *base = _OF.split(_BARE_READING.sub(r" of \1", term.strip()), maxsplit=1)
        if _counts_steps(amount, unit, beside_a_share=bool(share)):
            raise refusal(
                gettext_noop(
                    "'%(size)s' counts steps of the display, and a budget does not know their size. "
                    "Multiply them by the resolution: 3 digits of 0.01 mV are '0.03 mV'."
                ),
                size=excerpt(text),
            )
        number, written = _quantity(amount, text)
        if number < 0:
            raise _negative(text)
        is_share = written is not None and not written.dimension and _is_share(written, amount, own)
        if base:
            if written is not None and written.dimension:
                raise _unreadable(text)
            number *= written.factor if written else 1
            if re.fullmatch(_READING, base[0], re.IGNORECASE):
                share += number
            else:
                fixed += number * abs(_in_unit(*_quantity(base[0], text), own, text))
        elif is_share and written is not None:
            if _reads_two_ways(written, own):
                raise refusal(
                    gettext_noop(
                        "'%(size)s' could be a size in %(unit)s or a share of the estimate. Write a plain "
                        "number for the first, or add 'of reading' for the second."
                    ),
                    size=excerpt(text),
                    unit=unit,
                )
            share, bare = share + number * written.factor, True
        else:
            fixed += _in_unit(number, written, own, text)
            if unitless and written and written.factor != own.factor:
                raise refusal(
                    gettext_noop("In '%(size)s' the unit of a number is unclear. Give each term its unit."),
                    size=excerpt(text),
                )
            unitless |= written is None and number != 0
    return fixed, share, bare


def _counts_steps(term: str, unit: str, *, beside_a_share: bool) -> bool:
    """Whether a term is in digits or counts, on an input that is not itself a count."""
    own = parse_unit(unit)
    if beside_a_share and re.search(r"\d\s*d$", term):  # the d of 0.01 % + 2 d is no day
        return own.factor < parse_unit("d").factor
    return bool(_STEPS.search(term) and own.powers and not _STEPS.search(f" {unit.strip()}"))


def _is_share(written: Unit, amount: str, own: Unit) -> bool:
    """True for percent and ppm, and for µV/V unless the input is itself such a ratio."""
    return written.has(RATIOS) or ("/" in amount and bool(own.dimension))


def _reads_two_ways(written: Unit, own: Unit) -> bool:
    """True if a size could be a share or an amount, such as 2 % on a value that is in %RH."""
    is_ratio = (bool(own.powers) and not own.dimension and not own.is_angle) or own.has(("ppm", "ppb"))
    return (own.has((*RATIOS, "%RH")) and len(own.powers) == 1) or (is_ratio and not written.has(["%"]))


def _quantity(part: str, text: str) -> tuple[Fraction, Unit | None]:
    match = _QUANTITY.fullmatch(part.strip())
    if not match:
        raise _unreadable(text)
    return Fraction(parse_decimal(match["number"])), parse_unit(match["unit"]) if match["unit"] else None


def _in_unit(number: Fraction, written: Unit | None, own: Unit, text: str) -> Fraction:
    if written is None:
        return number
    if not own.powers and written.powers and (written.dimension or written.is_angle):
        raise refusal(
            gettext_noop("'%(size)s' has a unit, but the input has none. Give the input its unit."),
            size=excerpt(text),
        )
    return number * ratio(written, own)


def _negative(size: object) -> BudgetError:
    return refusal(gettext_noop("The size '%(size)s' is negative. Give its magnitude."), size=excerpt(size))


def _unreadable(text: str) -> BudgetError:
    return refusal(
        gettext_noop(
            "The size '%(size)s' cannot be read. Write it like 0.01, '97 nm', '10 %%' "
            "or '35 ppm of reading + 5 ppm of 10 V'."
        ),
        size=excerpt(text),
    )
