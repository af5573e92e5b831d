"""What differs between two submissions, or between a certificate and its amendment, in the reader's words."""

from collections.abc import Iterator, Sequence
from datetime import date

from django.conf import settings
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from certificates.snapshot import Snapshot
from lab.audit.changes import Change, between
from lab.measurements.entry.worksheet import describe
from lab.measurements.models import MeasurementSession
from lab.measurements.report import statements, tables
from lab.measurements.report.contents import Party, Report
from lab.typesetting.figures import figure
from lab.typesetting.results import statement

Facts = Iterator[tuple[str, str]]


def in_print(old: Snapshot, new: Snapshot) -> list[Change]:
    def facts(snapshot: Snapshot) -> Facts:
        laboratory = snapshot.laboratory
        yield _("Laboratory"), _party(laboratory)
        accreditation = f"{laboratory.accreditation_body} {laboratory.accreditation_number}"
        yield _("Accreditation"), accreditation if snapshot.report.in_scope else ""
        yield _("Measured by"), ", ".join(person.name for person in snapshot.measured_by)
        yield _("Wording"), snapshot.layout.wording if one_language else ""
        yield _("Language"), dict(settings.LANGUAGES)[snapshot.layout.language]
        yield from _printed(snapshot.report, old.report, new.report)

    one_language = old.layout.language == new.layout.language
    return between(_by_name(facts(old)), _by_name(facts(new)))


def in_work(session: MeasurementSession, old: Report, new: Report) -> list[Change]:
    """The readings too, which no certificate prints."""
    slots = set(session.slots(dead_channels_too=True))

    def facts(report: Report) -> Facts:
        for reading in report.readings:
            name = (
                describe(session, reading.slot) if reading.slot in slots else _("A reading that was removed")
            )
            excluded = f" ({_('excluded')})" if reading.excluded_because else ""
            if reading.slot in slots or reading not in new.readings:
                yield name, figure(reading.value) + excluded
        yield from _printed(report, old, new)

    return between(_by_name(facts(old)), _by_name(facts(new)))


def _by_name(facts: Facts) -> dict[str, list[str]]:
    """Two points can have one name."""
    named: dict[str, list[str]] = {}
    for name, text in facts:
        named.setdefault(name, []).append(text)
    return named


def _day(day: date | None) -> str:
    return date_format(day) if day else ""


def _party(party: Party | None) -> str:
    return ", ".join(filter(None, (party.name, *party.address.splitlines(), party.contact))) if party else ""


def _printed(report: Report, *compared: Report) -> Facts:
    item, method = report.item, report.method
    yield _("Item"), item.description
    yield _("Maker and model"), f"{item.maker} {item.model}".strip()
    yield _("Serial number"), item.serial
    yield _("Owner's tag"), item.tag
    yield (
        _("Range"),
        item.range_to and f"{figure(item.range_from or 0)} … {figure(item.range_to)} {item.unit}",
    )
    yield _("Resolution"), item.resolution and f"{figure(item.resolution)} {item.unit}"
    yield _("Condition"), item.condition
    yield _("Customer"), _party(report.customer)
    yield _("Customer's order"), report.order_reference
    yield _("Data supplied by the customer"), report.supplied_data
    yield _("Date of receipt"), _day(report.received_on)
    yield (
        _("Date of calibration"),
        " – ".join(filter(None, map(_day, dict.fromkeys((report.measured_on, report.finished_on))))),
    )
    yield _("Place of calibration"), report.place
    yield _("Next calibration due"), _day(report.agreed.next_due)
    yield _("Procedure"), f"{method.code} v{method.version}"
    yield _("Departures from the procedure"), tables.departures(report)
    yield _("Adjustment or repair"), report.adjustment
    yield _("Decision rule"), statements.rule(report)
    if statements.rule(report):
        yield _("Agreed by"), f"{report.agreed.by}, {_day(report.agreed.on)}"
    yield _("Remarks"), report.remarks
    for ambient in report.environment:
        yield _(ambient.title), f"{figure(ambient.start)} → {figure(ambient.end)} {ambient.unit}"
    for used in report.standards:
        certificate = f"{used.issuer} {used.number}, {_day(used.calibrated_on)}"
        yield _("Standards"), f"{used.description} {used.identifier} ({certificate})"
    for error in report.errors_used:
        change = f"{figure(error.largest_change)} {error.unit}"
        yield (
            _("Error found in a standard"),
            f"{error.standard}: {change} ({error.shown_by or error.reference})",
        )
    for name, reason in report.dead_channels.items():
        yield _("Channels not calibrated"), f"{name}: {reason}"
    # Where only one of the two was adjusted, the other's results pair off with those as found.
    adjustment = next((other.adjustment for other in compared if other.adjustment), "")
    yield from _results(report.model_copy(update={"adjustment": adjustment}), compared)


def _results(report: Report, compared: Sequence[Report]) -> Facts:
    method = report.method
    with_pieces = any(len({used.role for used in r.standards}) < len(r.standards) for r in compared)
    for table in tables.test_tables(report):
        for row in table.typeset():
            yield f"{table.caption} {row[0].text}".strip(), " ".join(str(cell.text) for cell in row[1:])
    for curve in report.curves:
        name = f"{_('Curve')} {tables.group_title(report, curve.run, curve.channel)}".strip()
        yield name, "; ".join(map(figure, curve.coefficients))
        yield f"{name}, {_('Range').lower()}", f"{' … '.join(map(figure, curve.extent))} {curve.unit}"
        yield f"{name}, s", f"{figure(curve.residual_sd)} {curve.unit}"
    for evaluation in report.evaluations:
        place, output = tables.place_of(report, evaluation), evaluation.output
        for title, value in zip(method.figure_titles, evaluation.figures, strict=True):
            yield f"{_(title)}, {place}", f"{figure(value)} {report.unit}"
        marks = tables.marks_of(report, evaluation)
        yield (
            f"{_(method.result_title)}, {place}",
            f"{statement(output)}{marks}, k = {figure(output.reported.k)}",
        )
        yield f"p, {place}", f"{figure(output.reported.probability)} %"
        if with_pieces:
            yield f"{_('Standard')}, {place}", evaluation.measured_with
        if output.decision:
            verdict = tables.verdict_of(evaluation).text
            limits = f"{tables.limits_text(evaluation)} {output.unit or ''}".strip()
            yield f"{_('Conformity')}, {place}", f"{verdict} ({limits})"
