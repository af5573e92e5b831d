r"""Units in D-SI text, such as \milli\metre. One that D-SI lacks follows a vertical bar, as in |psi."""

import math
import re
from fractions import Fraction
from functools import lru_cache

from uncertainty import BudgetError
from uncertainty.units import ZEROS, is_difference, parse_unit


def _spellings(table: str) -> dict[str, list[str]]:
    return {name: [*symbols, name] for name, *symbols in map(str.split, table.split(","))}


_PREFIXES = {
    name: (symbol, int(power))
    for name, (symbol, power, _again) in _spellings(
        "quecto q -30, ronto r -27, yocto y -24, zepto z -21, atto a -18, femto f -15, pico p -12, "
        "nano n -9, micro µ -6, milli m -3, centi c -2, deci d -1, deca da 1, hecto h 2, kilo k 3, mega M 6, "
        "giga G 9, tera T 12, peta P 15, exa E 18, zetta Z 21, yotta Y 24, ronna R 27, quetta Q 30"
    ).items()
}
# Each D-SI name, then the engine's spellings of it, the usual one first.
_PREFIXED = _spellings(
    "metre m meter, gram g, second s sec, ampere A amp, kelvin K, mole mol, candela cd, becquerel Bq, "
    "coulomb C, farad F, gray Gy, henry H, hertz Hz, joule J, katal kat, lumen lm, lux lx, newton N, ohm Ω, "
    "pascal Pa, radian rad, siemens S, sievert Sv, steradian sr, tesla T, volt V, watt W, weber Wb, "
    "litre L l liter, tonne t, electronvolt eV, dalton Da, bar bar"
)
_UNPREFIXED = _spellings(
    "kilogram kg, minute min, hour h hr, day d, degree deg, arcminute arcmin, arcsecond arcsec, hectare ha, "
    "decibel dB, percent %, ppm ppm, mmHg mm_Hg, angstrom Å, knot kt, nauticalmile nmi"
)
_BASES = {
    "[mass]": "kilogram",
    "[length]": "metre",
    "[time]": "second",
    "[current]": "ampere",
    "[temperature]": "kelvin",
    "[substance]": "mole",
    "[luminosity]": "candela",
}
_FACTOR = re.compile(rf"(?:\\({'|'.join(_PREFIXES)}))?\\([A-Za-z]+)(?:\\tothe\{{([-+]?\d+(?:[._]\d+)?)\}})?")


def _is_multiple(symbol: str, power_of_ten: int, base: str) -> bool:
    """True if the engine reads the symbol as this multiple. It reads ft as a foot, not a femtotonne."""
    try:
        unit, plain = parse_unit(symbol), parse_unit(base)
    except BudgetError:
        return False
    return unit.dimension == plain.dimension and math.isclose(unit.factor / plain.factor, 10.0**power_of_ten)


@lru_cache(maxsize=256)
def _name(symbol: str) -> str | None:
    for name, spellings in (_UNPREFIXED | _PREFIXED).items():
        if symbol in spellings:
            return f"\\{name}"
    for prefix, (short, power) in _PREFIXES.items():
        for start in (short, prefix, "u" if prefix == "micro" else short):
            rest = symbol.removeprefix(start)
            for name, spellings in _PREFIXED.items():
                if rest in spellings and _is_multiple(symbol, power, spellings[0]):
                    return f"\\{prefix}\\{name}"
    return None


def _raised(name: str, power: Fraction) -> str:
    return name if power == 1 else f"{name}\\tothe{{{float(power):g}}}"


def to_dsi(text: str, *, difference: bool = False, power: int = 1) -> str:
    r"""A difference in °C is given in kelvin, so that no reader adds 273.15 to it.

    >>> print(to_dsi("mg/cm3"), to_dsi("°C", difference=True), to_dsi("lbf ft"))
    \milli\gram\centi\metre\tothe{-3} \kelvin |ft·lbf
    """
    unit = parse_unit(text)
    if unit.scale and power == 1 and not (difference or is_difference(text)):
        return r"\degreecelsius" if unit.scale == "°C" else f"|{unit.scale}"
    unit **= power
    names = [(_name(symbol), exponent) for symbol, exponent in sorted(unit.powers, key=lambda p: p[1] < 0)]
    for name, exponent in names:
        if name is None or exponent.denominator > 2 or (name in (r"\percent", r"\ppm") and exponent != 1):
            return f"|{unit}"
    return "".join(_raised(name or "", exponent) for name, exponent in names) or r"\one"


def definition(dsi: str) -> str | None:
    """A non-SI unit such as |psi in SI base units. None for a conventional scale, such as a hardness."""
    unit = parse_unit(dsi.removeprefix("|"))
    if unit.scale:
        return f"T/\\kelvin = t/{unit.scale} × {unit.factor} + {float(ZEROS[unit.scale]):.15g}"
    if any(base not in _BASES for base, _power in unit.dimension) or unit.has(("dB", "dBm", "pH")):
        return None
    bases = "".join(_raised(f"\\{_BASES[base]}", power) for base, power in unit.dimension)
    if unit.is_angle:
        bases = r"\radian" + bases
    return f"1 {unit} = {float(unit.factor):.15g} " + (bases or r"\one")


@lru_cache(maxsize=256)
def from_dsi(dsi: str) -> str | None:
    r"""The unit as the engine spells it, or None if the engine has no such unit.

    >>> from_dsi(r"\kilo\gram\per\metre\tothe{3}"), from_dsi(r"\degreecelsius"), from_dsi("|psi")
    ('kg/m^3', '°C', 'psi')
    """
    if dsi == r"\degreecelsius":
        return "°C"
    text = _product(dsi) if dsi.startswith("\\") else dsi.removeprefix("|")
    try:
        unit = None if text is None else parse_unit(text)
    except BudgetError:
        return None
    return None if unit is None or not dsi else str(unit) if dsi.startswith("\\") else text


def _product(dsi: str) -> str | None:
    parts = re.split(r"\\per(?![a-z])", dsi)
    if len(parts) > 2 or any(_FACTOR.sub("", part) for part in parts):
        return None
    factors = []
    for sign, part in zip((1, -1), parts, strict=False):
        for prefix, name, exponent in _FACTOR.findall(part):
            symbol = _symbol(prefix, name)
            above, _bar, below = (exponent or "1").partition("_")
            if symbol is None or len(exponent) > 6 or not int(below or 1):
                return None
            factors.append(f"{symbol}^({sign * Fraction(above) / int(below or 1)})")
    return "·".join(factors) or None


def _symbol(prefix: str, name: str) -> str | None:
    if not prefix:
        spellings = ({"one": ["1"], "degreecelsius": ["K"]} | _UNPREFIXED | _PREFIXED).get(name)
        return spellings[0] if spellings else None
    if name not in _PREFIXED:
        return None
    short, power = _PREFIXES[prefix]
    base = _PREFIXED[name][0]
    return next(
        (symbol for symbol in (short + base, prefix + name) if _is_multiple(symbol, power, base)), None
    )


def is_frequency(dsi: str) -> bool:
    unit = from_dsi(dsi)
    return unit is not None and parse_unit(unit).dimension == parse_unit("Hz").dimension
