"""The accredited scope: the least uncertainty that the laboratory may claim (ILAC P14)."""

from collections.abc import Sequence
from math import hypot

from lab.procedures.definition import Definition
from lab.procedures.models import ScopeEntry
from lab.searching import fold
from uncertainty.sizes import resolve_size
from uncertainty.units import convert, parse_unit


def cmc_of(entry: ScopeEntry, value: float) -> float:
    """The entry's CMC at a value, both in the entry's unit."""
    constant = resolve_size(entry.constant or 0, estimate=value, unit=entry.unit)
    share = resolve_size(f"{entry.share} of reading", estimate=value, unit=entry.unit) if entry.share else 0
    return float(f"{hypot(constant, share) if entry.combination == 'rss' else constant + share:.15g}")


def cmc_at(scope: Sequence[ScopeEntry], definition: Definition, value: float) -> float | None:
    """In the procedure's unit; None outside the scope. Where two ranges meet, the larger CMC holds."""
    dimension = parse_unit(definition.unit).dimension
    entries = [
        entry
        for entry in scope
        if fold(entry.quantity) == fold(definition.quantity) and parse_unit(entry.unit).dimension == dimension
    ]
    # A procedure with lines of its own is accredited for those alone.
    own = [entry for entry in entries if entry.procedure and entry.procedure.code == definition.code]
    found = []
    for entry in own or [entry for entry in entries if entry.procedure is None]:
        x = float(f"{convert(value, definition.unit, entry.unit):.13g}")
        if float(entry.range_from) <= x <= float(entry.range_to):
            found.append(convert(cmc_of(entry, x), entry.unit, definition.unit, difference=True))
    return max(found, default=None)


def current_scope() -> list[ScopeEntry]:
    return list(ScopeEntry.objects.select_related("procedure"))
