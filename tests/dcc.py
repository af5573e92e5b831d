"""Judging a DCC with PTB's own schemas and unit parser."""

import warnings
from functools import cache
from importlib.metadata import distribution

from dsi_unit import DsiUnit
from lxml import etree
from weasyprint import HTML, Attachment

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


def _name(words):
    contents = f'<dcc:content lang="de">Größe</dcc:content><dcc:content lang="en">{words}</dcc:content>'
    return f"<dcc:name>{contents}</dcc:name>"


def reals(values, unit, U="", k="2"):
    """A column in the D-SI of DCC 3.1."""
    uncertainty = U and (
        f"<si:expandedUncXMLList><si:uncertaintyXMLList>{U}</si:uncertaintyXMLList>"
        f"<si:coverageFactorXMLList>{k}</si:coverageFactorXMLList>"
        "<si:coverageProbabilityXMLList>0.95</si:coverageProbabilityXMLList></si:expandedUncXMLList>"
    )
    return (
        f"<si:realListXMLList><si:valueXMLList>{values}</si:valueXMLList>"
        f"<si:unitXMLList>{unit}</si:unitXMLList>{uncertainty}</si:realListXMLList>"
    )


def real(value, unit, U="", label=""):
    single = reals(value, unit, U).replace("realListXMLList", "real").replace("XMLList", "")
    return single.replace("<si:value>", f"<si:label>{label}</si:label><si:value>") if label else single


def quantity(ref, *forms):
    figures = forms[0] if len(forms) == 1 else f"<si:hybrid>{''.join(forms)}</si:hybrid>"
    kind = f' refType="basic_{ref}"' if ref else ""
    return f"<dcc:quantity{kind}>{_name(ref or 'Deviation')}{figures}</dcc:quantity>"


def table(*quantities):
    return f"<dcc:data><dcc:list>{''.join(quantities)}</dcc:list></dcc:data>"


def measurement(*tables, before="", item=""):
    """`before` is a table from before an adjustment, kept where PTB's good practice keeps it."""
    conditions = before and (
        f"<dcc:influenceConditions><dcc:influenceCondition>{_name('Adjustment')}"
        f"<dcc:status>beforeAdjustment</dcc:status>{before}</dcc:influenceCondition></dcc:influenceConditions>"
    )
    results = "".join(
        f"<dcc:result>{_name(f'Table {number}')}{data}</dcc:result>" for number, data in enumerate(tables, 1)
    )
    link = f' refId="{item}"' if item else ""
    return (
        f"<dcc:measurementResult{link}>{_name('Results')}{conditions}"
        f"<dcc:results>{results}</dcc:results></dcc:measurementResult>"
    )


def outside_certificate(*measurements, serials=("S-1",)):
    """An invented laboratory's certificate, valid by the schema of version 3.1.2."""
    items = "".join(
        f'<dcc:item id="{serial}">{_name("Probe")}<dcc:manufacturer>{_name("Maker")}</dcc:manufacturer>'
        "<dcc:identifications><dcc:identification><dcc:issuer>manufacturer</dcc:issuer>"
        f"<dcc:value>{serial}</dcc:value></dcc:identification></dcc:identifications></dcc:item>"
        for serial in serials
    )
    place = "<dcc:eMail>a@b.example</dcc:eMail><dcc:location><dcc:city>Cádiz</dcc:city></dcc:location>"
    xml = f"""<?xml version="1.0" encoding="UTF-8"?>
<dcc:digitalCalibrationCertificate xmlns:dcc="{NAMES["dcc"]}" xmlns:si="{NAMES["si"]}" schemaVersion="3.1.2">
<dcc:administrativeData>
<dcc:dccSoftware><dcc:software>{_name("Editor")}<dcc:release>1</dcc:release></dcc:software></dcc:dccSoftware>
<dcc:coreData><dcc:countryCodeISO3166_1>ES</dcc:countryCodeISO3166_1>
<dcc:usedLangCodeISO639_1>en</dcc:usedLangCodeISO639_1>
<dcc:mandatoryLangCodeISO639_1>en</dcc:mandatoryLangCodeISO639_1>
<dcc:uniqueIdentifier>K-41</dcc:uniqueIdentifier>
<dcc:beginPerformanceDate>2024-03-04</dcc:beginPerformanceDate>
<dcc:endPerformanceDate>2024-03-05+01:00</dcc:endPerformanceDate>
<dcc:performanceLocation>laboratory</dcc:performanceLocation></dcc:coreData>
<dcc:items>{items}</dcc:items>
<dcc:calibrationLaboratory><dcc:contact>{_name("Metrología Sur")}{place}</dcc:contact>
</dcc:calibrationLaboratory>
<dcc:respPersons><dcc:respPerson><dcc:person>{_name("Signatory")}</dcc:person></dcc:respPerson>
</dcc:respPersons>
<dcc:customer>{_name("Customer")}{place}</dcc:customer>
</dcc:administrativeData>
<dcc:measurementResults>{"".join(measurements)}</dcc:measurementResults>
</dcc:digitalCalibrationCertificate>""".encode()
    schema("3.1.2").assertValid(etree.fromstring(xml))
    return xml


def pdf_with(*attachments):

    files = [Attachment(string=content, name=f"{i}.xml") for i, content in enumerate(attachments)]
    return HTML(string="<p>Certificate</p>").write_pdf(attachments=files)
