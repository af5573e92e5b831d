"""A snapshot as a PDF. Nothing but the snapshot goes into it."""

from django.utils import translation

from certificates import statements
from certificates.snapshot import Snapshot
from lab.documents.pdf import render_pdf
from lab.measurements import results


def render_certificate(snapshot: Snapshot) -> bytes:
    report = snapshot.report
    # The certificate is the customer's: the reviewer's own language has no say in it.
    with translation.override("en"):
        context = {
            "snapshot": snapshot,
            "report": report,
            "sections": list(results.sections(report, results.frozen(report).standings, None)),
            "footnotes": results.footnotes(report),
            "meaning": statements.meaning(report),
            "coverage": statements.coverage(report),
            "rule": statements.rule(report),
        }
        return render_pdf("certificates/pdf.html", context)
