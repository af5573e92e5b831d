"""Finds the budgets whose units or sizes release 0.1.0 read differently from today's engine."""

import re
from collections.abc import Iterator

from uncertainty import Budget, BudgetError
from uncertainty.sizes import resolve_size
from uncertainty.sources import SOURCE_KEYS
from uncertainty.thousands import with_decimal_points
from uncertainty.units import parse_unit

# Spellings that it took for other units, beside those that are ambiguous or have a qualifier such as (g).
_RESPELT = re.compile(
    r"(?<![^\W\d])(?:(?:da|[hMuµμ])Nm|Nm\^?[3³]|[muµμ]Pas|[mµμ][°º]C|[kMµμ] \w+|m ?ca|(?:mm|cm|in) hg|"
    r"(?:ft|in) ?(?:lb|oz)s?|fl oz|%\s*rF|[RH][HR]\s*%|centigrade|kilos|m?amps|mcd|hs|ph)(?![^\W\d])"
)
_UNIT_IN_SIZE = re.compile(r"\d\s*([^\d\s+.,][^+]*?)\s*(?=$|\+|\bof\b|\bdel?\b)")


def _sizes(budget: Budget) -> Iterator[tuple[str, str | None]]:
    """Each size that is written as text, with the unit that it is converted to."""
    for given in budget.inputs.values():
        for source in (given, *given.sources):
            written = (getattr(source, key) for key in SOURCE_KEYS - {"name", "description"})
            yield from ((size, given.unit) for size in written if isinstance(size, str) and _has_digit(size))
    yield from ((o.minimum_U, o.unit) for o in budget.outputs.values() if isinstance(o.minimum_U, str))


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _is_misread(text: str) -> bool:
    try:
        unit = parse_unit(text)
    except BudgetError:
        return False
    return bool(unit.is_unclear or unit.qualifier or _RESPELT.search(text))


def has_misread_unit(budget: Budget) -> bool:
    units = [given.unit for given in budget.inputs.values()] + [o.unit for o in budget.outputs.values()]
    units += [unit for size, _unit in _sizes(budget) for unit in _UNIT_IN_SIZE.findall(size)]
    return any(_is_misread(unit) for unit in units if unit)


def has_misread_size(budget: Budget) -> bool:
    for size, unit in _sizes(budget):
        try:
            resolve_size(size, estimate=1, unit=unit)
        except BudgetError:
            return True
        if len(with_decimal_points(size)) < len(size):  # it has lost a thousands mark
            return True
    return False
