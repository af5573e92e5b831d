"""Single symbols. pint supplies their sizes and dimensions, but is not trusted with what they mean.

It takes any prefix before any of its units and constants, and a plural after it, so that grs is grains.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from itertools import product
from typing import TYPE_CHECKING, Any

from uncertainty.liquid_columns import pascals_in
from uncertainty.messages import excerpt, gettext_noop, refusal

if TYPE_CHECKING:
    import pint

Powers = tuple[tuple[str, Fraction], ...]

TEMPERATURE: Powers = (("[temperature]", Fraction(1)),)
RATIOS = {"%": Fraction(1, 100), "‰": Fraction(1, 1000), "ppm": Fraction(1, 10**6), "ppb": Fraction(1, 10**9)}
# Logarithms are pure numbers that add. They are never turned into the ratios they stand for.
LEVELS = ("dB", "dBm", "pH")
CYCLES = ("rpm", "rps")
# Scales that convert to nothing else. A normal cubic metre depends on conditions that are not stated.
_CONVENTIONAL = ("%RH", "HRA", "HRB", "HRC", "HV", "HBW", "NTU", "°Bx", "digit", "div", "Nm3")


def _choices(text: str) -> dict[str, tuple[str, ...]]:
    entries = (entry.split(":") for entry in text.split(","))
    return {symbol: tuple(meanings.split()) for symbols, meanings in entries for symbol in symbols.split()}


# Refused, with these choices. Many are slips of the shift key.
AMBIGUOUS = _choices(
    "mil mils: thou mrad, gr grs Gr Grs GR: g grain, cycle cycles: 1 turn, MK: mK K, MM Mm: mm km, MG: mg t, "
    "ML Ml: mL m3, PA pa: Pa pA, NM: nm N·m, RH HR rh Rh: %RH %, mt mts: m t, Tm Tn tn: t T·m, "
    "c: °C speed_of_light, f: °F farad, k: K kΩ, R: Ω roentgen °R, mR: mΩ milliroentgen, ma: mA, "
    "ppt: ‰ ng/kg, cp: cP cup, sv: Sv, hbar: hectobar ħ, grado grados: °C deg, mpa MPA: MPa mPa, "
    "mhz MHZ: MHz mHz, MOHM: MΩ mΩ, PS: metric_horsepower ps, Pas: Pa·s Pa"
)
# A budget may mean these as SI or pint has them, which is the last choice. People more often mean another.
DOUBTFUL = _choices(
    "C: °C coulomb, F: °F farad, ton tons: t long_ton short_ton, kn: kN knot, u: µm dalton, a: A year, "
    "ka: kA kiloyear, Ma: mA megayear, e: div elementary_charge, b: bar barn, mb: mbar millibarn, "
    "cps: cP counts_per_second, rads: rad cGy, Mbar: mbar megabar, Ms: ms megasecond, MT: t megatesla, "
    "Gs: gauss gigasecond, pc: 1 parsec"
)

_SI_PREFIXES = "y z a f p n µ u m c d da h k M G T P E Z Y"
# The short symbols that take a short prefix, and which ones.
_PREFIXES = _choices(
    "m s A K mol cd rad sr Hz N Pa J W C V F Ω ohm S Wb T H lm lx Bq Gy Sv kat L l ℓ eV Da Wh: "
    f"{_SI_PREFIXES}, g: {_SI_PREFIXES} mc q r R Q, "
    "bar sec amp Ah VA cal gf psi G Oe Ci rem M Gal mho P St U deg gon ε ϵ dyn erg tex nit: "
    "p n µ u m c d h k M G, "
    "in: µ u n, lb lbf ft Btu BTU pc ly Mx gal: k M, t a yr: k M G, b: m µ n p f, AU: m, "
    "B bit bps Bd: k M G T P Ki Mi Gi Ti"
)
_LONGEST_PREFIX = len("quetta")
# The symbols of two letters that take a plural. In Pas, the s is a second.
_PLURALS = ("lb", "oz", "hr", "yr", "in", "ft", "yd", "mi", "cc", "ct", "qt", "pt", "Hz")


@dataclass(frozen=True)
class Symbol:
    """One that is `unclear` has a dimension of its own: a record with it opens, but is not converted."""

    factor: Fraction
    dimension: Powers = ()
    angle: bool = False
    counts_cycles: bool = False
    unclear: bool = False
    name: str = ""


@cache
def _registry() -> "tuple[pint.UnitRegistry[Any], frozenset[str]]":
    """pint's registry, with a copy of its own spellings, since it adds each prefixed unit it meets."""
    import pint

    # With fractions, 1 in is exactly 25.4 mm and a change of prefix adds no rounding error.
    registry: pint.UnitRegistry[Any] = pint.UnitRegistry(non_int_type=Fraction)
    return registry, frozenset(registry)


@lru_cache(maxsize=1024)
def look_up(symbol: str) -> Symbol:
    apart = ((symbol, Fraction(1)),)
    if symbol in RATIOS or symbol in LEVELS:
        return Symbol(RATIOS.get(symbol, Fraction(1)))
    if symbol in _CONVENTIONAL or symbol in AMBIGUOUS:
        return Symbol(Fraction(1), apart, unclear=symbol in AMBIGUOUS)
    if symbol in CYCLES:
        # pint counts a revolution as 2π; a tachometer counts it as one.
        per_second = Fraction(1, 60 if symbol == "rpm" else 1)
        return Symbol(per_second, (("[time]", Fraction(-1)),), counts_cycles=True)
    if symbol == "Δ°F":
        return Symbol(Fraction(5, 9), TEMPERATURE)
    if pascals := pascals_in(symbol):
        return Symbol(pascals, look_up("Pa").dimension)
    if found := _in_pint(symbol):
        return (
            found
            if _is_in_use(symbol, found.name)
            else Symbol(Fraction(1), apart, unclear=True, name=found.name)
        )
    # Capitals do not matter in a name that is written in full, as they do in MOHM.
    word = symbol.lower()
    if (found := _in_pint(word)) and word.removesuffix("s").replace("tre", "ter") == found.name:
        return found
    raise refusal(
        gettext_noop("'%(unit)s' is not a known unit. Check its spelling and its capitals, as in mm or kPa."),
        unit=excerpt(symbol),
    )


def _in_pint(symbol: str) -> Symbol | None:
    registry, _defined = _registry()
    try:
        name = registry.get_name(symbol)
        one = registry.Quantity(Fraction(1), name).to_base_units()
        starts_at_zero = registry.Quantity(Fraction(0), name).to_base_units().magnitude == 0
    except Exception:  # pint fails in many ways on what is not a plain multiplicative unit
        return None
    if not starts_at_zero or one.magnitude <= 0:
        return None
    dimension = tuple(sorted((base, Fraction(str(power))) for base, power in one.dimensionality.items()))
    angle = "radian" in dict(one.unit_items())
    return Symbol(Fraction(one.magnitude), dimension, angle, name.endswith("hertz"), name=name)


def _is_in_use(symbol: str, name: str) -> bool:
    """Whether people join a prefix, a unit and a plural in the way that makes `symbol` mean `name`."""
    registry, defined = _registry()
    for body, cut in product((symbol, symbol.removesuffix("s")), range(_LONGEST_PREFIX + 1)):
        prefix, stem = body[:cut], body[cut:]
        if stem not in defined or (body != symbol and len(stem) < 3 and stem not in _PLURALS):
            continue
        unit = registry.get_name(stem)
        if not prefix and name == unit:
            return True
        if prefix and name != unit and name.endswith(unit):
            usual = _PREFIXES.get(stem, _PREFIXES["bar"] if len(stem) > 3 else ())
            if prefix in usual or (len(prefix) > 2 and name.startswith(prefix.replace("deka", "deca"))):
                return True
    return False
