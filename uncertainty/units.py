"""Units as people spell them. pint supplies the sizes and dimensions of single symbols, and nothing else."""

import math
import re
import unicodedata
from collections.abc import Container
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any

from uncertainty import limits
from uncertainty.messages import BudgetError, excerpt, gettext_noop, refusal
from uncertainty.numbers import as_decimal

if TYPE_CHECKING:
    import pint

Powers = tuple[tuple[str, Fraction], ...]

TEMPERATURE: Powers = (("[temperature]", Fraction(1)),)
# The zero of each scale, in kelvin.
ZEROS = {"K": Fraction(0), "°C": Fraction("273.15"), "°F": Fraction("459.67") * 5 / 9}
CONVERTERS = {"K": "kelvin", "°C": "celsius", "°F": "fahrenheit"}
RATIOS = {"%": Fraction(1, 100), "‰": Fraction(1, 1000), "ppm": Fraction(1, 10**6), "ppb": Fraction(1, 10**9)}
# Logarithms are pure numbers that add. They are never turned into the ratios they stand for.
LEVELS = ("dB", "dBm", "pH")
CYCLES = ("rpm", "rps")
# Scales that convert to nothing else.
_CONVENTIONAL = ("%RH", "HRA", "HRB", "HRC", "HV", "HBW", "NTU", "°Bx", "digit", "div")

_SPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in [
        (r"(?i)%\s*(r\.?h\.?|h\.?r\.?)(?![a-z])", "%RH"),
        (r"(?:°\s*|\bdeg_?\s?|(?<=_)deg|(?<=Δ)deg)([CFcf])\b", lambda match: f"°{match[1].upper()}"),
        (r"(?i)\b(degrees?[ _])?celsius\b", "°C"),
        (r"(?i)\b(degrees?[ _])?fahrenheit\b", "°F"),
        (r"(delta_|Δ\s*)°", "Δ°"),
        (r"°K\b", "K"),
        (r"\b(mm|cm|in|m)\s*(Hg|H2O)\b", r"\1_\2"),
        (r"\b([mcdk]?N)m\b", r"\1·m"),
        (r"\b(r|rev)/min\b|\bRPM\b", "rpm"),
        (r"\brev/s\b", "rps"),
        (r"\b([munµkMG]?)Ohms?\b", r"\1ohm"),
        (r"(?<=[^\W\d])\.(?=[^\W\d])", "·"),
    ]
]
_ALIASES = {"°": "deg", "'": "arcmin", "′": "arcmin", '"': "arcsec", "″": "arcsec", "percent": "%"}
_ALIASES |= {"PSI": "psi", "Bar": "bar", "mBar": "mbar", "Torr": "torr", "mTorr": "mtorr", "digits": "digit"}
_ALIASES |= {"revolutions_per_minute": "rpm", "revolutions_per_second": "rps", "decibel": "dB"}
# pint would read these as an angle, a grain and a turn, which is seldom what a laboratory means.
_AMBIGUOUS = {"mil": "thou, mrad", "mils": "thou, mrad", "gr": "g, grain", "cycle": "1, turn"}
# Slips of the shift key that pint would read as megakelvins, megametres and the like.
_AMBIGUOUS |= {"MK": "mK, K", "MM": "mm, km", "Mm": "mm, km", "MG": "mg, t", "ML": "mL, m3", "PA": "Pa, pA"}
_AMBIGUOUS |= {"NM": "nm, N·m", "pa": "Pa, pA"}
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_LOOKALIKES = str.maketrans({"º": "°", "˚": "°", "℃": "°C", "℉": "°F", "μ": "µ", "∆": "Δ", "−": "-"})
_RAISED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_TOKEN = re.compile(
    r"\s*(?:(?P<open>\()|(?P<operator>[/*·⋅×])"
    r"|(?P<symbol>\)|1(?!\d)|\w*_H2O|%RH|[%‰'\"′″]|Δ?°?[^\W\d]+|°)"
    r"(?:(?:\s*(?:\^|\*\*)\s*)?(?P<power>-?\d{1,2}(?:\.\d)?|\(-?\d{1,2}(?:/[1-9])?\)))?)"
)


@dataclass(frozen=True)
class _Symbol:
    factor: Fraction
    dimension: Powers = ()
    angle: bool = False
    counts_cycles: bool = False


@dataclass(frozen=True)
class Unit:
    """A product of symbols. A degree Celsius is a kelvin here; `scale` remembers the zero it counts from."""

    powers: Powers = ()
    scale: str | None = None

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
        return any(_symbol(symbol).angle for symbol, _ in self.powers)

    @property
    def counts_cycles(self) -> bool:
        return any(_symbol(symbol).counts_cycles for symbol, _ in self.powers)

    def has(self, symbols: Container[str]) -> bool:
        return any(symbol in symbols for symbol, _ in self.powers)

    def simplified(self) -> "Unit":
        """The same dimension with one symbol for each kind: mm·mK/K becomes mm."""
        if not self.dimension and len(self.powers) > 1:
            return Unit()
        first: dict[Powers, str] = {}
        kinds = [(_symbol(symbol).dimension, symbol, power) for symbol, power in self.powers]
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
    return _collect([(base, n * power) for symbol, power in powers for base, n in _symbol(symbol).dimension])


@lru_cache(maxsize=1024)
def _factor(powers: Powers) -> Fraction:
    if sum(abs(power * math.log10(_symbol(symbol).factor)) + abs(power) for symbol, power in powers) > 140:
        raise refusal(gettext_noop("A unit is raised to too high a power. Check the exponents."))
    sizes = (Fraction(_symbol(symbol).factor ** power) for symbol, power in powers)
    return math.prod(sizes, start=Fraction(1))


@cache
def _registry() -> "pint.UnitRegistry[Any]":
    import pint

    # With fractions, 1 in is exactly 25.4 mm and a change of prefix adds no rounding error.
    return pint.UnitRegistry(non_int_type=Fraction)


@lru_cache(maxsize=1024)
def _symbol(symbol: str) -> _Symbol:
    if symbol in RATIOS or symbol in LEVELS:
        return _Symbol(RATIOS.get(symbol, Fraction(1)))
    if symbol in _CONVENTIONAL:
        return _Symbol(Fraction(1), ((symbol, Fraction(1)),))
    if symbol in CYCLES:
        # pint counts a revolution as 2π; a tachometer counts it as one.
        return _Symbol(
            Fraction(1, 60 if symbol == "rpm" else 1), (("[time]", Fraction(-1)),), counts_cycles=True
        )
    if symbol == "Δ°F":
        return _Symbol(Fraction(5, 9), TEMPERATURE)
    registry = _registry()
    try:
        name = registry.get_name(symbol)
        one = registry.Quantity(Fraction(1), name).to_base_units()
        starts_at_zero = registry.Quantity(Fraction(0), name).to_base_units().magnitude == 0
    except Exception:  # pint fails in many ways on what is not a plain multiplicative unit
        starts_at_zero = False
    if not starts_at_zero or one.magnitude <= 0:
        raise refusal(
            gettext_noop(
                "'%(unit)s' is not a known unit. Check its spelling and its capitals, as in mm or kPa."
            ),
            unit=excerpt(symbol),
        )
    dimension = _collect([(base, Fraction(str(power))) for base, power in one.dimensionality.items()])
    angle = "radian" in dict(one.unit_items())
    return _Symbol(Fraction(one.magnitude), dimension, angle, name.endswith("hertz"))


def _unreadable(text: str) -> BudgetError:
    return refusal(
        gettext_noop("The unit '%(unit)s' cannot be read. Write it like mm, kg/m3, 1/K or J/(kg·K)."),
        unit=excerpt(text),
    )


def _single(symbol: str) -> Unit:
    if symbol in _AMBIGUOUS:
        raise refusal(
            gettext_noop("The unit '%(unit)s' has several meanings. Write one of: %(choices)s."),
            unit=symbol,
            choices=_AMBIGUOUS[symbol],
        )
    symbol = {"°C": "K", "Δ°C": "K", "kelvin": "K", "°F": "Δ°F", **_ALIASES}.get(symbol, symbol)
    symbol = {"um": "µm"}.get(symbol, symbol)
    _symbol(symbol)
    return Unit(((symbol, Fraction(1)),))


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    if len(text) > limits.TEXT_CHARACTERS:
        raise _unreadable(text)
    tidy = unicodedata.normalize("NFC", text).translate(_LOOKALIKES).translate(_FULL_WIDTH).strip()
    tidy = re.sub(r"[⁻⁰¹²³⁴-⁹]+", lambda match: f"^{match[0].translate(_RAISED)}", tidy)
    for pattern, replacement in _SPELLINGS:
        tidy = pattern.sub(replacement, tidy)  # type: ignore[call-overload]
    if tidy in ("°C", "°F"):
        return Unit(_single(tidy).powers, tidy)
    # Each open bracket saves the product so far and whether the bracket divides it.
    outer: list[tuple[Unit, int]] = []
    unit, sign, after_solidus, expects_symbol, position = Unit(), 1, False, bool(tidy), 0
    while position < len(tidy):
        token = _TOKEN.match(tidy, position)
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


def check_unit(text: str) -> None:
    """Refuse a unit that cannot be read. Empty text means no unit."""
    parse_unit(text)


def is_difference(text: str) -> bool:
    """Whether a unit is marked as a difference of temperatures, as Δ°C is."""
    return text.strip().startswith(("Δ", "∆", "delta_"))


def ratio(source: Unit, target: Unit, *, turns_explained: bool = False) -> Fraction:
    """What a value in `source` is multiplied by to be in `target`, leaving the zeros of scales aside."""
    level_and_ratio = any(a.has(LEVELS) and b.has(RATIOS) for a, b in ((source, target), (target, source)))
    if source.dimension != target.dimension or level_and_ratio:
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
    return ratio(source, target), (ZEROS[source.scale or "K"] - ZEROS[target.scale or "K"]) / target.factor
