"""A snapshot as a Digital Calibration Certificate, version 3.3.0. Nothing but the snapshot goes into it."""

from lxml import etree

from certificates.rendering.dcc.administration import administrative_data
from certificates.rendering.dcc.elements import dcc
from certificates.rendering.dcc.measurement import measurement_results
from certificates.snapshot import Snapshot
from lab.documents.dcc.vocabulary import DCC

_XSI = "http://www.w3.org/2001/XMLSchema-instance"


def write(snapshot: Snapshot) -> bytes:
    """The caller has activated the certificate's language."""
    results = measurement_results(snapshot.report)
    root = dcc("digitalCalibrationCertificate", administrative_data(snapshot, results), results)
    root.set(f"{{{_XSI}}}schemaLocation", f"{DCC} {DCC}/v3.3.0/dcc.xsd")
    root.set("schemaVersion", "3.3.0")
    for content in root.iter(f"{{{DCC}}}content"):
        content.set("lang", snapshot.layout.language[:2])
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)
