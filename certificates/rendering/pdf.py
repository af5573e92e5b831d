"""A snapshot as a PDF. Nothing goes into it but the snapshot and the images that it names."""

from datetime import UTC, datetime, time
from typing import Any

import segno
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

from certificates.rendering import annexes
from certificates.rendering.layout import images_of, set_as
from certificates.snapshot import Snapshot
from lab.documents.files import safe_name
from lab.documents.pdf import Embedded, render_pdf
from lab.measurements.evaluation import known_errors
from lab.measurements.report import statements, tables
from lab.measurements.report.charts import session_charts
from lab.typesetting.results import VERDICTS
from lab.typesetting.tables import Head, Table


def render_certificate(snapshot: Snapshot, xml: bytes = b"") -> bytes:
    with set_as(snapshot.layout):
        made = datetime.combine(snapshot.issued_on, time(), UTC)
        twin = Embedded(f"{safe_name(snapshot.number)}.xml", xml, _("Digital Calibration Certificate"), made)
        return render_pdf(
            "certificates/pdf.html",
            _context(snapshot) | {"has_xml": bool(xml)},
            images=images_of(snapshot.layout),
            embedded=[twin] if xml else [],
        )


def _context(snapshot: Snapshot) -> dict[str, Any]:
    report, layout = snapshot.report, snapshot.layout
    evaluated = tables.frozen(report)
    charts = session_charts(evaluated)
    if len(report.evaluations) == 1:  # one result makes no picture
        del charts["errors"]
    return {
        "snapshot": snapshot,
        "report": report,
        "layout": layout,
        "sections": list(tables.sections(report, evaluated.statuses, None)),
        "departures": tables.departures(report),
        "tests": tables.test_tables(report),
        "footnotes": tables.footnotes(report),
        "charts": {name: (chart.inline(), chart.alt) for name, chart in charts.items()},
        "meaning": statements.meaning(report),
        "coverage": statements.coverage(report),
        "errors_used": [known_errors.statement(error) for error in report.errors_used],
        "rule": statements.rule(report),
        "changes": _changes(snapshot),
        "qr": qr_code(snapshot.verification_url),
        "budgets": list(annexes.budgets(report)) if layout.budget_annex else [],
        "partly_in_scope": report.in_scope and any(e.cmc is None for e in report.evaluations),
        "model": report.method.model.replace("**", "^").replace("*", "·").replace(" - ", " − "),
        "symbols": annexes.symbols(report),
        "validation": annexes.validation(report) if layout.validation_annex else None,
    }


def _changes(snapshot: Snapshot) -> Table:
    table = Table([Head(_("What")), Head(_("Before")), Head(_("After"))])
    for change in snapshot.replaces.changes if snapshot.replaces else ():
        table.add(*(text or "–" for text in change))
    return table


def qr_code(url: str) -> SafeString:
    return mark_safe(segno.make_qr(url, error="m").svg_inline(omitsize=True, border=0) if url else "")


def render_label(snapshot: Snapshot, verdict: str) -> bytes:
    """A sticker for the instrument, 62 mm × 29 mm. It must not make an item that failed look fit for use."""
    with set_as(snapshot.layout):
        context = {
            "snapshot": snapshot,
            "report": snapshot.report,
            "qr": qr_code(snapshot.verification_url),
            "verdict": "" if verdict in ("", "pass") else VERDICTS[verdict].text,
        }
        return render_pdf("certificates/label.html", context)
