"""What a standard's certificate states, as it states it. Numbers are decimal text."""

from typing import Literal

from django.utils.translation import gettext_lazy as _

from lab.stored import Document
from uncertainty.units import parse_unit

Meaning = Literal["value", "error", "correction"]

MEANINGS = {
    "value": _("The true value"),
    "correction": _("Correction or deviation: true value − nominal or indication"),
    "error": _("Error: nominal or indication − true value"),
}
METHODS = {
    "table": _("Straight lines between the points"),
    "fit": _("A polynomial fitted to the points"),
    "curve": _("The curve that the certificate gives"),
}


def is_share(unit: str, *, of: str) -> bool:
    """Whether figures in this unit are shares of the nominal value, which is in the unit `of`."""
    return unit in ("%", "ppm") and "%" not in of and bool(parse_unit(of).dimension)


class CertifiedPoint(Document):
    """A piece, or a point of a scale: `nominal` is what the standard is marked with or indicates."""

    label: str = ""
    nominal: str
    result: str
    U: str
    k: str
    dof: str = ""
    mpe: str = ""

    @property
    def name(self) -> str:
        return self.label or self.nominal


class CertifiedCurve(Document):
    """result = Σ bᵢ(x − x_offset)ⁱ. `u_common` is the uncertainty that the fit does not hold."""

    coefficients: list[str]
    covariance: list[list[str]]
    x_offset: str = "0"
    residual_sd: str = ""
    dof: str = ""
    u_common: str = ""


class Characteristic(Document):
    """One figure of a characterisation, such as a bath's stability at 8 °C."""

    name: str
    at: str
    value: str


class CertifiedResults(Document):
    # No default: a wrong sign here would bias every later result.
    meaning: Meaning
    unit: str
    result_unit: str
    uncertainty_unit: str
    method: Literal["table", "fit", "curve"] = "table"
    degree: int | None = None
    points: list[CertifiedPoint] = []
    curve: CertifiedCurve | None = None
    characteristics: list[Characteristic] = []
    # The range covered, where it is not simply from the first point to the last.
    covers: tuple[str, str] | None = None
