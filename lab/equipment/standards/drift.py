"""A standard's drift, as a term of the budget. Its forecast is in lab.quality.drift."""

from collections.abc import Callable
from itertools import pairwise
from math import inf

from django.utils.translation import gettext as _

from lab.equipment.datasheet import NoData
from lab.equipment.standards.corrections import Correction, Corrections
from lab.equipment.standards.interpolation import same
from lab.equipment.standards.references import Reference
from lab.equipment.standards.terms import DIVISORS, DRIFT, Term


def earlier_correction_of(reference: Reference, piece: Correction) -> Callable[[Corrections], float | None]:
    """A function that finds this piece's correction in an earlier certificate.

    A piece is matched by its marking, or as the only one of its size whose marking has changed.
    """

    def alike(certificate: Corrections) -> dict[str, float]:
        return {p.name: p.correction for p in certificate.points if same(p.nominal, piece.nominal)}

    def earlier(certificate: Corrections) -> float | None:
        now, then = alike(reference.corrections[0]), alike(certificate)
        gone, new = then.keys() - now.keys(), now.keys() - then.keys()
        return then.get(piece.name, then[gone.pop()] if len(gone) == len(new) == 1 else None)

    return earlier


def drift_terms(
    reference: Reference,
    x: float,
    correction_in: Callable[[Corrections], float | None],
    *,
    specification_counted: bool,
) -> list[Term]:
    """One term, or none where a specification covers the drift and the budget counts it already."""
    if not reference.function.specification_covers_drift:
        return [_observed_or_stated(reference, x, correction_in)]
    if specification_counted:
        return []
    text, unit = reference.data_sheet(x).specification()
    origin = f"{reference.function.identifier} · {text} {unit}".strip()
    return [Term(DRIFT, reference.size(text, x, unit) / DIVISORS["rectangular"], origin, inf, "rectangular")]


def _observed_or_stated(
    reference: Reference, x: float, correction_in: Callable[[Corrections], float | None]
) -> Term:
    """The largest change between successive certificates, or the stated limit; given both, the larger."""
    function = reference.function
    found = zip(reference.history, map(correction_in, reference.corrections), strict=True)
    known = [
        (calibration.calibrated_on, correction) for calibration, correction in found if correction is not None
    ]
    candidates = [
        Term(
            DRIFT,
            abs(new - old) / DIVISORS["rectangular"],
            f"{function.identifier} · {then} → {now}",
            inf,
            "rectangular",
        )
        for (now, new), (then, old) in pairwise(known)
    ]
    if function.drift_limit:
        shape = reference.standard.drift_distribution
        u = reference.size(function.drift_limit, x) / DIVISORS[shape]
        candidates.append(Term(DRIFT, u, f"{function.identifier} · {function.drift_limit}", inf, shape))
    if not candidates:
        raise NoData(
            _(
                "%(standard)s has no earlier certificate for this point, so its drift is unknown. "
                "State its drift limit, or enter an earlier certificate."
            )
            % {"standard": reference.name}
        )
    return max(candidates, key=lambda term: term.u)
