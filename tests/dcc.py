"""Judging a DCC with PTB's own schemas and unit parser."""

import warnings
from functools import cache
from importlib.metadata import distribution

from dsi_unit import DsiUnit
from lxml import etree

NAMES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}


@cache
def schema(version):
    path = distribution("dcclib").locate_file(f"dcclib/validation/schema/dcc/v{version}.xsd")
    return etree.XMLSchema(etree.parse(str(path), etree.XMLParser(no_network=True)))


def is_dsi(unit):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return DsiUnit(unit).valid


def valid(xml):
    """The document, once it has passed the schema and what the schema leaves unchecked."""
    root = etree.fromstring(xml)
    schema(root.get("schemaVersion")).assertValid(root)
    declared = texts(root, "//dcc:nonSIUnit")
    for unit in " ".join(texts(root, "//si:unit | //si:unitXMLList")).split():
        assert unit in declared if unit.startswith("|") else unit.startswith("\\") and is_dsi(unit), unit
    assert texts(root, "//dcc:beginPerformanceDate") <= texts(root, "//dcc:endPerformanceDate")
    return root


def texts(element, path):
    return [found.text for found in element.xpath(path, namespaces=NAMES)]


def listed(element, ref, tag="valueXMLList"):
    """One list of the quantities of a refType, in the document's order."""
    found = texts(element, f"//dcc:quantity[contains(@refType, '{ref}')]/si:realListXMLList//si:{tag}")
    return " ".join(found).split(" ") if found else []
