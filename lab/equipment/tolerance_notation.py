"""Tolerances and sizes as people write them."""

import re

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from lab.refusal import Refusal
from uncertainty.greater_of import alternatives

_NUMBER = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"
_PLUS = re.compile(r"(?<![\d.,][eE])\+")
_SHARE = re.compile(r"%(?!\s*(?:RH|HR))|‰|pp[mb]|\b\w?(\w)/\1\b")
_ZERO = r"0(?:[.,]0*)?(?![\d.,])"
_SLASH = re.compile(rf"\s*/\s*(?=[+-]|{_ZERO})")
_TWO_LIMITS = re.compile(
    rf"(?P<first>[+-]\s*{_NUMBER}|{_ZERO})\s*(?P<its_unit>[^\d+-]*?)\s*(?<![\d.,][eE])"
    rf"(?P<second>[+-]\s*{_NUMBER})\s*(?P<unit>[^\d+-]*)"
)


def with_units(size: str, unit: str) -> str:
    """A size whose plain numbers are in `unit`. With none, they stay in the instrument's own."""
    body, terms = _body(size), _terms(size)
    if unit:
        return " + ".join(f"{term} {unit}" if re.fullmatch(_NUMBER, term) else term for term in terms)
    whole = next((term for term in terms if re.fullmatch(r"[1-9]\d*", term)), None)
    if whole and any(map(_SHARE.search, terms)):
        raise Refusal(
            _(
                "In “%(size)s”, %(number)s could be digits or a size. Write “%(number)s digits”, "
                "or give it a unit."
            )
            % {"size": size.strip(), "number": whole}
        )
    return body


def _body(size: str) -> str:
    body = size.strip().removeprefix("±").strip()
    return body[1:-1] if body.startswith("(") and body.endswith(")") else body


def _terms(size: str) -> list[str]:
    return [term.strip() for term in _PLUS.split(_body(size))]


def count_plain_numbers(tolerance: str) -> int:
    """The most numbers with no unit that any of its sizes adds up."""
    sizes = [size for _sign, side in limits_in(tolerance) for size in alternatives(side)]
    return max(sum(bool(re.fullmatch(_NUMBER, term)) for term in _terms(size)) for size in sizes)


def require_a_unit(size: str, prefixed: str, unit: str) -> None:
    """Beside 60 mV, a tolerance of 0.5 that is taken in volts would pass anything."""
    if count_plain_numbers(size):
        text = _("“%(size)s” could be in %(prefixed)s or in %(unit)s. Give it its unit.")
        raise Refusal(text % {"size": size, "prefixed": prefixed, "unit": unit})


def with_digits(size: str) -> str:
    """For a data sheet on which "0.09 % + 2" is known to count digits."""

    def counted(number: re.Match[str]) -> str:
        return ngettext("+ %(count)d digit", "+ %(count)d digits", int(number[1])) % {"count": int(number[1])}

    return re.sub(r"\+\s*(\d{1,6})\s*(?=\)|$)", counted, size) if _SHARE.search(size) else size


def limits_in(tolerance: str) -> list[tuple[str, str]]:
    """Each limit as its sign and its size. The sign is ± where one size holds both ways."""
    text = re.sub(r"^\+\s*-|\+\s*/\s*-", "±", tolerance.strip().replace("−", "-").replace("–", "-"))
    sides = _sides(text)
    if len(sides) > 2:
        raise Refusal(_("A tolerance has two limits at most, as in +0.03 / -0.01."))
    if len(sides) == 1 and not text.startswith(("+", "-")):
        return [("±", text)]
    if not all(re.match(rf"[+-]|{_ZERO}", side) for side in sides):
        raise Refusal(_("Give each limit its sign, as in +0.03 / -0.01."))
    sizes = [side.lstrip("+-").strip() for side in sides]
    last = re.fullmatch(rf"{_NUMBER}\s*([^+]*)", sizes[-1])
    # A unit written once, at the end, is that of both limits: +30 / -10 µm.
    if len(sizes) == 2 and last and re.fullmatch(_NUMBER, sizes[0]):
        sizes[0] = f"{sizes[0]} {last[1]}"
    return [("-" if side[0] == "-" else "+", size) for side, size in zip(sides, sizes, strict=True)]


def _sides(text: str) -> list[str]:
    two = _TWO_LIMITS.fullmatch(text)
    if not two or two["its_unit"].endswith("/"):
        return _SLASH.split(text)
    # Two terms of different kinds with a plus between them are one limit: -0.5 % + 2 digits.
    alike = two["its_unit"] == two["unit"] or not (two["its_unit"] or _SHARE.search(two["unit"]))
    if alike or two["second"][0] == "-":
        return [f"{two['first']} {two['its_unit']}", f"{two['second']} {two['unit']}"]
    return [text]
