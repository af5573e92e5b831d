"""What standards contribute to a budget at one point: a correction, and the terms of its uncertainty."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import fsum, inf, sqrt

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.equipment.corrections import Correction, Corrections
from lab.equipment.datasheet import NoData
from lab.equipment.interpolation import Interpolated, same
from lab.equipment.models import Standard
from lab.equipment.pieces import fewest_pieces
from lab.equipment.references import Reference
from lab.pages.tables import figure
from lab.refusal import Refusal
from lab.searching import fold

CERTIFICATE, INTERPOLATION, DRIFT = (
    gettext_noop("certificate"),
    gettext_noop("interpolation"),
    gettext_noop("drift"),
)
DIVISORS = {"rectangular": sqrt(3), "triangular": sqrt(6)}
# A reference that reads −20.03 °C at a table's last point, −20 °C, is not outside its range.
OVERSHOOT = 0.05

Piece = tuple[Reference, Correction]


@dataclass(frozen=True)
class Term:
    """`origin` names records and dates only, so that a budget is the same in every language."""

    name: str
    u: float
    origin: str
    dof: float = inf
    distribution: str = "normal"


@dataclass(frozen=True)
class Contribution:
    nominal: float
    correction: float
    terms: list[Term]


def choose_pieces(references: Sequence[Reference], nominal: float, named: str) -> list[Piece]:
    """The pieces named, as in "100 + 50", or else the fewest that make up the nominal value."""
    stock = [(reference, piece) for reference in references for piece in reference.corrections[0].points]
    where = {"nominal": figure(f"{nominal:.12g}"), "unit": references[0].unit}
    if not named:
        found = fewest_pieces([piece.nominal for _r, piece in stock], nominal)
        if found is None:
            raise Refusal(
                _(
                    "No pieces of %(standards)s add up to %(nominal)s %(unit)s. "
                    "Change the point, name its pieces, or add a standard."
                )
                % {**where, "standards": ", ".join(str(reference.standard) for reference in references)}
            )
        return [stock[index] for index in found]
    pieces = [stock.pop(_find(stock, name.strip())) for name in named.split("+")]
    if not same(fsum(piece.nominal for _r, piece in pieces), nominal):
        raise Refusal(
            _("The pieces %(pieces)s do not add up to %(nominal)s %(unit)s.") % {**where, "pieces": named}
        )
    return pieces


def _find(stock: Sequence[Piece], name: str) -> int:
    wanted = fold(name).replace(",", ".")
    for index, (reference, piece) in enumerate(stock):
        alone = len(reference.corrections[0].points) == 1
        names = {piece.name, f"{piece.nominal:.12g}", reference.standard.identifier if alone else piece.name}
        if wanted in {fold(known).replace(",", ".") for known in names}:
            return index
    raise Refusal(_("The chosen standards have no piece “%(name)s” left to use.") % {"name": name})


def from_pieces(pieces: Sequence[Piece]) -> Contribution:
    """Pieces used together are taken as fully correlated, so their uncertainties add (EURAMET cg-18)."""
    if not pieces:
        return Contribution(0, 0, [])
    certificates = [Term(CERTIFICATE, piece.u, reference.citation, piece.dof) for reference, piece in pieces]
    drifts = [_drift(reference, piece.nominal, _finder(piece)) for reference, piece in pieces]
    return Contribution(
        float(f"{fsum(piece.nominal for _r, piece in pieces):.15g}"),
        fsum(piece.correction for _r, piece in pieces),
        [_added(certificates), _added(drifts)],
    )


def _finder(piece: Correction) -> Callable[[Corrections], float | None]:
    def earlier(certificate: Corrections) -> float | None:
        alike = [other for other in certificate.points if same(other.nominal, piece.nominal)]
        named = [other for other in alike if other.name == piece.name]
        match = named or (alike if len(alike) == 1 and _unlabelled(alike[0], piece) else [])
        return match[0].correction if match else None

    return earlier


def _unlabelled(*pieces: Correction) -> bool:
    """A piece known only by its nominal value is the same piece when that is written 100 or 100.0."""
    return any(piece.name.replace(".", "").isdigit() for piece in pieces)


def _added(terms: Sequence[Term]) -> Term:
    shapes = {term.distribution for term in terms}
    return Term(
        terms[0].name,
        fsum(term.u for term in terms),
        "; ".join(dict.fromkeys(term.origin for term in terms)),
        min(term.dof for term in terms),
        shapes.pop() if len(shapes) == 1 else "rectangular",
    )


def covering(
    references: Sequence[Reference], nominal: float, x: float, characteristic: str = ""
) -> Reference:
    """The first standard whose range holds x, which is the reading made at the point `nominal`."""
    for reference in references:
        certificate = reference.corrections[0]
        if certificate.covers(x, characteristic):
            return reference
        if certificate.covers(nominal, characteristic):
            extent = certificate.extent(characteristic)
            end, inner = (extent[0], extent[:2][-1]) if x < extent[0] else (extent[-1], extent[-2:][0])
            if abs(x - end) <= OVERSHOOT * abs(end - inner):
                return reference
    reference = references[0]
    extent = reference.corrections[0].extent(characteristic)
    raise Refusal(
        _(
            "%(x)s %(unit)s is outside the range of %(standard)s, whose certificate covers "
            "%(low)s to %(high)s %(unit)s. Use another standard, or change the point."
        )
        % {
            "x": figure(f"{x:.9g}"),
            "unit": reference.unit,
            "standard": reference.standard,
            "low": figure(f"{extent[0]:.9g}"),
            "high": figure(f"{extent[-1]:.9g}"),
        }
    )


def from_scale(reference: Reference, nominal: float, x: float) -> Contribution:
    certified, found = reference.corrections[0].at(x)

    def earlier(certificate: Corrections) -> float | None:
        return (
            certificate.at(x)[0].correction if certificate.covers(x) or certificate.covers(nominal) else None
        )

    terms = [Term(CERTIFICATE, certified.u, reference.citation, certified.dof)]
    if found.scatter != 0:
        terms.append(interpolation_term(reference, found, x))
    return Contribution(x, certified.correction, [*terms, _drift(reference, x, earlier)])


def interpolation_term(reference: Reference, found: Interpolated, x: float) -> Term:
    if found.scatter is not None:
        return Term(INTERPOLATION, found.scatter, reference.citation, found.dof)
    standard = reference.standard
    if not standard.interpolation_limit:
        raise NoData(
            _(
                "%(standard)s is used between its certified points, and they cannot show how well they "
                "interpolate. State its interpolation limit, or have a polynomial fitted to more points."
            )
            % {"standard": standard}
        )
    u = reference.size(standard.interpolation_limit, x) / DIVISORS["rectangular"]
    return Term(
        INTERPOLATION, u, f"{standard.identifier} · {standard.interpolation_limit}", inf, "rectangular"
    )


def _drift(reference: Reference, x: float, correction_in: Callable[[Corrections], float | None]) -> Term:
    """The largest change between successive certificates, or the stated limit; given both, the larger."""
    standard = reference.standard
    found = zip(reference.history, map(correction_in, reference.corrections), strict=True)
    known = [
        (calibration.calibrated_on, correction) for calibration, correction in found if correction is not None
    ]
    candidates = [
        Term(
            DRIFT,
            abs(new - old) / DIVISORS["rectangular"],
            f"{standard.identifier} · {then} → {now}",
            inf,
            "rectangular",
        )
        for (now, new), (then, old) in pairwise(known)
    ]
    if standard.drift_limit:
        shape = standard.drift_distribution
        u = reference.size(standard.drift_limit, x) / DIVISORS[shape]
        candidates.append(Term(DRIFT, u, f"{standard.identifier} · {standard.drift_limit}", inf, shape))
    if not candidates:
        raise NoData(
            _(
                "%(standard)s has no earlier certificate for this point, so its drift is unknown. "
                "State its drift limit, or enter an earlier certificate."
            )
            % {"standard": standard}
        )
    return max(candidates, key=lambda term: term.u)


def are_pieces(references: Sequence[Reference]) -> bool:
    return references[0].standard.kind == Standard.Kind.PIECES
