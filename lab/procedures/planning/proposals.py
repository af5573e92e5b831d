"""A plan against what its procedure asks for: points that the pieces can make, and what is left to add."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from math import floor, log10

from django.utils.translation import gettext as _

from lab.equipment.models import Instrument
from lab.equipment.standards.contributions import choose_pieces
from lab.equipment.standards.references import Reference
from lab.procedures.format.definition import Definition
from lab.procedures.models import Version
from lab.procedures.planning.plans import Asked, Plan, Point, nominals_asked, pieces_of, tidy
from lab.refusal import Refusal
from lab.typed_numbers import converts
from lab.typesetting.figures import figure
from uncertainty import BudgetError
from uncertainty.rounding import significant
from uncertainty.units import convert

# How far a point that is a share of the range may move to suit the pieces, as a share of the range.
LEEWAY = 0.1
# How far a point converted from another unit may move to be round: 0.984 in to 1 in.
ROUNDING = 0.03
# Sets of pieces in the plan's unit: one list for each role whose pieces must make the points.
Sets = Sequence[Sequence[Reference]]


def proposed(
    texts: Sequence[str], definition: Definition, item: Instrument, unit: str, sets: Sets
) -> list[str]:
    """The nominal values for these points of a procedure, moved where need be to what the pieces make."""

    def possible(nominal: str) -> bool:
        try:
            Point(id=0, nominal=nominal).data_sheet(item, unit).require_in_range()
            for references in sets:
                choose_pieces(references, float(nominal), "")
        except (BudgetError, Refusal):
            return False
        return True

    asked = nominals_asked(texts, definition.unit, item, unit)
    nominals = [nominal for nominal, _is_share in asked]
    for index, (nominal, is_share) in enumerate(asked if sets else ()):
        if possible(nominal):
            continue
        near = _rounded(float(nominal)) if unit != definition.unit else []
        if is_share:
            near += _near(float(nominal), _span(item, unit), sets[0][0].calibration.results.unit, unit)
        nominals[index] = next((n for n in near if n not in nominals and possible(n)), nominal)
    return nominals


def _rounded(exact: float) -> list[str]:
    near = [tidy(Decimal(significant(exact, digits))) for digits in (1, 2, 3)]
    return [nominal for nominal in near if abs(float(nominal) - exact) <= ROUNDING * abs(exact)]


def _span(item: Instrument, unit: str) -> float:
    return convert(float(item.range_to) - float(item.range_from or 0), item.unit, unit, difference=True)


def _near(exact: float, span: float, marked_in: str, unit: str) -> Iterator[str]:
    """Round values in the unit that the pieces are marked in, the nearest first."""
    if not converts(unit, marked_in):
        return  # a unit with several meanings, which the worksheet points out
    centre, leeway = convert(exact, unit, marked_in), convert(span * LEEWAY, unit, marked_in, difference=True)
    if leeway <= 0:
        return
    power = floor(log10(leeway))
    steps = [10.0 ** (power + shift) for shift in (1, 0, -1)]
    values = {tidy((round(centre / step) + count) * step) for step in steps for count in range(-5, 6)}
    for value in sorted(
        map(float, values), key=lambda value: (round(abs(value - centre) / leeway, 9), value)
    ):
        if value > 0 and abs(value - centre) <= leeway:
            yield tidy(convert(value, marked_in, unit))


def points_asked(definition: Definition, item: Instrument, unit: str) -> int:
    """How many points the procedure asks for. It is 0 for a set of pieces, which has one for each piece."""
    if pieces_of(item, unit):
        return 0
    return len(nominals_asked(definition.points, definition.unit, item, unit))


@dataclass(frozen=True)
class Offer:
    """A `plan` that follows the procedure, and in words how it differs from the present one."""

    plan: Plan
    changes: list[str]


def offer(
    plan: Plan,
    version: Version,
    item: Instrument,
    unit: str,
    *,
    sets: Callable[[], Sets] = list,
    measured: Collection[int] = (),
) -> Offer | None:
    """For a plan that falls short of this version, or was set when the procedure asked for something else.

    `measured` has the ids of the points with readings, from which nothing is taken.
    """
    definition, points = version.definition, plan.points
    # A plan that does not record what was asked is taken to date from this procedure.
    then = plan.asked or Asked.by(version.procedure.versions.earliest("number").definition)
    changes, wanted = [], points_asked(definition, item, unit)
    if wanted and (len(points) < wanted or then.points != definition.points):
        pieces = sets()
        old, new = (
            proposed(texts, definition, item, unit, pieces) for texts in (then.points, definition.points)
        )
        given_up = set(map(Decimal, old)) - set(map(Decimal, new))
        gone = [p for p in points if Decimal(p.nominal) in given_up and p.id not in measured]
        added = [Point(id=0, nominal=nominal) for nominal in _lacking(new, points)]
        points = _merged([point for point in points if point not in gone], added)
        for template, listed in ((_("Add: %(points)s."), added), (_("Remove: %(points)s."), gone)):
            if listed:
                names = "; ".join(figure(point.nominal) for point in listed)
                changes.append(template % {"points": f"{names} {unit}"})
    repeats = dict(plan.repeats)
    for name, column in definition.columns.items():
        inherited = repeats[name] == then.repeats.get(name) and not measured
        if repeats[name] < column.repeats or (inherited and repeats[name] != column.repeats):
            changes.append(
                _("Repeats of “%(title)s”: %(new)d instead of %(old)d.")
                % {"title": _(column.title), "new": column.repeats, "old": repeats[name]}
            )
            repeats[name] = column.repeats
    return Offer(Plan(points=points, repeats=repeats), changes) if changes else None


def _lacking(nominals: Sequence[str], points: Sequence[Point]) -> Iterator[str]:
    """The nominal values that have no point yet. A value that is asked for twice needs two points."""
    present = [Decimal(point.nominal) for point in points]
    for nominal in nominals:
        with suppress(ValueError):
            present.remove(Decimal(nominal))
            continue
        yield nominal


def _merged(points: list[Point], added: list[Point]) -> list[Point]:
    """Add points, keeping a rising order. If the order is any other, the new ones go at the end."""

    def size(point: Point) -> Decimal:
        return Decimal(point.nominal)

    is_rising = all(part == sorted(part, key=size) for part in (points, added))
    return sorted(points + added, key=size) if is_rising else points + added
