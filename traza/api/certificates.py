"""Finding certificates and downloading their files."""

from datetime import date
from typing import Any

from django.db.models import F, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from ninja import Query, Router
from pydantic import Field

from certificates.models import Certificate, Status, in_status, listed
from certificates.views import issued
from lab.accounts.permissions import Request
from traza.api.schemas import Day, Id, Page, Search, Shown, Word, page

router = Router(tags=["Certificates"])


class CertificateShown(Shown):
    id: int
    number: str
    status: Status
    session: int = Field(validation_alias="session_id")
    instrument: int = Field(validation_alias="instrument_id")
    customer: int | None = Field(validation_alias="customer_id")
    customer_name: str
    item_name: str
    measured_on: date
    issued_on: date
    verdict: str = Field(description="The overall one, as left. `incomplete` if something was not judged.")
    replaces: int | None = Field(validation_alias="replaces_id")
    replaced_by: int | None
    pdf_sha256: str
    xml_sha256: str
    snapshot_sha256: str


class CertificateSearch(Search):
    number: Word | None = None
    status: Status | None = None
    instrument: Id | None = None
    customer: Id | None = None
    session: Id | None = None
    issued_since: Day | None = None
    issued_until: Day | None = None


def _all() -> QuerySet[Certificate]:
    found = listed().annotate(instrument_id=F("session__instrument"), replaced_by=F("replacement"))
    return found.order_by("sequence")


def _file(media_type: str) -> dict[str, Any]:
    return {"responses": {200: {"description": "The file as it was issued", "content": {media_type: {}}}}}


@router.get("/certificates", response=Page[CertificateShown])
def find_certificates(request: Request, search: Query[CertificateSearch]) -> dict[str, Any]:
    return page(
        request,
        _all().filter(in_status(search.status)) if search.status else _all(),
        search,
        CertificateShown.model_validate,
        number__iexact=search.number,
        session__instrument=search.instrument,
        customer=search.customer,
        session=search.session,
        issued_on__gte=search.issued_since,
        issued_on__lte=search.issued_until,
    )


@router.get("/certificates/{int:id}", response=CertificateShown)
def read_certificate(request: Request, id: int) -> CertificateShown:
    return CertificateShown.model_validate(get_object_or_404(_all(), pk=id))


@router.get("/certificates/{int:id}/pdf", summary="Download the PDF", openapi_extra=_file("application/pdf"))
def download_pdf(request: Request, id: int) -> HttpResponse:
    """The audit trail records it, as it does on the page."""
    return issued.pdf(request, id)


@router.get("/certificates/{int:id}/xml", summary="Download the XML", openapi_extra=_file("application/xml"))
def download_xml(request: Request, id: int) -> HttpResponse:
    """The Digital Calibration Certificate."""
    return issued.xml(request, id)


@router.get("/certificates/{int:id}/snapshot", openapi_extra=_file("application/json"))
def download_snapshot(request: Request, id: int) -> HttpResponse:
    """Everything that is printed, and every budget."""
    return issued.snapshot(request, id)
