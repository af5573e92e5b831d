"""One dcc:quantity as a column of figures, in whichever of D-SI's forms it is written."""

import re
from collections.abc import Sequence
from decimal import Decimal

from django.utils.translation import get_language
from django.utils.translation import gettext as _
from lxml import etree

from lab.documents.dcc import vocabulary
from lab.documents.dcc.contents import Column, Figure, Role
from lab.refusal import Refusal
from uncertainty.messages import excerpt
from uncertainty.rounding import significant

Element = etree._Element
NAMES = {"dcc": vocabulary.DCC, "si": vocabulary.SI}
MOST_POINTS = 500

# The first that a quantity names is its role.
_ROLES: dict[str, Role] = {
    vocabulary.TRUE_VALUE: "value",
    vocabulary.CORRECTION: "correction",
    vocabulary.INDICATION: "indication",
    "basic_indicationValue": "indication",
    vocabulary.ERROR: "error",
    vocabulary.REFERENCE: "reference",
    vocabulary.MEASURED: "measured",
    vocabulary.NOMINAL: "nominal",
    "basic_calibrationValue": "nominal",
}
_NUMBER = re.compile(r"[-+]?(\d{1,40}\.?\d{0,40}|\.\d{1,40})([Ee][-+]?0*\d{1,2})?", re.ASCII)
# What each part of an uncertainty is called, in the D-SI of 2019 and of today.
_PARTS = {
    "U": ("uncertainty", "valueExpandedMU"),
    "k": ("coverageFactor",),
    "u": ("standardUnc", "valueStandardMU"),
    "low": ("intervalMin",),
    "high": ("intervalMax",),
}


class TooLong(Exception):
    """A quantity has more figures than a standard's table takes."""


def refs(element: Element) -> list[str]:
    return element.get("refType", "").split()


def plain_text(element: Element, path: str) -> str:
    return " ".join((element.findtext(path, "", NAMES) or "").split())[:1000]


def words(element: Element, path: str = "dcc:name") -> str:
    """An element's text in the user's language, or else in English, or else in its first language."""
    contents = element.findall(f"{path}/dcc:content", NAMES)
    for language in ((get_language() or "en")[:2], "en"):
        if chosen := [content for content in contents if content.get("lang") == language]:
            return plain_text(chosen[0], ".")
    return plain_text(contents[0], ".") if contents else ""


def _items(element: Element, path: str) -> list[str]:
    """The items of an XML list, which only ASCII white space separates."""
    items = re.split(
        r"[ \t\r\n]+", (element.findtext(path, "", NAMES) or "").strip(" \t\r\n"), maxsplit=MOST_POINTS
    )
    if len(items) > MOST_POINTS:
        raise TooLong
    return items if items[0] else []


def _number(text: str, element: Element) -> str:
    text = text.replace("−", "-")
    if text in ("", "NaN"):
        return ""
    if not _NUMBER.fullmatch(text):
        raise Refusal(
            _("“%(text)s”, near line %(line)s of the XML, is not a number as a DCC writes them, like -0.25.")
            % {"text": excerpt(text), "line": element.sourceline}
        )
    return f"{Decimal(text):f}"


def _spread(items: Sequence[str], count: int, element: Element) -> list[str]:
    """One item for each of `count` points. A single item applies to all of them."""
    if len(items) not in (0, 1, count):
        raise Refusal(
            _("Near line %(line)s of the XML, %(values)d values have %(given)d units or uncertainties.")
            % {"line": element.sourceline, "values": count, "given": len(items)}
        )
    return list(items) if len(items) == count else [items[0] if items else ""] * count


def _figures(holder: Element, suffix: str, shared: Element | None = None) -> tuple[list[Figure], bool]:
    """The figures of a si:real or si:realListXMLList, and whether its uncertainties are intervals."""
    values = [_number(text, holder) for text in _items(holder, f"si:value{suffix}")]
    if not suffix and len(values) > 1:
        _number(plain_text(holder, "si:value"), holder)
    units = _items(holder, f"si:unit{suffix}") if suffix else [plain_text(holder, "si:unit").replace(" ", "")]
    if shared is not None and not any(units):
        units = _items(shared, "si:listUnit")
    # Regions describe all points at once, and their k is not that of a single point.
    stated = [
        child for child in holder if not re.search("Region|Multivariate", str(child.tag)) and len(child)
    ]
    if shared is not None and not stated:
        stated = [child for child in shared if "nivariate" in str(child.tag)]
    parts = {}
    for part, tags in _PARTS.items():
        found = [item for where in stated for tag in tags for item in _items(where, f".//si:{tag}{suffix}")]
        parts[part] = [_number(text, holder) for text in _spread(found, len(values), holder)]
    figures = [
        _figure(value, unit, *uncertainty)
        for value, unit, *uncertainty in zip(
            values, _spread(units, len(values), holder), *parts.values(), strict=True
        )
    ]
    return figures, any(parts["low"])


def _figure(value: str, unit: str, U: str, k: str, u: str, low: str, high: str) -> Figure:
    if u and not U:
        U, k = u, "1"
        if value and low and high and Decimal(u) > 0:
            wider = max(Decimal(high) - Decimal(value), Decimal(value) - Decimal(low))
            # U/k stays the stated standard uncertainty, which is what a budget takes.
            if wider >= Decimal(u):
                U, k = f"{wider:f}", significant(wider / Decimal(u), 4)
    # The capital is not D-SI, but some laboratories' programs write it.
    return Figure(value=value, unit=unit.replace(r"\degreeCelsius", r"\degreecelsius"), U=U, k=k)


def _form(element: Element) -> tuple[list[Figure], bool]:
    tag = etree.QName(element).localname
    if (
        tag == "list"
        and len(inner := element.xpath("si:realList | si:realListXMLList", namespaces=NAMES)) == 1
    ):
        return _form(inner[0])
    if tag == "realList":
        reals = element.findall("si:real", NAMES)
        if len(reals) > MOST_POINTS:
            raise TooLong
        read = [_figures(real, "", element) for real in reals]
        return [figure for figures, _ends in read for figure in figures], any(ends for _figs, ends in read)
    if tag in ("real", "realListXMLList"):
        return _figures(element, tag.removeprefix("real").removeprefix("List"))
    return [], False


def read_column(quantity: Element) -> Column | None:
    """The quantity as a column. None for text, complex numbers and nested tables."""
    holders = quantity.findall("si:hybrid/si:*", NAMES) or quantity.findall("si:*", NAMES)
    read = [form for form in map(_form, holders) if form[0]]
    if not read:
        return None
    if len({len(figures) for figures, _ends in read}) > 1:
        raise Refusal(
            _("Near line %(line)s of the XML, one quantity has lists of different lengths.")
            % {"line": quantity.sourceline}
        )
    named = refs(quantity)
    default: Role = "other" if any(ref.startswith("traza_") for ref in named) else ""
    return Column(
        title=words(quantity) or plain_text(holders[0], "si:label") or " ".join(named),
        description=words(quantity, "dcc:description"),
        role=next((role for ref, role in _ROLES.items() if ref in named), default),
        forms=[figures for figures, _ends in read],
        from_intervals=any(ends for _figures, ends in read),
    )


def labels(quantity: Element, path: str = "si:realListXMLList/si:labelXMLList") -> list[str]:
    found = _items(quantity, path)
    return ["" if text == vocabulary.NO_LABEL else " ".join(text.split()) for text in found]
