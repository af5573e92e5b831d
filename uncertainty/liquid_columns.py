"""Pressures given as the height of a column of water or mercury, which depends on its temperature."""

import re
from fractions import Fraction

from uncertainty.messages import excerpt, gettext_noop, refusal
from uncertainty.rounding import brief, to_place

STANDARD_GRAVITY = Fraction("9.80665")
_HEIGHTS = {"µm": "1e-6", "mm": "0.001", "cm": "0.01", "m": "1", "in": "0.0254", "ft": "0.3048"}
_CONVENTIONAL_DENSITY = {"H2O": Fraction(1000), "Hg": Fraction("13595.1")}
# The temperatures, in °C, over which the formulas for the densities hold.
_COLDEST, _WARMEST = 0, 40

# One spelling for each, which `respell_columns` gives: in_H2O, or in_H2O@20°C.
COLUMN = re.compile(rf"({'|'.join(_HEIGHTS)})_(H2O|Hg)(?:@(-?\d+(?:\.\d+)?)°([CF]))?(?![^\W\d])")
_AS_WRITTEN = re.compile(
    r"(?<![^\W\d])(?P<height>[µumc]?m|MM|CM|(?i:inch(?:es)?|in|ft|feet|foot|pulg(?:adas?)?)|\"|″|'')"
    r"\.?[ _]?(?:of |de )?"
    r"(?:(?P<mercury>Hg|HG|hg|(?i:mercur(?:y|io)))"
    r"|(?i:h[2₂][o0]|w\.?[cg]\.?|c\.? ?d?\.?a\.?|water(?: column| gauge)?|(?:columna de )?agua)|WS|Aq)"
    r"(?:[ _]*(?P<bracket>[(\[])? *(?:@|at|a)? *(?P<degrees>-?\d{1,3}(?:[.,]\d{1,2})?) *°?(?P<scale>[CF])"
    r"(?(bracket) *[)\]]))?(?![^\W\d])"
)


def respell_columns(text: str) -> str:
    """
    >>> respell_columns("inH2O (60 °F)"), respell_columns("m.c.a."), respell_columns("mV/mmHg")
    ('in_H2O@60°F', 'm_H2O', 'mV/mm_Hg')
    """

    def respelt(column: re.Match[str]) -> str:
        height = column["height"].lower().replace("um", "µm")
        if height not in _HEIGHTS:
            height = "ft" if height.startswith("f") else "in"
        symbol = f"{height}_{'Hg' if column['mercury'] else 'H2O'}"
        if not column["degrees"]:
            return symbol
        return f"{symbol}@{brief(float(column['degrees'].replace(',', '.')))}°{column['scale']}"

    return _AS_WRITTEN.sub(respelt, text)


def _density(liquid: str, t: Fraction) -> Fraction:
    """In kg/m³ at t in °C. Water is air-free, by the CIPM's formula (Tanaka, 2001); mercury by Beattie's."""
    x = float(t)
    if liquid == "H2O":
        density = 999.97495 * (1 - (x - 3.983035) ** 2 * (x + 301.797) / (522528.9 * (x + 69.34881)))
        return Fraction(to_place(density, -4))
    expansion = 1.8144e-4 + 7.016e-9 * x + 2.8625e-11 * x * x
    return Fraction(to_place(float(_CONVENTIONAL_DENSITY[liquid]) / (1 + expansion * x), -2))


def pascals_in(symbol: str) -> Fraction | None:
    """The size of the unit in pascals, or None if it is no column. With no temperature, the usual one."""
    column = COLUMN.fullmatch(symbol)
    if column is None:
        return None
    height, liquid, degrees, scale = column.groups()
    density = _CONVENTIONAL_DENSITY[liquid]
    if degrees:
        t = Fraction(degrees) if scale == "C" else (Fraction(degrees) - 32) * 5 / 9
        if not _COLDEST <= t <= _WARMEST:
            raise refusal(
                gettext_noop(
                    "The temperature in '%(unit)s' is not from 0 °C to 40 °C. Check it and its scale."
                ),
                unit=excerpt(symbol.replace("_", "")),
            )
        density = _density(liquid, t)
    return Fraction(_HEIGHTS[height]) * density * STANDARD_GRAVITY


def convention_of(symbol: str) -> tuple[str, bool] | None:
    """The liquid of a column with no temperature, and whether it is metric. Makers' habits differ."""
    column = COLUMN.fullmatch(symbol)
    return (column[2], column[1].endswith("m")) if column and not column[3] else None
