"""The accredited scope: the least uncertainty that the laboratory may claim (ILAC P14)."""

from collections.abc import Sequence
from functools import cache
from math import hypot

from django.conf import settings as site
from django.utils import translation
from django.utils.translation import gettext_noop

from lab.equipment.point_settings import Settings, holds
from lab.procedures.format.sections import SectionDefinition
from lab.procedures.models import ScopeEntry
from lab.searching import fold
from lab.typesetting.texts import versions_of
from uncertainty.sizes import resolve_size
from uncertainty.units import convert, parse_unit

QUANTITIES = (
    gettext_noop("length"),
    gettext_noop("mass"),
    gettext_noop("temperature"),
    gettext_noop("pressure"),
    gettext_noop("DC voltage"),
    gettext_noop("AC voltage"),
    gettext_noop("DC current"),
    gettext_noop("AC current"),
    gettext_noop("force"),
    gettext_noop("torque"),
    gettext_noop("volume"),
    gettext_noop("resistance"),
    gettext_noop("frequency"),
    gettext_noop("humidity"),
)


def quantity_key(name: str) -> str:
    """A key for a quantity's name that is the same in English and Spanish."""
    folded = fold(versions_of(name)[0])
    return _english_names().get(folded, folded)


@cache
def _english_names() -> dict[str, str]:
    names: dict[str, str] = {}
    for code, _name in site.LANGUAGES:
        with translation.override(code):
            names |= {fold(translation.gettext(name)): fold(name) for name in QUANTITIES}
    return names


def cmc_of(entry: ScopeEntry, value: float) -> float:
    """The entry's CMC at a value, both in the entry's unit."""
    constant = resolve_size(entry.constant or 0, estimate=value, unit=entry.unit)
    share = resolve_size(f"{entry.share} of reading", estimate=value, unit=entry.unit) if entry.share else 0
    return float(f"{hypot(constant, share) if entry.combination == 'rss' else constant + share:.15g}")


def claims_nothing(entry: ScopeEntry) -> bool:
    """Whether its CMC is zero over the whole of its range."""
    return not any(cmc_of(entry, float(end)) for end in (entry.range_from, entry.range_to))


def cmc_at(
    scope: Sequence[ScopeEntry], definition: SectionDefinition, value: float, settings: Settings
) -> float | None:
    """In the procedure's unit; None outside the scope. Where two ranges meet, the larger CMC holds."""
    quantity, dimension = quantity_key(definition.quantity), parse_unit(definition.unit).dimension
    entries = [
        entry
        for entry in scope
        if quantity_key(entry.quantity) == quantity and parse_unit(entry.unit).dimension == dimension
    ]
    # A procedure with lines of its own is accredited for those alone.
    own = [entry for entry in entries if entry.procedure and entry.procedure.code == definition.code]
    found = []
    for entry in own or [entry for entry in entries if entry.procedure is None]:
        x = float(f"{convert(value, definition.unit, entry.unit):.13g}")
        if float(entry.range_from) <= x <= float(entry.range_to) and holds(entry.band, settings):
            found.append(convert(cmc_of(entry, x), entry.unit, definition.unit, difference=True))
    return max(found, default=None)


def current_scope() -> list[ScopeEntry]:
    return list(ScopeEntry.objects.select_related("procedure"))
