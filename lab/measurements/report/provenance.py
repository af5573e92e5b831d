"""The raw readings and the standards' certificates behind one result."""

from django.urls import reverse
from django.utils.translation import gettext as _

from lab.measurements.entry.cell_text import choices_in
from lab.measurements.models import MeasurementSession
from lab.measurements.report.contents import Evaluation, RawReading, Report
from lab.typesetting.figures import figure, shown
from lab.typesetting.tables import Cell, Head, Table


def readings_behind(session: MeasurementSession, report: Report, evaluation: Evaluation) -> Table:
    definition = session.definition
    series: dict[tuple[str, str], list[RawReading]] = {}
    for reading in report.readings:
        name, in_run = reading.name, reading.run == evaluation.run
        if column := definition.columns.get(name):
            if in_run and reading.row == evaluation.point.id and reading.channel in ("", evaluation.channel):
                series.setdefault((_(column.title), column.unit), []).append(reading)
        elif test := definition.tests.get(name):
            if in_run:
                row = f": {_(test.rows[reading.row])}" if test.rows else ""
                series.setdefault((_(test.title) + row, test.unit), []).append(reading)
        elif in_run or not reading.run:
            other = definition.conditions.get(name) or definition.parameters.get(name)
            if other:
                series.setdefault((_(other.title), other.unit), []).append(reading)
    table = Table([Head(_("What")), Head(_("Readings")), Head(_("Unit"))])
    for (title, unit), readings in sorted(
        series.items(), key=lambda item: item[1][0].name not in definition.columns
    ):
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
        table.add(
            title,
            Cell("; ".join(counted), note="\n".join(notes)),
            unit or report.section_of(evaluation.point).unit,
        )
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
        applied_corrections = [
            applied
            for applied in evaluation.applied_corrections
            if applied.calibration_id == used.calibration_id
        ]
        for applied in applied_corrections:
            at, correction = shown(applied.at, 9, trimmed=True), shown(applied.correction, 6, trimmed=True)
            table.add(*named, applied.input, applied.piece, at, correction, applied.unit)
        if not applied_corrections:
            table.add(*named, *[""] * 5)
    return table.without_empty_columns()
