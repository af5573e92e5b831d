"""The language, decimal mark and letterhead in which a certificate is set."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.utils import translation
from django.utils.formats import get_format

from certificates.models import CertificateSettings
from certificates.snapshot import Layout
from lab.documents.models import StoredFile
from lab.equipment.models import Customer
from lab.typesetting.figures import decimal_mark


def layout_for(settings: CertificateSettings, customer: Customer | None) -> Layout:
    language = (customer and customer.language) or settings.language
    return Layout(
        language=language,
        decimal_mark=(customer and customer.decimal_mark) or get_format("DECIMAL_SEPARATOR", language),
        paper=settings.paper,
        logo=_hash_of(settings.logo_id),
        accreditation_mark=_hash_of(settings.accreditation_mark_id),
        wording=getattr(settings, f"wording_{language}"),
        budget_annex=settings.budget_annex,
        validation_annex=settings.validation_annex,
    )


def _hash_of(file: int | None) -> str:
    return StoredFile.objects.values_list("sha256", flat=True).get(pk=file) if file else ""


def images_of(layout: Layout) -> dict[str, bytes]:
    wanted = [digest for digest in (layout.logo, layout.accreditation_mark) if digest]
    return {file.sha256: bytes(file.content) for file in StoredFile.objects.filter(sha256__in=wanted)}


@contextmanager
def set_as(layout: Layout) -> Iterator[None]:
    """The certificate is the customer's: the reviewer's own language has no say in it."""
    with translation.override(layout.language), decimal_mark(layout.decimal_mark):
        yield
