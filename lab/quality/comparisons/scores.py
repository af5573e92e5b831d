"""One result against its reference value: En, and z where the organiser gives a σ (ISO 13528)."""

from dataclasses import dataclass
from decimal import Decimal, localcontext

from lab.stored import Document
from uncertainty.numbers import EXACT
from uncertainty.rounding import to_place


class ComparedPoint(Document):
    """The laboratory's result at one point. The reference value and its U may come later."""

    label: str
    value: str
    U: str
    reference: str = ""
    U_reference: str = ""
    sigma: str = ""


@dataclass(frozen=True)
class Score:
    label: str
    difference: Decimal
    U: Decimal
    U_reference: Decimal
    En: Decimal
    z: Decimal | None

    @classmethod
    def of(cls, point: ComparedPoint) -> "Score":
        """Score one result. It works in decimal, so that an En of exactly 1 is satisfactory."""
        U, U_reference = Decimal(point.U), Decimal(point.U_reference)
        with localcontext(EXACT):
            difference = Decimal(point.value) - Decimal(point.reference)
            En = difference / (U * U + U_reference * U_reference).sqrt()
            z = difference / Decimal(point.sigma) if point.sigma else None
        return cls(point.label, difference, U, U_reference, En, z)

    @property
    def En_holds(self) -> bool:
        return self.En.copy_abs() <= 1

    @property
    def satisfactory(self) -> bool:
        return self.En_holds and (self.z is None or self.z.copy_abs() < 3)

    @property
    def questionable(self) -> bool:
        return self.satisfactory and self.z is not None and self.z.copy_abs() > 2


def score_text(score: Decimal, *limits: int) -> str:
    """Two decimals, or as many as it takes not to seem to lie on a limit."""
    for place in range(-2, -12, -1):
        text = to_place(score, place)
        if Decimal(text) == score or abs(Decimal(text)) not in limits:
            break
    return text
