"""The raw readings and the standards' certificates behind one result."""

from django.urls import reverse
from django.utils.translation import gettext as _

from lab.measurements.entry.cell_text import choices_in
from lab.measurements.models import MeasurementSession
from lab.measurements.report.contents import Evaluation, RawReading, Report
from lab.procedures.format.definition import Column, Test
from lab.typesetting.figures import figure, shown
from lab.typesetting.tables import Cell, Head, Table


def readings_behind(session: MeasurementSession, report: Report, evaluation: Evaluation) -> Table:
    series: dict[tuple[str, str], list[RawReading]] = {}
    # The point's own readings come first.
    for reading in sorted(
        report.readings, key=lambda r: not isinstance(session.definition.cell(r.name), Column)
    ):
        cell = session.definition.cell(reading.name)
        if cell is None or reading.run not in ("", evaluation.run):
            continue
        is_here = reading.row == evaluation.point.id and reading.channel in ("", evaluation.channel)
        if is_here or not isinstance(cell, Column):
            row = f": {_(cell.rows[reading.row])}" if isinstance(cell, Test) and cell.rows else ""
            unit = cell.unit or report.section_of(evaluation.point).unit
            series.setdefault((_(cell.title) + row, unit), []).append(reading)
    table = Table([Head(_("What")), Head(_("Readings")), Head(_("Unit"))])
    for (title, unit), readings in series.items():
        if choices := choices_in(session, readings[0].slot):
            table.add(title, choices[readings[0].value], "")
            continue
        counted = [figure(r.value) for r in readings if not r.excluded_because]
        notes = [
            f"{figure(r.value)} ({_('excluded')}): {r.excluded_because}"
            for r in readings
            if r.excluded_because
        ]
        notes += [f"{figure(old)} → {figure(r.value)}: {why}" for r in readings for old, why in r.earlier]
        table.add(title, Cell("; ".join(counted), note="\n".join(notes)), unit)
    return table


def standards_behind(report: Report, evaluation: Evaluation) -> Table:
    titles = (_("Standard"), _("Certificate"), _("Input"), _("Piece"))
    figures = (Head(_("At"), numeric=True), Head(_("Correction"), numeric=True), Head(_("Unit")))
    table = Table([*map(Head, titles), *figures])
    for used in report.standards:
        named = (
            f"{used.description} {used.identifier}",
            Cell(f"{used.issuer} {used.number}", reverse("calibration", args=[used.calibration_id])),
        )
        own = [a for a in evaluation.applied_corrections if a.calibration_id == used.calibration_id]
        for applied in own:
            at, correction = shown(applied.at, 9, trimmed=True), shown(applied.correction, 6, trimmed=True)
            table.add(*named, applied.input, applied.piece, at, correction, applied.unit)
        if not own:
            table.add(*named, *[""] * 5)
    return table.without_empty_columns()
