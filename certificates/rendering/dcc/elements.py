"""The pieces that a DCC is built from. An empty child is left out, since the schema allows no empty text."""

import re
from collections.abc import Sequence
from decimal import Decimal

from lxml import etree

from lab.documents.dcc.vocabulary import DCC, LABEL_SPACE, NO_LABEL, SI

Element = etree._Element
Child = Element | None

# What XML 1.0 cannot hold, not even escaped.
_FORBIDDEN = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def clean(words: object) -> str:
    return _FORBIDDEN.sub(" ", str(words)).strip()


def _element(namespace: str, tag: str, children: Sequence[Child], ref: str = "") -> Element:
    element = etree.Element(f"{{{namespace}}}{tag}", nsmap={"dcc": DCC, "si": SI})
    element.extend([child for child in children if child is not None])
    if ref:
        element.set("refType", ref)
    return element


def dcc(tag: str, *children: Child, ref: str = "") -> Element:
    return _element(DCC, tag, children, ref)


def si(tag: str, *children: Child) -> Element:
    return _element(SI, tag, children)


def group(tag: str, *children: Child, ref: str = "") -> Child:
    """Nothing if it would be empty."""
    return dcc(tag, *children, ref=ref) if any(child is not None for child in children) else None


def leaf(tag: str, value: object, namespace: str = DCC) -> Child:
    if value is None or not (words := clean(value)):
        return None
    element = _element(namespace, tag, ())
    element.text = words
    return element


def text(tag: str, *paragraphs: object) -> Child:
    """One content a language, as PTB's rules ask, so paragraphs become lines."""
    return group(tag, leaf("content", "\n".join(filter(None, map(clean, paragraphs)))))


def name(words: object, tag: str = "name") -> Child:
    """A name that the schema demands."""
    return text(tag, clean(words) or "–")


def number(figure: str | None) -> str:
    """NaN is how a list says that a point has no such figure."""
    return f"{Decimal(figure):f}" if figure else "NaN"


def numbers(tag: str, figures: Sequence[str | None]) -> Child:
    return leaf(tag, " ".join(map(number, figures)), SI)


def as_list(labels: Sequence[str]) -> str:
    return " ".join(LABEL_SPACE.join(clean(label).split()) or NO_LABEL for label in labels)


def real(figure: str, unit: str, label: str = "") -> Element:
    return si("real", leaf("label", label, SI), numbers("value", [figure]), leaf("unit", unit, SI))


def reals(
    figures: Sequence[str | None], unit: str, uncertainty: Child = None, labels: Sequence[str] = ()
) -> Element:
    return si(
        "realListXMLList",
        leaf("labelXMLList", as_list(labels), SI) if any(labels) else None,
        numbers("valueXMLList", figures),
        leaf("unitXMLList", unit, SI),
        uncertainty,
    )


def quantity(title: object, *parts: Child, ref: str = "", tag: str = "quantity") -> Element:
    return dcc(tag, text("name", title), *parts, ref=ref)


def column(title: object, figures: Sequence[str | None], unit: str, ref: str = "") -> Child:
    return quantity(title, reals(figures, unit), ref=ref) if any(figures) else None


def chars(title: object, words: Sequence[str], ref: str) -> Child:
    return quantity(title, leaf("charsXMLList", as_list(words)), ref=ref) if any(words) else None


def identification(issuer: str, value: str, title: str, ref: str = "") -> Child:
    if not clean(value):
        return None
    return dcc("identification", leaf("issuer", issuer), leaf("value", value), name(title), ref=ref)


def statement(title: str, *paragraphs: object, ref: str = "", then: Sequence[Child] = ()) -> Child:
    """`then` is what the schema puts after the declaration. Nothing if there is nothing to declare."""
    declaration = text("declaration", *paragraphs)
    if declaration is None:
        return None
    return dcc("statement", text("name", title), declaration, *then, ref=ref)
