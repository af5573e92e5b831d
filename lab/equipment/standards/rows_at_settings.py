"""The part of a certificate that speaks for one function at one point's settings."""

from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

from lab.equipment.datasheet import figure_key
from lab.equipment.point_settings import Settings, breadth, holds, is_word, states
from lab.equipment.standards.certified_results import CertifiedPoint, CertifiedResults, Characteristic

Row = TypeVar("Row", CertifiedPoint, Characteristic)


def table_at(
    results: CertifiedResults, function: str, settings: Settings, required: Sequence[str] = ()
) -> CertifiedResults:
    """It is empty where the certificate has nothing to say. Rows must state the `required` settings."""
    table = results.functions.get(function) if function else results
    if table is None or (required and not table.bands):
        return results.emptied()
    if not table.bands:
        return table
    # In a table with frequencies, a row that has none is not a row for all of them.
    stated = [*required, *(text for text in settings.values() if _is_told_apart(text, table, settings))]

    def kept(rows: list[Row], place: Callable[[Row], Hashable]) -> list[Row]:
        holding = [r for r in rows if holds(r.band, settings) and all(states(r.band, s) for s in stated)]
        narrowest: dict[Hashable, Row] = {}
        for row in sorted(holding, key=lambda row: breadth(row.band)):
            narrowest.setdefault(place(row), row)
        return [row for row in holding if narrowest[place(row)] is row]

    points = kept(table.points, lambda point: (point.label, float(point.nominal)))
    characteristics = kept(table.characteristics, lambda row: (figure_key(row.name), float(row.at)))
    if not (points or characteristics):
        return table.emptied()
    set_to = sorted((point.set_to for point in points if point.set_to), key=float)
    covers = (set_to[0], set_to[-1]) if set_to else None
    return table.model_copy(update={"points": points, "characteristics": characteristics, "covers": covers})


def _is_told_apart(setting: str, table: CertifiedResults, settings: Settings) -> bool:
    """Words have no kinds, so a word counts only where a row holds for it."""
    bands = [band for band in table.bands if not is_word(setting) or holds(band, settings)]
    return any(states(band, setting) for band in bands)
