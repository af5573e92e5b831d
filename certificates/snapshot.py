"""Everything that a certificate prints, with every budget, frozen when it is issued."""

from datetime import date
from typing import Literal

from lab.accounts.models import Laboratory, User
from lab.measurements.report.contents import Party, Report
from lab.stored import Document


class Issuer(Party):
    accreditation_body: str
    accreditation_number: str
    time_zone: str = "UTC"
    is_demonstration: bool

    @classmethod
    def of(cls, laboratory: Laboratory) -> "Issuer":
        return cls(**{name: getattr(laboratory, name) for name in cls.model_fields})


class Person(Document):
    name: str
    job_title: str

    @classmethod
    def of(cls, user: User) -> "Person":
        return cls(name=user.name, job_title=user.job_title)


class Layout(Document):
    """How the certificate is set. The images are stored files, named by their SHA-256."""

    language: str = "en"
    decimal_mark: str = "."
    paper: str = "A4"
    logo: str = ""
    accreditation_mark: str = ""
    wording: str = ""
    budget_annex: bool = False
    validation_annex: bool = False


class Signer(Document):
    name: str
    fingerprint: str
    self_signed: bool


class Replaced(Document):
    """The certificate that an amendment replaces. Each change is what, the old text and the new."""

    number: str
    issued_on: date
    pdf_sha256: str
    reason: str
    changes: list[tuple[str, str, str]]


class Snapshot(Document):
    # 2 if its report has `sections`.
    format: Literal[1, 2] = 1
    # Empty on the draft that a reviewer reads.
    number: str
    issued_on: date
    laboratory: Issuer
    measured_by: list[Person]
    approved_by: Person | None
    self_approved: bool
    # Why the reviewer accepted points that Monte Carlo did not validate.
    acknowledgement: str
    layout: Layout = Layout()
    signer: Signer | None = None
    # Empty where the laboratory has no address that its customers can reach.
    verification_url: str = ""
    replaces: Replaced | None = None
    report: Report
