"""Units as people spell them: products of symbols, and conversions between them."""

import math
import re
from collections.abc import Container
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from uncertainty import limits
from uncertainty.liquid_columns import COLUMN, convention_of
from uncertainty.messages import BudgetError, Message, excerpt, gettext_noop, refusal, say
from uncertainty.numbers import as_decimal
from uncertainty.spellings import qualified, respell, tidy, usual_symbol
from uncertainty.unit_symbols import AMBIGUOUS, DOUBTFUL, look_up
from uncertainty.unit_symbols import CYCLES as CYCLES
from uncertainty.unit_symbols import LEVELS as LEVELS
from uncertainty.unit_symbols import RATIOS as RATIOS
from uncertainty.unit_symbols import TEMPERATURE as TEMPERATURE
from uncertainty.unit_symbols import Powers as Powers

# The zero of each scale, in kelvin.
ZEROS = {"K": Fraction(0), "°C": Fraction("273.15"), "°F": Fraction("459.67") * 5 / 9}
CONVERTERS = {"K": "kelvin", "°C": "celsius", "°F": "fahrenheit"}

# A mass that is commonly written for its weight, in a pressure or a torque: the force, and the mass in full.
_WEIGHTS = {"kg": ("kgf", "kilogram"), "g": ("gf", "gram"), "lb": ("lbf", "pound"), "oz": ("ozf", "ounce")}
_WEIGHTS["lbs"] = _WEIGHTS["lb"]
_AREAS_AND_LEVERS = {("cm", -2), ("mm", -2), ("in", -2), ("m", 1), ("cm", 1), ("in", 1), ("ft", 1)}
# Here C and F are not degrees.
_ELECTRICAL = ("F/m", "C/kg", "C/mol", "C/m^2", "C/m^3")
_TOKEN = re.compile(
    r"\s*(?:(?P<open>\()|(?P<operator>[/*·⋅×])"
    rf"|(?P<symbol>\)|1(?!\d)|{COLUMN.pattern}|\w*_H2O|Nm3|%RH|[%‰'\"′″]|Δ?°?[^\W\d]+|°)"
    r"(?:(?:\s*(?:\^|\*\*)\s*)?(?P<power>-?\d{1,2}(?:\.\d)?|\(-?\d{1,2}(?:/[1-9])?\)))?)"
)


@dataclass(frozen=True)
class Unit:
    """A product of symbols. A degree Celsius is a kelvin here; `scale` remembers the zero it counts from.

    A `qualifier` says what is measured, as gauge does in bar(g). It changes no size.
    """

    powers: Powers = ()
    scale: str | None = None
    qualifier: str | None = None

    def __mul__(self, other: "Unit") -> "Unit":
        return Unit(_collect([*self.powers, *other.powers]))

    def __pow__(self, exponent: Fraction | int) -> "Unit":
        return Unit(_collect([(symbol, power * exponent) for symbol, power in self.powers]))

    @property
    def dimension(self) -> Powers:
        return _dimension(self.powers)

    @property
    def factor(self) -> Fraction:
        """Its size in coherent SI units."""
        return _factor(self.powers)

    @property
    def is_angle(self) -> bool:
        return any(look_up(symbol).angle for symbol, _ in self.powers)

    @property
    def counts_cycles(self) -> bool:
        return any(look_up(symbol).counts_cycles for symbol, _ in self.powers)

    @property
    def is_unclear(self) -> bool:
        return any(look_up(symbol).unclear for symbol, _ in self.powers)

    def has(self, symbols: Container[str]) -> bool:
        return any(symbol in symbols for symbol, _ in self.powers)

    def simplified(self) -> "Unit":
        """The same dimension with one symbol for each kind: mm·mK/K becomes mm."""
        if not self.dimension and len(self.powers) > 1:
            return Unit()
        first: dict[Powers, str] = {}
        kinds = [(look_up(symbol).dimension, symbol, power) for symbol, power in self.powers]
        kept = [(first.setdefault(kind, symbol), power) for kind, symbol, power in kinds if kind]
        return Unit(_collect(kept)) if self.dimension else self

    def __str__(self) -> str:
        def product(sign: int) -> list[str]:
            powers = [(symbol, power * sign) for symbol, power in self.powers if power * sign > 0]
            return [s if p == 1 else f"{s}^{p}" if p.denominator == 1 else f"{s}^({p})" for s, p in powers]

        above, below = "·".join(product(1)) or "1", "·".join(product(-1))
        if self.scale or not below:
            return self.scale or above
        return f"{above}/({below})" if "·" in below else f"{above}/{below}"


def _collect(powers: list[tuple[str, Fraction]]) -> Powers:
    total: dict[str, Fraction] = {}
    for name, power in powers:
        total[name] = total.get(name, Fraction(0)) + power
    return tuple(sorted((name, power) for name, power in total.items() if power))


@lru_cache(maxsize=1024)
def _dimension(powers: Powers) -> Powers:
    return _collect([(base, n * power) for symbol, power in powers for base, n in look_up(symbol).dimension])


@lru_cache(maxsize=1024)
def _factor(powers: Powers) -> Fraction:
    if sum(abs(power * math.log10(look_up(symbol).factor)) + abs(power) for symbol, power in powers) > 140:
        raise refusal(gettext_noop("A unit is raised to too high a power. Check the exponents."))
    sizes = (Fraction(look_up(symbol).factor ** power) for symbol, power in powers)
    return math.prod(sizes, start=Fraction(1))


def _unreadable(text: str) -> BudgetError:
    return refusal(
        gettext_noop("The unit '%(unit)s' cannot be read. Write it like mm, kg/m3, 1/K or J/(kg·K)."),
        unit=excerpt(text),
    )


def _single(word: str) -> Unit:
    symbol = usual_symbol(word)
    look_up(symbol)
    return Unit(((symbol, Fraction(1)),))


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """Read a unit. An ambiguous one is accepted so that stored records open; `check_unit` refuses it."""
    if len(text) > limits.TEXT_CHARACTERS:
        raise _unreadable(text)
    for rest, qualifier, kinds in qualified(tidy(text)):
        with suppress(BudgetError):
            unit = _product(respell(rest), text)
            if _takes(unit, kinds):
                return replace(unit, qualifier=qualifier)
    return _product(respell(tidy(text)), text)


def _takes(unit: Unit, kinds: list[str]) -> bool:
    """Whether a qualifier of these kinds of unit may follow it. A mass on an area counts as a pressure."""
    if "dB" in kinds:
        return str(unit) == "dB"
    dimension = (unit * parse_unit("m/s2") if _mass_for_weight(unit) else unit).dimension
    return any(dimension == look_up(kind).dimension for kind in kinds)


def _product(spelt: str, text: str) -> Unit:
    if spelt in ("°C", "°F"):
        return Unit(_single(spelt).powers, spelt)
    # Each open bracket saves the product so far and whether the bracket divides it.
    outer: list[tuple[Unit, int]] = []
    unit, sign, after_solidus, expects_symbol, position = Unit(), 1, False, bool(spelt), 0
    while position < len(spelt):
        token = _TOKEN.match(spelt, position)
        if not token:
            raise _unreadable(text)
        leading, position = position == 0, token.end()
        if token["operator"]:
            if expects_symbol and not (leading and token["operator"] == "/"):
                raise _unreadable(text)
            sign, expects_symbol = (-1 if token["operator"] == "/" else 1), True
            continue
        # J/kg·K means J/(kg·K) to some and J·K/kg to others.
        if after_solidus and sign == 1 and token["symbol"] != ")":
            raise _unreadable(text)
        if token["open"]:
            outer.append((unit, sign))
            unit, sign, after_solidus, expects_symbol = Unit(), 1, False, True
            continue
        if token["symbol"] != ")":
            operand = Unit() if token["symbol"] == "1" else _single(token["symbol"])
        elif outer and not expects_symbol:
            operand, (unit, sign) = unit, outer.pop()
        else:
            raise _unreadable(text)
        unit *= operand ** (sign * Fraction((token["power"] or "1").strip("()")))
        sign, after_solidus, expects_symbol = 1, sign == -1, False
    if outer or expects_symbol:
        raise _unreadable(text)
    _factor(unit.powers)
    return unit


def _mass_for_weight(unit: Unit) -> str | None:
    powers = set(unit.powers)
    if len(powers) != 2 or not powers & _AREAS_AND_LEVERS:
        return None
    return next((symbol for symbol, power in powers if symbol in _WEIGHTS and power == 1), None)


def _doubtful_symbol(unit: Unit) -> tuple[str, tuple[str, ...]] | None:
    """A symbol that people may mean otherwise than it is read, with its meanings."""
    for symbol, _ in unit.powers:
        if look_up(symbol).unclear:
            return symbol, AMBIGUOUS.get(symbol, ())
    if mass := _mass_for_weight(unit):
        return mass, _WEIGHTS[mass]
    doubtful = (symbol for symbol, _ in unit.powers if symbol in DOUBTFUL and str(unit) not in _ELECTRICAL)
    return next(((symbol, DOUBTFUL[symbol]) for symbol in doubtful), None)


def meanings(text: str) -> list[str]:
    """The ways to write plainly what an ambiguous unit may mean. If it is read at all, it is as the last.

    >>> meanings("ppm/C"), meanings("kg/cm2"), meanings("mF")
    (['ppm/°C', 'ppm/coulomb'], ['kgf/cm²', 'kilogram/cm²'], [])
    """
    unit = parse_unit(text)
    symbol, choices = _doubtful_symbol(unit) or ("", ())
    word = re.compile(rf"(?<![^\W\d])(?<![°Δ]){re.escape(symbol)}(?![^\W\d])")
    written = re.sub(r"(?<=[mn])\^?2(?!\d)", "²", text.strip() if word.search(text) else str(unit))
    return [word.sub(choice, written) for choice in choices]


def question(text: str) -> Message | None:
    """What to ask the person who wrote a unit with more than one meaning."""
    symbol, choices = _doubtful_symbol(parse_unit(text)) or ("", ())
    if choices:
        template = gettext_noop("The unit '%(unit)s' has several meanings. Write one of: %(choices)s.")
        return say(template, unit=excerpt(text.strip()), choices=", ".join(meanings(text)))
    if symbol:
        template = gettext_noop(
            "'%(unit)s' could only be read as %(name)s. Check its spelling and its capitals, or write that "
            "name in full."
        )
        return say(template, unit=excerpt(symbol), name=look_up(symbol).name)
    return None


def check_unit(text: str) -> None:
    """Refuse a unit that cannot be read, or is ambiguous. Empty text means no unit.

    SI's own symbols pass, although people write C for °C. `question` finds those too.
    """
    if parse_unit(text).is_unclear and (asked := question(text)):
        raise BudgetError(asked)


def refuse_doubtful(*units: Unit) -> None:
    """Refuse an ambiguous unit, which is the likeliest cause when units do not fit together."""
    for unit in units:
        if _doubtful_symbol(unit) and (asked := question(str(unit))):
            raise BudgetError(asked)


def is_difference(text: str) -> bool:
    """Whether a unit is marked as a difference of temperatures, as Δ°C is."""
    return text.strip().startswith(("Δ", "∆", "delta_"))


def ratio(source: Unit, target: Unit, *, turns_explained: bool = False) -> Fraction:
    """What a value in `source` is multiplied by to be in `target`, leaving the zeros of scales aside."""
    level_and_ratio = any(a.has(LEVELS) and b.has(RATIOS) for a, b in ((source, target), (target, source)))
    if source.dimension != target.dimension or level_and_ratio:
        refuse_doubtful(source, target)
        raise refusal(
            gettext_noop("%(source)s cannot be converted to %(target)s. Use a unit of the same kind."),
            source=str(source),
            target=str(target),
        )
    if source.counts_cycles != target.counts_cycles and not turns_explained:
        cyclic, other = (source, target) if source.counts_cycles else (target, source)
        if other.is_angle and not cyclic.is_angle:
            raise refusal(
                gettext_noop("%(source)s and %(target)s differ by 2π. Write the factor 2*pi in the model."),
                source=str(source),
                target=str(target),
            )
    return source.factor / target.factor


def measure_apart(one: Unit, other: Unit) -> bool:
    """True if the qualifiers conflict, as gauge and absolute do. Gauge agrees with differential."""
    qualifiers = {one.qualifier, other.qualifier} - {None}
    conflict = len(qualifiers) == 2 and qualifiers != {"gauge", "differential"}
    return conflict and one.dimension == other.dimension


def refuse_apart(from_unit: str, to_unit: str) -> None:
    if measure_apart(parse_unit(from_unit), parse_unit(to_unit)):
        raise refusal(
            gettext_noop("%(source)s and %(target)s measure different things, so no factor converts them."),
            source=excerpt(from_unit),
            target=excerpt(to_unit),
        )


def column_doubt(source: Unit, target: Unit) -> Message | None:
    """The warning for a conversion that rests on the density of a column with no temperature."""
    columns = [(s, convention_of(s), power) for s, power in (source * target**-1).powers if convention_of(s)]
    for symbol, convention, _ in columns:
        if sum(power for _, other, power in columns if other == convention):
            if symbol.endswith("H2O"):
                template = gettext_noop(
                    "%(unit)s has no temperature, so it is converted as water of 1000 kg/m³. A gauge scaled "
                    "for 20 °C differs by 0.18 %%. Give the temperature, as in %(unit)s@20°C or %(unit)s@4°C."
                )
            else:
                template = gettext_noop(
                    "%(unit)s has no temperature, so it is converted as mercury at 0 °C. A gauge scaled for "
                    "60 °F differs by 0.28 %%. Give the temperature, as in %(unit)s@0°C or %(unit)s@60°F."
                )
            return say(template, unit=symbol.replace("_", ""))
    return None


def convert(value: float | Decimal, from_unit: str, to_unit: str, *, difference: bool = False) -> float:
    """Convert a value. Temperatures move with the zero of their scale, unless they are a `difference`.

    >>> convert(20, "°C", "K"), convert(30, "mK", "°C", difference=True)
    (293.15, 0.03)
    """
    factor, offset = _conversion(from_unit, to_unit, difference)
    converted = Fraction(as_decimal(value)) * factor
    return float(converted + offset if offset else converted)


@lru_cache(maxsize=1024)
def _conversion(from_unit: str, to_unit: str, difference: bool) -> tuple[Fraction, Fraction]:
    source, target = parse_unit(from_unit), parse_unit(to_unit)
    if difference or is_difference(from_unit) or is_difference(to_unit):
        return ratio(source, target), Fraction(0)
    refuse_apart(from_unit, to_unit)
    return ratio(source, target), (ZEROS[source.scale or "K"] - ZEROS[target.scale or "K"]) / target.factor
