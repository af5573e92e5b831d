"""Which of a failed standard's calibrations the error found speaks for."""

from certificates.impact.shifting import Shift
from certificates.in_house import as_results
from certificates.models import listed
from lab.equipment.models import Calibration, Failure
from lab.equipment.results import CertifiedResults
from lab.measurements.models import Run


def shifts_of(failure: Failure) -> dict[int, Shift | None]:
    """By calibration. What a certificate found says nothing of the standard across an adjustment."""
    calibrations, shown_by = list(failure.standard.calibrations.all()), failure.found_in
    found = Shift(failure.found, on_top=False) if failure.found else None
    if shown_by is None:
        return {calibration.pk: found for calibration in calibrations}
    adjustments = {c.calibrated_on for c in calibrations if c.adjusted and not c.void_because}
    before = _as_found(shown_by)

    def shift(calibration: Calibration) -> Shift | None:
        first, last = sorted((calibration.calibrated_on, shown_by.calibrated_on))
        between = {day for day in adjustments if first < day <= last}
        if between == {shown_by.calibrated_on} and before:
            return Shift(before, on_top=False)
        return None if between else found

    return {calibration.pk: shift(calibration) for calibration in calibrations}


def _as_found(calibration: Calibration) -> CertifiedResults | None:
    """Only the laboratory's own certificates keep the results from before an adjustment."""
    certificate = listed("snapshot_text").filter(calibration=calibration).first()
    if certificate is None or not calibration.adjusted:
        return None
    return as_results(calibration.standard, certificate.snapshot.report, Run.AS_FOUND)
