"""Recognises units in cells and heads. It converts nothing."""

import re

_PRESSURE = r"(?:(?i:psi|m?bar)|[hkM]?Pa|kgf?/cm[2²])(?: ?(?i:\((?:[gad]|abs|rel)\)|abs|rel|[ga]))"
_ELECTRICAL = r"[mµuk]?[VA] ?(?i:[da]c|rms|pp|\((?:[da]c|rms|pp)\))"
_COLUMN = (
    r"(?:mm|cm|in|ft|m) ?(?:Hg|H[2₂]O|WS|WC|wc|c\.?a\.?)"
    r"(?: ?(?:@|at) ?\d\d?(?:[.,]\d)? ?°?[CF]| ?\(\d\d?(?:[.,]\d)? ?°?[CF]\))?"
)
_SYMBOL = (
    r"(?:°[CFK]?|%(?: ?(?i:r\.?h\.?|h\.?r\.?|r\.?f\.?|fs))?|‰|pp[mb]|(?i:psi[agd]?|rpm|m?bar|m?torr)"
    rf"|{_PRESSURE}|{_ELECTRICAL}|{_COLUMN}|(?:[mcdk]|da)?N[·. -]?c?m|daN|grs?|kp"
    r"|[pnµumcdhkMG]?(?:Pa|Hz|Wh|VA|[Oo]hms?|OHMS?|Ω|mol|rad|lx|[mgsAVWNJKLlFHST])"
    r"|k?gf|lbf?|ozf?|µ?in|inch|ft|min|h|atm|ct|dB[mA]?|pH|NTU|HR[ABC]|HV|HBW|C|deg|sec|lux|div"
    r"|(?i:newtons?|volts?|amps?|amperes?|grams?|kelvin|seconds?))"
    r"(?:(?<=[mnst])[23]|\^?-[123]|\^[23]|[²³]|⁻¹)?"
)
_UNIT = re.compile(rf"(?:1/)?{_SYMBOL}(?:[/·*]{_SYMBOL}){{0,3}}")
_DEGREES = re.compile(r"(?:[°*'] ?|(?i:deg(?:rees?|\.|_)? ?))([CFcf])|(?i:(c)elsius|(f)ahrenheit)")
_LOOKALIKES = str.maketrans({"º": "°", "˚": "°", "℃": "°C", "℉": "°F", "μ": "µ", "\u2126": "Ω"})
# In capitals these still have one meaning in a laboratory. MV and MPA do not.
_SHOUTED = {unit.upper(): unit for unit in ("mm", "cm", "µm", "µg", "µV", "kg", "kPa", "hPa", "Hz", "kHz")}
_WIDE_BRACKETS = str.maketrans({"（": " (", "）": ")", "［": " [", "］": "]"})
_BRACKETS = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\]")
# Here the bracket is part of the unit: the g of bar(g) is no gram.
_ENDS_IN_BRACKET = re.compile(rf"(?:^|[ ,_/]+)({_PRESSURE}|{_ELECTRICAL}|{_COLUMN})(?<=\))$")
_JOINT = re.compile(r" ?, ?| ?/ ?| (?:in|en) |[ _]")
LONGEST = 20


def as_unit(text: str) -> str | None:
    """The unit that the text is, with one spelling of degrees and micro; None if it is none."""
    if len(text) > LONGEST:
        return None
    text = text.translate(_LOOKALIKES).strip()
    if degrees := _DEGREES.fullmatch(text):
        return "°" + "".join(degrees.groups("")).upper()
    return text if _UNIT.fullmatch(text) else _SHOUTED.get(text)


def split_head(head: str) -> tuple[str, str | None]:
    """'Length (mm)', 'Length [mm]', 'Length / mm', 'Length, mm' and 'length_mm' as a name and a unit."""
    head = head.translate(_WIDE_BRACKETS)
    if (whole := _ENDS_IN_BRACKET.search(head[-2 * LONGEST :])) and (unit := as_unit(whole[1])):
        return _tidy(head.removesuffix(whole[0])), unit
    for bracket in reversed(list(_BRACKETS.finditer(head))):
        inside = bracket[0][1:-1].strip()
        unlisted = bracket[2] and re.fullmatch(r"[^\s\d#][^\s]{0,11}", inside)
        if unit := as_unit(inside) or (inside if unlisted else None):
            return _tidy(f"{head[: bracket.start()]} {head[bracket.end() :]}"), unit
    if (last := re.fullmatch(r"(.*\))[ /,]+(\S+)", head)) and (unit := as_unit(last[2])):
        return _tidy(last[1]), unit
    stem, opening, remark = head.partition(" (")
    for joint in _JOINT.finditer(stem):
        unit = as_unit(stem[joint.end() :])
        # A letter after a word is a label, as in 'Sensor A' and 'S/N'.
        if unit and joint.start() and not (joint[0] in " _/" and re.fullmatch("[A-Z]|in|min|deg", unit)):
            return _tidy(stem[: joint.start()] + opening + remark), unit
    return head, None


def _tidy(name: str) -> str:
    return " ".join(name.split()).strip(" ,/")
