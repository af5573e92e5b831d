"""A standard as it stood on the day of a measurement."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from lab.equipment.datasheet import DataSheet
from lab.equipment.models import Calibration, Instrument, LogEntry, Standard
from lab.equipment.standards.corrections import Corrections
from lab.equipment.standards.errors_found import ErrorFound
from lab.refusal import Refusal
from uncertainty.units import convert


@dataclass
class Reference:
    """`history` starts with the calibration in force and goes back as far as the last adjustment.

    With `uses_errors_found`, those take the place of the certificate's results. The latest prevails.
    """

    standard: Standard
    history: list[Calibration]
    unit: str
    errors_found: Sequence[ErrorFound] = ()
    uses_errors_found: bool = False

    @property
    def errors_used(self) -> Sequence[ErrorFound]:
        return self.errors_found[::-1] if self.uses_errors_found else ()

    @property
    def calibration(self) -> Calibration:
        return self.history[0]

    @property
    def key(self) -> int:
        """The key of the calibration in force, or 0 for the sample one of a procedure's dry run."""
        return self.calibration.pk or 0

    @cached_property
    def corrections(self) -> list[Corrections]:
        return [Corrections(calibration.results, self.unit) for calibration in self.history]

    @property
    def citation(self) -> str:
        return f"{self.standard.identifier} · {self.calibration}"

    def data_sheet(self, x: float) -> DataSheet:
        return DataSheet(self.standard, convert(x, self.unit, self.standard.unit))

    def size(self, text: str, x: float) -> float:
        """One of the standard's stated limits at x."""
        return convert(self.data_sheet(x).size(text), self.standard.unit, self.unit, difference=True)


def reference_on(standard: Standard, day: date, unit: str) -> Reference:
    history = []
    for calibration in standard.calibrations.filter(void_because="", calibrated_on__lte=day):
        history.append(calibration)
        if calibration.adjusted:
            break
    if not history:
        raise Refusal(
            _("%(standard)s has no certificate dated on or before %(day)s. Enter its certificate.")
            % {"standard": standard, "day": date_format(day)}
        )
    return Reference(standard, history, unit)


def out_of_use(standard: Standard) -> list[str]:
    """Why the standard may not be used now."""
    reasons = []
    if standard.withdrawn_because:
        names = {"standard": standard, "reason": standard.withdrawn_because}
        reasons.append(_("%(standard)s is withdrawn: %(reason)s") % names)
    if standard.status in Instrument.IDLE:
        reasons.append(_("%(standard)s is out of service. Use another standard.") % {"standard": standard})
    return reasons


def reasons_unfit(reference: Reference, last_day: date) -> list[str]:
    """Why its certificate does not cover work that ends on this day."""
    standard, calibration = reference.standard, reference.calibration
    names = {"standard": standard, "due": date_format(calibration.due_on), "day": date_format(last_day)}
    reasons = []
    if calibration.due_on < last_day:
        reasons.append(
            _(
                "%(standard)s was overdue on %(day)s: its certificate ran out on %(due)s. "
                "Enter its new certificate, or use another standard."
            )
            % names
        )
    repairs = standard.log.filter(
        kind=LogEntry.Kind.REPAIRED, on__gt=calibration.calibrated_on, on__lte=last_day
    )
    if repairs.exists():
        reasons.append(
            _("%(standard)s was repaired or adjusted after its last calibration. Recalibrate it.") % names
        )
    return reasons
