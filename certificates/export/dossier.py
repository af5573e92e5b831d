"""One download for an assessment: a period's certificates, and the records that they rely on."""

import json
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Any

from django.db.models import Max, Min, Q, QuerySet
from django.template.loader import render_to_string
from django.utils import timezone

from certificates.export.files import file_stem, files_of, index
from certificates.models import BULKY, Certificate, listed
from lab.accounts.models import Laboratory
from lab.audit.models import Event
from lab.documents.archives import Member
from lab.documents.files import safe_name
from lab.equipment.models import Calibration, Failure
from lab.measurements.models import MeasurementSession, Original
from lab.procedures.format import files as procedure_files
from lab.procedures.models import Version


def issued_between(since: date, until: date, *needed: str) -> QuerySet[Certificate]:
    return listed(*needed).filter(issued_on__range=(since, until)).order_by("sequence")


def members(since: date, until: date) -> Iterator[Member]:
    """The files of the dossier. They are chosen now, so one issued during the download is left out."""
    last = Certificate.objects.aggregate(last=Max("sequence"))["last"] or 0
    certificates = issued_between(since, until).filter(sequence__lte=last)
    context = {"laboratory": Laboratory.current(), "since": since, "until": until}
    readme = render_to_string("certificates/dossier.txt", context).encode()
    events = _events(certificates, since, until)

    def all_of_them() -> Iterator[Member]:
        yield "README.txt", readme
        yield "index.csv", index(certificates)
        for certificate in (
            issued_between(since, until, *BULKY).filter(sequence__lte=last).iterator(chunk_size=20)
        ):
            yield from _of_certificate(certificate)
        yield from _standards(certificates)
        for version in Version.objects.filter(pk__in=certificates.values("session__version")).order_by("pk"):
            name = safe_name(f"{version.pk} {version.code} v{version.number}")
            yield f"procedures/{name}.toml", procedure_files.write(version.definition).encode()
        yield (
            "audit-trail.jsonl",
            (text.encode() + b"\n" for text in events.values_list("text", flat=True).iterator()),
        )

    return all_of_them()


def _json(data: Any) -> bytes:
    return json.dumps(data, ensure_ascii=False, indent=1).encode()


def _of_certificate(certificate: Certificate) -> Iterator[Member]:
    folder, report = f"certificates/{file_stem(certificate)}", certificate.snapshot.report
    for name, content in files_of(certificate).items():
        yield f"{folder}/{name}", content
    for number, e in enumerate(report.evaluations, 1):
        point = e.point.section, e.point.nominal, report.section_of(e.point).unit, *e.point.settings.values()
        place = " ".join(filter(None, (e.run, e.channel, *point)))
        yield f"{folder}/budgets/{number:03} {safe_name(place)}.json", _json(e.budget.to_data())
    originals = Original.objects.filter(session=certificate.session_id).select_related("file").order_by("pk")
    imported, previewed = set(certificate.session.imports.values_list("file", flat=True)), []
    for number, original in enumerate(originals, 1):
        yield f"{folder}/originals/{number} {safe_name(original.file.name)}", bytes(original.file.content)
        if original.file_id not in imported:
            previewed.append(f"{number} {safe_name(original.file.name)}")
    if previewed:
        yield f"{folder}/originals/not-imported.txt", "\n".join([*previewed, ""]).encode()


def _standards(certificates: QuerySet[Certificate]) -> Iterator[Member]:
    """The files of each standard's calibration that was relied on, up to the outside laboratories."""
    found: set[int] = set()
    reviews = Failure.objects.filter(findings__certificate__in=certificates.values("pk"))
    level = Calibration.objects.filter(
        Q(certificates_resting__in=certificates.values("pk")) | Q(pk__in=reviews.values("found_in"))
    )
    while new := set(level.values_list("pk", flat=True)) - found:
        found |= new
        level = Calibration.objects.filter(supports__in=new)
    for key in sorted(found):
        calibration = Calibration.objects.select_related("standard", "scan").get(pk=key)
        folder = f"standards/{safe_name(f'{key} {calibration.standard.identifier} {calibration.number}')}"
        record = {
            "calibration_id": key,
            "standard": str(calibration.standard),
            **{
                name: str(getattr(calibration, name))
                for name in ("issuer", "number", "calibrated_on", "due_on")
            },
            "void_because": calibration.void_because,
            "relied_on": sorted(calibration.relied_on.values_list("pk", flat=True)),
            "results": calibration.stored_results,
        }
        yield f"{folder}/as-entered.json", _json(record)
        if calibration.scan:
            yield f"{folder}/certificate {safe_name(calibration.scan.name)}", bytes(calibration.scan.content)


def _events(certificates: QuerySet[Certificate], since: date, until: date) -> QuerySet[Event]:
    """The consecutive audit events that cover the period and all that happened to its certificates."""
    start, end = (
        timezone.make_aware(datetime.combine(day, time())) for day in (since, until + timedelta(days=1))
    )
    stretches = [
        Event.objects.filter(at__gte=start, at__lt=end),
        Event.objects.filter(
            subject_type=MeasurementSession._meta.label_lower, subject_id__in=certificates.values("session")
        ),
        Event.objects.filter(
            subject_type=Certificate._meta.label_lower, subject_id__in=certificates.values("pk")
        ),
    ]
    ends = [n for events in stretches for n in events.aggregate(Min("number"), Max("number")).values() if n]
    return Event.objects.filter(number__range=(min(ends, default=0), max(ends, default=0))).order_by("number")
