"""The chain of calibrations from a standard up to the outside laboratories."""

from dataclasses import dataclass

from lab.equipment.models import Calibration


@dataclass(frozen=True)
class Link:
    calibration: Calibration
    above: list["Link"]


def chain_of(calibration: Calibration) -> Link:
    # It ends: a certificate can rely only on calibrations that were on record before it.
    above = calibration.relied_on.select_related("standard").order_by("pk")
    return Link(calibration, [chain_of(other) for other in above])
