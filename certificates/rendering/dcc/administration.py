"""Who calibrated what, for whom and when, and what the certificate declares."""

from collections.abc import Iterator
from functools import cache
from importlib.resources import files

from django.utils.translation import gettext as _

from certificates.rendering.dcc import verdicts
from certificates.rendering.dcc.elements import (
    Child,
    Element,
    clean,
    dcc,
    group,
    identification,
    leaf,
    name,
    quantity,
    real,
    statement,
    text,
)
from certificates.snapshot import Person, Replaced, Snapshot
from lab.documents.dcc import vocabulary
from lab.documents.dcc.units import definition, to_dsi
from lab.measurements.evaluation import known_errors
from lab.measurements.report.contents import FunctionRange, Item, Party, Report
from lab.measurements.report.printed import statements
from lab.measurements.report.printed.particulars import on_the_cover
from lab.typesetting.texts import translated
from uncertainty.version import VERSION

# ISO 3166 keeps this code free for users, and it is the usual one for a country that is not known.
UNKNOWN_COUNTRY = "ZZ"


def administrative_data(snapshot: Snapshot, results: Element) -> Element:
    laboratory, report = snapshot.laboratory, snapshot.report
    items = _items(report)
    software = dcc("software", name("Traza"), leaf("release", VERSION), leaf("type", "application"))
    return dcc(
        "administrativeData",
        dcc("dccSoftware", software),
        _core(snapshot),
        items,
        dcc(
            "calibrationLaboratory",
            leaf("calibrationLaboratoryCode", laboratory.accreditation_number if report.in_scope else ""),
            _contact("contact", laboratory),
        ),
        dcc("respPersons", *_people(snapshot)),
        _contact("customer", report.customer or laboratory),
        dcc("statements", *_statements(snapshot), *_barred_units(items, results)),
    )


@cache
def _country(time_zone: str) -> str:
    """The laboratory's address is free text, but its time zone names one country."""
    table = files("tzdata").joinpath("zoneinfo/zone.tab").read_text(encoding="utf-8")
    rows = (line.split("\t") for line in table.splitlines() if not line.startswith("#"))
    return next((row[0] for row in rows if row[2] == time_zone), UNKNOWN_COUNTRY)


def _core(snapshot: Snapshot) -> Element:
    report, replaced, language = snapshot.report, snapshot.replaces, snapshot.layout.language[:2]
    return dcc(
        "coreData",
        leaf("countryCodeISO3166_1", _country(snapshot.laboratory.time_zone)),
        leaf("usedLangCodeISO639_1", language),
        leaf("mandatoryLangCodeISO639_1", language),
        leaf("uniqueIdentifier", clean(snapshot.number) or _("(draft, not valid)")),
        group(
            "identifications",
            identification("calibrationLaboratory", report.reference, _("Measurement")),
            identification("customer", report.order_reference, _("Customer's order"), "basic_orderNo"),
        ),
        leaf("receiptDate", report.received_on),
        leaf("beginPerformanceDate", report.measured_on),
        leaf("endPerformanceDate", report.finished_on or report.measured_on),
        leaf("performanceLocation", "other" if clean(report.place) else "laboratory"),
        leaf("issueDate", snapshot.issued_on),
        *(_replacement(replaced) if replaced else ()),
    )


def _replacement(replaced: Replaced) -> Iterator[Element]:
    yield dcc(
        "reportAmendedSubstituted",
        leaf("typeOfChange", "substituted"),
        leaf("replacedUniqueIdentifier", replaced.number),
    )
    yield dcc(
        "previousReport",
        name(f"{replaced.number}.pdf", "referral"),
        leaf("referralID", replaced.number),
        leaf("procedure", "SHA256"),
        leaf("value", replaced.pdf_sha256),
    )


def _items(report: Report) -> Element:
    item = report.item
    known_by = group(
        "identifications",
        identification("manufacturer", item.serial, _("Serial number"), "basic_serialNo"),
        identification("owner", item.tag, _("Owner's tag")),
    )
    if known_by is None:
        measurement = identification("calibrationLaboratory", report.reference or "–", _("Measurement"))
        known_by = dcc("identifications", measurement)
    quantities = [
        size
        for section in report.sections
        if section.function_range
        for size in _sizes(translated(section.method.section_title), section.function_range)
    ]
    is_whole = not any(section.function_range for section in report.sections)
    return dcc(
        "items",
        dcc(
            "item",
            name(item.description),
            text("description", item.condition),
            group("manufacturer", text("name", item.maker)),
            leaf("model", item.model),
            known_by,
            group("itemQuantities", *(_sizes("", item) if is_whole else quantities)),
        ),
    )


def _sizes(section: str, own: Item | FunctionRange) -> Iterator[Element]:
    for title, size, difference, ref in [
        (_("Range from"), own.range_to and (own.range_from or "0"), False, "basic_measurementRangeMin"),
        (_("Range to"), own.range_to, False, "basic_measurementRangeMax"),
        (_("Resolution"), own.resolution, True, "basic_measurementRangeScaleInterval"),
    ]:
        if size:
            figure = real(size, to_dsi(own.unit, difference=difference))
            yield quantity(f"{section}: {title}" if section else title, figure, ref=ref, tag="itemQuantity")


def _contact(tag: str, party: Party) -> Element:
    """An address is free text, and is not guessed apart into street and city."""
    return dcc(tag, name(party.name), dcc("location", name(f"{party.address}\n{party.contact}", "further")))


def _people(snapshot: Snapshot) -> list[Element]:
    def responsible(person: Person, role: str, signs: bool) -> Element:
        return dcc(
            "respPerson",
            dcc("person", name(person.name)),
            text("description", person.job_title),
            leaf("role", role),
            leaf("mainSigner", "true" if signs else ""),
        )

    people = [responsible(snapshot.approved_by, _("Authorised by"), True)] if snapshot.approved_by else []
    people += [responsible(person, _("Measured by"), False) for person in snapshot.measured_by]
    return people or [dcc("respPerson", dcc("person", name(snapshot.laboratory.name)))]


def _statements(snapshot: Snapshot) -> Iterator[Child]:
    laboratory, report, agreed = snapshot.laboratory, snapshot.report, snapshot.report.agreed
    if laboratory.is_demonstration:
        yield statement("", _("Demonstration: the laboratory, its customers and these results are invented."))
    yield statement(
        "",
        _(
            "The results relate only to the item calibrated, at the time and in the conditions of the "
            "calibration. This certificate may be reproduced only in full, unless the laboratory approves "
            "otherwise in writing."
        ),
    )
    if report.in_scope:
        accredited = _("Accredited by %(body)s to ISO/IEC 17025") % {"body": laboratory.accreditation_body}
        yield statement(_("Accreditation"), accredited, laboratory.accreditation_number)
    if replaced := snapshot.replaces:
        yield statement(
            _("Amendment"),
            _("This certificate replaces %(number)s, issued on %(date)s.")
            % {"number": replaced.number, "date": replaced.issued_on.isoformat()},
            replaced.reason,
            *(f"{what}: {old or '–'} → {new or '–'}" for what, old, new in replaced.changes),
            ref="traza_amendment",
        )
    yield statement(_("Place of calibration"), report.place)
    particulars = {particular.key: particular for particular in on_the_cover(report)}
    if clean((supplied := particulars["supplied"]).text):
        yield statement(supplied.label, supplied.text, supplied.note, ref="traza_suppliedByCustomer")
    if report.standards:
        yield statement(
            _("Traceability"),
            _("The results are metrologically traceable through the certificates of these standards."),
            *(
                f"{used.description} {used.identifier}: {used.issuer} {used.number}"
                for used in report.standards
            ),
        )
    for error in report.errors_used:
        yield statement(_("Error found in a standard"), known_errors.statement(error), ref="traza_errorFound")
    if rule := statements.rule(report):
        agreement = [leaf("date", agreed.on)]
        if clean(agreed.by):
            agreement.append(_contact("respAuthority", Party(name=agreed.by, address="", contact="")))
        yield statement(_("Conformity"), rule, ref=vocabulary.CONFORMITY, then=agreement)
    yield from verdicts.of_the_item(report)
    if agreed.next_due:
        due = particulars["due"]
        yield statement(
            due.label, due.note, ref=vocabulary.RECALIBRATION, then=[leaf("date", agreed.next_due)]
        )
    for note in statements.dead_channels(report):
        yield statement("", note, ref="traza_channelNotCalibrated")
    yield statement(_("Remarks"), report.remarks)
    yield statement("", snapshot.layout.wording)
    yield statement(_("Verification"), snapshot.verification_url, ref="traza_verification")


def _barred_units(*parts: Element) -> Iterator[Element]:
    """PTB's rules ask that every unit outside the SI be declared."""
    tags = [f"{{{vocabulary.SI}}}{tag}" for tag in ("unit", "unitXMLList")]
    units = {unit for part in parts for found in part.iter(*tags) for unit in (found.text or "").split()}
    for unit in sorted(unit for unit in units if unit.startswith("|")):
        meaning = definition(unit) or _("A conventional scale, which does not convert to SI units.")
        yield dcc("statement", leaf("nonSIDefinition", meaning), leaf("nonSIUnit", unit))
