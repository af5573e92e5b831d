"""The chosen columns as the rows of a standard's certificate."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from django.utils.translation import gettext as _

from lab.documents.tabular.notes import ranges
from lab.equipment.importing.dcc.series import Series, unit_for
from lab.equipment.point_settings import in_words, same_band
from lab.equipment.standards.certified_results import CertifiedPoint, Meaning
from lab.refusal import Refusal
from lab.typesetting.figures import figure
from uncertainty.rounding import last_place, to_place
from uncertainty.units import convert


@dataclass
class Points:
    rows: list[CertifiedPoint]
    result_unit: str
    uncertainty_unit: str
    used: list[Series]
    warnings: list[str] = field(default_factory=list)


def _uncertain(columns: Sequence[Series], result: Series) -> Series:
    others = [column for column in columns if column.uncertain and column is not result]
    if result.uncertain:
        return result
    if len(others) == 1:
        return others[0]
    if others:
        raise Refusal(
            _("These results have no uncertainty, and several other columns have. Choose one of those.")
        )
    raise Refusal(_("This table gives no uncertainty in a unit like the standard's, so it cannot be used."))


def take(
    columns: Sequence[Series],
    labels: Sequence[str],
    place: Series,
    result: Series,
    meaning: Meaning,
    unit: str,
    *,
    is_set: bool,
    bands: Sequence[str | None],
) -> Points:
    uncertain = _uncertain([column for column in columns if column is place or not column.is_derived], result)
    result_unit = unit if meaning == "value" else unit_for(result.figures, unit)
    points = Points([], result_unit, unit_for(uncertain.uncertain, unit), [place, result, uncertain])
    places = place.values(unit)
    counts, incomplete = Counter(zip(places, bands, strict=True)), []
    cells = zip(
        places,
        result.values(result_unit, difference=meaning != "value"),
        uncertain.uncertainties(points.uncertainty_unit),
        uncertain.uncertain,
        labels,
        bands,
        strict=True,
    )
    for number, (at, value, U, stated, label, band) in enumerate(cells, 1):
        if at is None or value is None or U is None or band is None or not stated.k:
            incomplete.append(number)
            continue
        # A marking would become the piece's name, so it is kept only where it tells two of a size apart.
        marking = label if is_set and counts[at, band] > 1 else ""
        points.rows.append(
            CertifiedPoint(
                label=marking, nominal=f"{at:f}", result=f"{value:f}", U=f"{U:f}", k=stated.k, band=band
            )
        )
    if incomplete:
        message = _("Rows that lack a figure or its uncertainty are left out: %(rows)s.")
        points.warnings.append(message % {"rows": ranges(incomplete)})
    if uncertain is not result:
        points.warnings.append(_("U is taken from “%(title)s”.") % {"title": uncertain.title})
    points.warnings += [column.note for column in (place, result) if column.note]
    if not is_set:
        by_setting: dict[str, list[CertifiedPoint]] = {}
        for row in points.rows:
            band = next((band for band in by_setting if same_band(band, row.band)), row.band)
            by_setting.setdefault(band, []).append(row)
        points.rows = [row for rows in by_setting.values() for row in _along_the_scale(rows, points, unit)]
        points.warnings = list(dict.fromkeys(points.warnings))
    return points


def _along_the_scale(rows: Sequence[CertifiedPoint], points: Points, unit: str) -> list[CertifiedPoint]:
    """The rows of one setting in rising order, with one result at each indication."""
    places = [Decimal(row.nominal) for row in rows]
    if places not in (sorted(places), sorted(places, reverse=True)):
        points.warnings.append(
            _(
                "The points were measured up and down, or out of order. Where two lie close together, a "
                "fitted polynomial serves better than straight lines between them."
            )
        )
    visits: dict[Decimal, list[CertifiedPoint]] = {}
    for at, row in zip(places, rows, strict=True):
        visits.setdefault(at, []).append(row)
    return [
        alike[0] if len(alike) == 1 else _mean(alike, points, unit) for _at, alike in sorted(visits.items())
    ]


def _mean(rows: Sequence[CertifiedPoint], points: Points, unit: str) -> CertifiedPoint:
    results = [Decimal(row.result) for row in rows]
    worst = max(rows, key=lambda row: float(row.U) / (float(row.k) or 1))
    words = {
        "at": " · ".join(filter(None, (f"{figure(worst.nominal)} {unit}", in_words(worst.band)))),
        "results": "; ".join(figure(row.result) for row in rows),
    }
    spread = convert(
        max(results) - min(results), points.result_unit, points.uncertainty_unit, difference=True
    )
    if spread > 2 * float(worst.U):
        raise Refusal(
            _(
                "The results at %(at)s (%(results)s) differ by more than their uncertainties, so no one "
                "figure can stand for them. Type the points that apply under “Enter a certificate”."
            )
            % words
        )
    points.warnings.append(
        _("%(at)s has several results (%(results)s). Their mean is taken, with the largest U.") % words
    )
    mean = to_place(sum(results) / Decimal(len(results)), min(map(last_place, results)) - 1)
    return worst.model_copy(update={"result": mean})
