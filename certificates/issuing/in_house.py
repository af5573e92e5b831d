"""A certificate for one of the laboratory's own standards becomes that standard's calibration."""

from certificates.snapshot import Snapshot
from lab.accounts.models import User
from lab.documents.files import store
from lab.equipment.models import Calibration, Standard
from lab.equipment.services import save_calibration
from lab.measurements.report.as_standard import as_results


def enter_as_calibration(
    standard: Standard, snapshot: Snapshot, pdf: bytes, *, by: User
) -> Calibration | None:
    """Record the certificate as the standard's calibration.

    Returns None for characterised equipment, such as a bath: budgets use its characterisation instead.
    """
    if standard.kind == Standard.Kind.CHARACTERISED:
        return None
    report = snapshot.report
    calibration = Calibration(
        standard=standard,
        issuer=snapshot.laboratory.name,
        number=snapshot.number,
        calibrated_on=report.finished_on or report.measured_on,
        adjusted=bool(report.adjustment),
        in_house=True,
        scan=store(f"{snapshot.number}.pdf", pdf),
        stored_results=as_results(standard, report, report.final_run).to_data(),
    )
    calibration = save_calibration(calibration, by=by)
    calibration.relied_on.set({used.calibration_id for used in report.standards})
    return calibration
