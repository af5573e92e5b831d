"""Normalises the ways in which laboratories write a unit, in English and in Spanish."""

import re
import unicodedata
from collections.abc import Callable, Iterator

from uncertainty.liquid_columns import respell_columns

_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_LOOKALIKES = str.maketrans({"º": "°", "˚": "°", "℃": "°C", "℉": "°F", "μ": "µ", "∆": "Δ", "−": "-"})
_RAISED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")

_DEGREES = r"(?:°\s*|\b(?i:deg(?:rees?|\.)?|grados?)[ _]?)"
_FORCE = r"(?:[µumcdhkM]|da)?N|k?gf|kp|lbf|ozf"
_LEVER = r"[mc]?m|ft|in"
_END = r"(?![^\W\d])"
_Replacement = str | Callable[[re.Match[str]], str]
_REWRITES: list[tuple[str, _Replacement]] = [
    (r"(?i)%\s*(r\.?[hf]\.?|h\.?r\.?)(?![a-z])|\b(rh|hr)\s*%", "%RH"),
    (rf"(?:{_DEGREES}|\b)(?i:celsius|cent[ií]grad(?:e|os?))\b", "°C"),
    (rf"(?:{_DEGREES}|\b)(?i:fahrenheit)\b", "°F"),
    (rf"(?:{_DEGREES}|(?<=[_Δ])deg|\bo(?=[CF]))([CFcf])\b", lambda match: f"°{match[1].upper()}"),
    (r"^([CF])\s?°$", r"°\1"),
    (r"(delta_|Δ\s*)°", "Δ°"),
    (rf"{_DEGREES}(?:K|(?i:kelvins?))\b", "K"),
    (r"^([mµ])°C(?=$|/)", r"\1K"),
    # A prefix that stands apart would be Boltzmann's constant, a micron or a mole per litre.
    (r"^([kµ]|M(?= (?:Ω|[Oo]hm|Pa|Hz))) (?=[^\W\d])", r"\1"),
    (r"\bNm\^?3(?!\d)", "Nm3"),
    (rf"\b(?!Nm3)({_FORCE})-?({_LEVER}){_END}", r"\1·\2"),
    (r"\b(ft|in)-?(lb|oz)[fs]?\b", r"\2f·\1"),
    (r"\b(lb|oz)s?-?(ft|in)\b", r"\1f·\2"),
    (r"\bkg-?(c?m)\b", r"kg·\1"),
    (r"\b([mµu]Pa|mA)s\b", r"\1·s"),
    (r"\bfl\.? oz\b", "floz"),
    (r"(?<=eV)/c(?![^\W\d])", "/speed_of_light"),
    (r"\b(r|rev)/min\b|\bRPM\b|\br\.p\.m\.?", "rpm"),
    (r"\brev/s\b", "rps"),
    (r"\b(?i:lpm)\b", "L/min"),
    (r"\b([munµkMG]?)Ohms?\b", r"\1ohm"),
]
_SPELLINGS = [(re.compile(pattern), replacement) for pattern, replacement in _REWRITES]

# What may follow a unit to say what is measured, as in bar(g): the kinds that it follows, and its spellings.
_QUALIFIERS = {
    "gauge": ("Pa", r"g|ga|gauge|(?<![a-z])rel\.?|man\.?"),
    "absolute": ("Pa", r"a|abs\.?"),
    "differential": ("Pa", r"(?<! )d|diff?\.?"),
    "dc": ("V A", r"d\.?c\.?|c\.?[cd]\.?|=|⎓"),
    "rms": ("V A", r"(?:(?:a\.?c\.?|c\.?a\.?) ?)?(?:t?rms|eff?\.?)|a\.?c\.?|c\.?a\.?|~"),
    "peak": ("V A", r"pk|peak|pico"),
    "peak to peak": ("V A", r"p-?p|pk-pk"),
    "A-weighted": ("dB", r"a"),
    "C-weighted": ("dB", r"(?-i:C)"),
    "unweighted": ("dB", r"z|spl"),
}
_QUALIFIED = {
    name: re.compile(rf"(.*?[^\s_*·/(\[])[ _]?(?:[(\[](?i:{words})[)\]]|(?i:{words}))")
    for name, (_like, words) in _QUALIFIERS.items()
}


def _table(text: str) -> dict[str, str]:
    return {word: symbol for symbol, *words in map(str.split, text.split(",")) for word in words}


# Each symbol, then its other spellings.
_ALIASES = _table(
    "K °C Δ°C kelvin, Δ°F °F, deg °, arcmin ' ′, arcsec \" ″, % percent, µm um, digit digits, dB decibel, "
    "rpm revolutions_per_minute Rpm, rps revolutions_per_second, psi PSI Psi, bar Bar BAR, mbar mBar MBAR, "
    "torr Torr, mtorr mTorr, kPa KPa Kpa kpa KPA, MPa Mpa, hPa hpa HPa, kg Kg KG Kgs kgs, g gm gms, "
    "kgf Kgf KGF kp Kp, kN KN, km Km, kV KV Kv kv, V v, mV mv, kW KW Kw kw, kWh KWh Kwh kwh, Hz hz HZ, "
    "kHz KHz Khz khz, MHz Mhz, kΩ KΩ, kohm Kohm KOhm, L lt lts Lt Lts, s seg, h hs, in pulg, lb LB LBS Lb, "
    "pH PH ph Ph, ppm PPM, mL mls, A amps, mA mamps, millicandela mcd"
)
# Spanish names, in the singular and with no accents.
_SPANISH = _table(
    "m metro, g gramo, s segundo, L litro, V voltio, A amperio, Ω ohmio, W vatio, Hz hercio, J julio, "
    "farad faradio, coulomb culombio, H henrio, bar bare, Pa pascale, rad radiane, in pulgada, lb libra, "
    "t tonelada, min minuto, h hora, d dia, µm micra, kg kilo, kgf kilopondio, digit digito"
)
_SPANISH_PREFIXES = {"": "", "nano": "n", "micro": "µ", "mili": "m", "centi": "c", "kilo": "k", "mega": "M"}


def tidy(text: str) -> str:
    """With one form of each look-alike sign, and powers written with ^."""
    text = unicodedata.normalize("NFC", text).translate(_LOOKALIKES).translate(_FULL_WIDTH)
    return re.sub(r"[⁻⁰¹²³⁴-⁹]+", lambda match: f"^{match[0].translate(_RAISED)}", " ".join(text.split()))


def respell(text: str) -> str:
    for pattern, replacement in _SPELLINGS:
        text = pattern.sub(replacement, text)
    text = re.sub(r"(?<=[^\W\d])\.(?=[^\W\d])", "·", respell_columns(text))
    return re.sub(r"(?<=[^\W\d])\.$", "", text)


def qualified(text: str) -> Iterator[tuple[str, str, list[str]]]:
    """Each way to split off a qualifier: the rest, the qualifier, and the kinds of unit that it follows."""
    for name, pattern in _QUALIFIED.items():
        if parts := pattern.fullmatch(text):
            yield parts[1], name, _QUALIFIERS[name][0].split()


def usual_symbol(word: str) -> str:
    """
    >>> [usual_symbol(word) for word in ("Kg", "milímetros", "furlong")]
    ['kg', 'mm', 'furlong']
    """
    if word in _ALIASES:
        return _ALIASES[word]
    plain = word.lower().translate(str.maketrans("áéíóú", "aeiou")).removesuffix("s")
    for prefix, short in _SPANISH_PREFIXES.items():
        symbol = _SPANISH.get(plain.removeprefix(prefix)) if plain.startswith(prefix) else None
        if symbol and (not prefix or symbol in ("m", "g", "s", "L", "V", "A", "Ω", "W", "Hz", "bar", "Pa")):
            return short + symbol
    return word
