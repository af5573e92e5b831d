"""Everything that a certificate prints, with every budget, frozen when it is issued."""

from datetime import date
from typing import Literal

from lab.accounts.models import Laboratory, User
from lab.measurements.report import Party, Report
from lab.stored import Document


class Issuer(Party):
    accreditation_body: str
    accreditation_number: str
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


class Snapshot(Document):
    format: Literal[1] = 1
    # Empty on the draft that a reviewer reads.
    number: str
    issued_on: date
    laboratory: Issuer
    measured_by: list[Person]
    approved_by: Person | None
    self_approved: bool
    # Why the reviewer accepted points that Monte Carlo did not validate.
    acknowledgement: str
    report: Report
