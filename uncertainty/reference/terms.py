"""A reference function in a model: its arguments' units are checked and converted, and its result has one."""

from collections.abc import Iterator, Sequence

from uncertainty.dimensions import ICE_POINT, Algebra, Term, unclear_number, water_column
from uncertainty.language.arguments import Argument
from uncertainty.messages import gettext_noop, refusal
from uncertainty.operations import LINEAR
from uncertainty.program import Step
from uncertainty.reference.table import ReferenceFunction
from uncertainty.rounding import brief
from uncertainty.units import Unit, parse_unit, refuse_doubtful


def call(algebra: Algebra, function: ReferenceFunction, terms: Sequence[Term]) -> Term:
    pairs = zip(function.arguments, terms, strict=True)
    step = function.expand(algebra.writer, [_converted(algebra, function, *pair) for pair in pairs])
    unit = parse_unit(function.result.unit)
    names = tuple(dict.fromkeys(name for term in terms for name in term.names))[:4]
    if unit.scale:
        return Term(step, Unit(unit.powers), names, scales=frozenset(["°C"]), scale="°C", added=1.0)
    return Term(step, unit, names)


def _converted(algebra: Algebra, function: ReferenceFunction, argument: Argument, term: Term) -> int:
    if term.is_number or (algebra.has_no_units and not term.unit.powers):
        return term.step
    wanted, factor = parse_unit(argument.unit), argument.factor_from(term.unit)
    if factor is None or (wanted.scale and algebra.is_marked_difference(term)):
        refuse_doubtful(term.unit)
        raise function.wrong_kind(argument, term.describe() if factor is None else f"{term.names[0]} (Δ)")
    if wanted.scale:
        return _in_celsius(algebra, term)
    if term.unit.dimension == wanted.dimension:
        algebra.doubt_factor(term, Term(term.step, wanted))
        algebra.cautions += water_column(term.unit, wanted)
    return algebra.writer.scaled(term.step, factor)


def _in_celsius(algebra: Algebra, term: Term) -> int:
    """Kelvins are absolute here. Where they could be a correction instead, the model is refused."""
    if term.scale in ("°C", "°F") and term.kelvins and not term.has_zero:
        raise refusal(
            gettext_noop(
                "It is unclear which of %(names)s is the temperature, and which are corrections. Give the "
                "corrections the unit Δ°C or Δ°F."
            ),
            names=", ".join(term.names),
        )
    if term.scale == "°C":
        return algebra.in_unit(term, parse_unit("K"))
    for number in () if term.scale else _numbers_added(algebra.writer.steps, term.step):
        if number and number not in ICE_POINT:  # whoever writes 20 + dT means 20 °C
            raise unclear_number(brief(number), term)
    return algebra.on_scale("celsius", term).step


def _numbers_added(steps: Sequence[Step], total: int) -> Iterator[float]:
    parts = {total}
    for index in range(total, -1, -1):
        if index in parts and steps[index].operation in LINEAR:
            parts.update(steps[index].operands)
    return (steps[index].constant for index in sorted(parts) if steps[index].operation == "constant")
