"""Which sources are correlated with which (GUM 5.2)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from uncertainty import limits
from uncertainty.budget import Budget
from uncertainty.distributions import Floats
from uncertainty.inputs import Quantity
from uncertainty.messages import BudgetError, excerpt, gettext_noop, refusal, suggestion
from uncertainty.sources import Component

Pairs = dict[frozenset[Component], float]


@dataclass(frozen=True, eq=False)
class CorrelatedGroup:
    members: tuple[Component, ...]
    matrix: Floats
    # Whether all the members come from one set of simultaneous readings.
    simultaneous: bool


def label(component: Component) -> str:
    return excerpt(
        component.input if component.name == component.input else f"{component.input}.{component.name}"
    )


def is_possible(matrix: Floats) -> bool:
    return bool(np.linalg.eigvalsh(matrix)[0] > -1e-10)


def lower_factor(matrix: Floats) -> Floats:
    """Cholesky's factor, extended to the singular matrices that r = ±1 gives.

    Unlike an eigenvector's sign it is the same on every machine, so a seed gives the same draws everywhere.
    """
    remainder, factor = matrix.copy(), np.zeros_like(matrix)
    for column in range(len(matrix)):
        pivot = int(np.argmax(np.round(np.diag(remainder), 12)))
        if remainder[pivot, pivot] < 1e-12:
            break
        factor[:, column] = remainder[:, pivot] / math.sqrt(remainder[pivot, pivot])
        remainder -= np.outer(factor[:, column], factor[:, column])
    return factor


def _find(reference: str, quantities: Mapping[str, Quantity]) -> Component:
    if reference in quantities:
        found = list(quantities[reference].components)
    else:
        splits = [(reference[:i], reference[i + 1 :]) for i, c in enumerate(reference[:1000]) if c == "."]
        found = [c for a, b in splits if a in quantities for c in quantities[a].components if c.name == b]
    if len(found) == 1:
        return found[0]
    if found:
        raise refusal(
            gettext_noop(
                "The correlation names '%(name)s', which has several sources. Name one: %(choices)s."
            ),
            name=excerpt(reference),
            choices=", ".join(excerpt(f"{c.input}.{c.name}") for c in found[:10]),
        )
    if reference in quantities:
        raise refusal(
            gettext_noop("The correlation names '%(name)s', which is exact. Give it an uncertainty."),
            name=excerpt(reference),
        )
    raise refusal(
        gettext_noop("The correlation names '%(name)s', which is no input or source. %(hint)s"),
        name=excerpt(reference),
        hint=suggestion(
            reference, [label(c) for quantity in quantities.values() for c in quantity.components]
        ),
    )


def _too_many() -> BudgetError:
    return refusal(
        gettext_noop("More than %(limit)s sources are correlated. Model their common cause as an input."),
        limit=limits.CORRELATED_SOURCES,
    )


def _read_together(names: list[str], quantities: Mapping[str, Quantity]) -> Pairs:
    """The correlation of means of simultaneous readings (GUM 5.2.3)."""
    if len(names) > limits.CORRELATED_SOURCES:
        raise _too_many()
    series: dict[Component, Floats] = {}
    for name in names:
        components = quantities[name].components if name in quantities else ()
        if not components or components[0].sample is None:
            raise refusal(
                gettext_noop("'%(name)s' is listed as simultaneous, but is not an input with readings."),
                name=excerpt(name),
            )
        deviations = np.array(components[0].sample.deviations)
        series[components[0]] = deviations / (math.sqrt(components[0].sample.sum_of_squares) or 1.0)
    if len(series) < 2 or len({deviations.size for deviations in series.values()}) > 1:
        raise refusal(
            gettext_noop(
                "Simultaneous readings need two inputs or more, with as many readings each: %(counts)s."
            ),
            counts=", ".join(f"{excerpt(c.input)} ({deviations.size})" for c, deviations in series.items()),
        )
    return {
        frozenset((a, b)): min(1.0, max(-1.0, float(np.sum(series[a] * series[b]))))
        for a, b in combinations(series, 2)
    }


def correlated_groups(budget: Budget, quantities: Mapping[str, Quantity]) -> tuple[CorrelatedGroup, ...]:
    """The sets of sources that are linked by correlations, in an order that depends only on their names."""
    pairs: Pairs = {}

    def record(pair: frozenset[Component], r: float) -> None:
        if len(pair) < 2 or pairs.setdefault(pair, r) != r:
            raise refusal(
                gettext_noop(
                    "The correlation of %(names)s is given twice, or with itself. Remove one entry."
                ),
                names=", ".join(sorted(map(label, pair))),
            )

    for names in budget.simultaneous:
        for pair, r in _read_together(names, quantities).items():
            record(pair, r)
    together = set(pairs)
    for first, second, r in budget.correlations:
        record(frozenset((_find(first, quantities), _find(second, quantities))), r)

    linked: dict[Component, set[Component]] = {}
    for pair, r in pairs.items():
        a, b = pair
        if (r or pair in together) and a.u and b.u and b not in linked.get(a, ()):
            merged = linked.get(a, {a}) | linked.get(b, {b})
            linked.update(dict.fromkeys(merged, merged))
            if len(linked) > limits.CORRELATED_SOURCES:
                raise _too_many()

    ordered = [c for name in sorted(quantities) for c in quantities[name].components if c in linked]
    groups = []
    for members in dict.fromkeys(tuple(c for c in ordered if c in linked[first]) for first in ordered):
        matrix = np.array([[pairs.get(frozenset((a, b)), float(a is b)) for b in members] for a in members])
        if not is_possible(matrix):
            raise refusal(
                gettext_noop(
                    "No quantities can have the correlations given for %(names)s: their matrix is not "
                    "positive semi-definite. Check their signs, and give a coefficient for every pair."
                ),
                names=", ".join(map(label, members[:10])),
            )
        simultaneous = all(frozenset(pair) in together for pair in combinations(members, 2))
        groups.append(CorrelatedGroup(members, matrix, simultaneous))
    return tuple(groups)
