"""Warnings about figures of a standard's certificate that are allowed but unlikely."""

from django.utils.translation import gettext as _

from lab.equipment import unclear_units
from lab.equipment.models import Calibration, Standard
from lab.equipment.standards.corrections import Corrections
from lab.equipment.standards.references import reference_on
from lab.unclear_units import questions_about

# A unit that is off by a prefix multiplies by 1000 a ratio that is seldom below 0.5.
MOST_CORRECTION_OVER_U = 500
MOST_U_OVER_RANGE = 0.05


def cautions_about(calibration: Calibration) -> list[str]:
    """All the warnings for the person who has just entered this certificate."""
    return [
        *unclear_units.in_certificate(calibration),
        *unlikely_figures(calibration),
        *unknown_drift(calibration.standard),
    ]


def unknown_drift(standard: Standard) -> list[str]:
    """A warning if it has neither a drift limit nor two certificates with no adjustment between."""
    latest = standard.calibrations.filter(void_because="").first()
    if standard.kind == Standard.Kind.CHARACTERISED or standard.drift_limit or latest is None:
        return []
    if len(reference_on(standard, latest.calibrated_on, standard.unit).history) > 1:
        return []
    if latest.adjusted:
        return [_("It was adjusted, so its drift is unknown. Edit the standard, and give a drift limit.")]
    return [_("One certificate shows no drift. Edit the standard, and give a drift limit.")]


def unlikely_figures(calibration: Calibration) -> list[str]:
    results = calibration.results
    if calibration.in_house or calibration.void_because or not results.points:
        return []
    if questions_about(unclear_units.units_of(calibration)):
        return []
    points = Corrections(results, results.unit).points
    farthest = max(abs(point.nominal) for point in points)
    if any(abs(point.correction) > MOST_CORRECTION_OVER_U * point.u for point in points):
        warning = _(
            "In certificate %(number)s a correction is hundreds of times its U. Check the units of both."
        )
    elif farthest and any(point.u > MOST_U_OVER_RANGE * farthest for point in points):
        warning = _("In certificate %(number)s a U is very large for the nominal values. Check its unit.")
    else:
        return []
    return [warning % {"number": calibration.number}]
