"""The law of propagation of uncertainty (GUM 5, G.4; JCGM 102 6.2)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from uncertainty.budget import Budget
from uncertainty.correlation import CorrelatedGroup, correlated_groups, lower_factor
from uncertainty.derivatives import Curvature, curvature, gradient, varying_steps
from uncertainty.distributions import Floats
from uncertainty.inputs import Quantity, about_input, resolve_inputs
from uncertainty.messages import excerpt, gettext_noop, refusal
from uncertainty.model import about_output, compile_budget
from uncertainty.sources import Component

Contributions = Mapping[Component, float]


@dataclass(frozen=True)
class Propagated:
    """One output by the law of propagation."""

    name: str
    value: float
    noise: float
    # For every input that the output depends on; None where it is infinite or undefined.
    sensitivities: Mapping[str, float | None]
    # Signed, c·u, for every source of those inputs.
    contributions: Contributions
    # Each source's part of the first-order variance, with half of each covariance term it takes part in.
    variances: Contributions
    first_order_u: float
    # With the higher-order terms; None where they do not exist or outweigh the first order negatively.
    second_order_u: float | None
    # At the order that the budget asks for.
    u: float
    dof: float
    linear: bool
    near_corner: bool


def effective_dof(terms: Sequence[tuple[float, float]]) -> float:
    """Welch-Satterthwaite degrees of freedom of independent (variance, dof) terms (GUM G.4.1)."""
    total = math.fsum(variance for variance, _ in terms)
    weight = math.fsum((variance / total) ** 2 / dof for variance, dof in terms) if total else 0.0
    return 1 / weight if weight > 1e-300 else math.inf


class Propagation:
    """A budget, checked and resolved, with every output propagated. Raises BudgetError."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.quantities: Mapping[str, Quantity] = resolve_inputs(budget)
        self.program = compile_budget(budget)
        self.groups: tuple[CorrelatedGroup, ...] = correlated_groups(budget, self.quantities)
        self.correlated = {member for group in self.groups for member in group.members}
        self.values = self.program.run({name: quantity.value for name, quantity in self.quantities.items()})
        self.uncertain = [name for name in self.program.inputs if not self.quantities[name].is_exact]
        self.varies = varying_steps(self.program, self.values, set(self.uncertain))
        self.outputs = {name: self._propagate(name, step) for name, step in self.program.outputs.items()}

    def _coupled(self, contributions: Contributions) -> dict[Component, float]:
        """The correlation matrix times the contributions."""
        coupled = dict(contributions)
        for group in self.groups:
            vector = np.array([contributions.get(member, 0.0) for member in group.members])
            coupled.update(zip(group.members, (group.matrix * vector).sum(axis=1).tolist(), strict=True))
        return coupled

    def input_u(self, name: str) -> float:
        own = {component: component.u for component in self.quantities[name].components}
        coupled = own if self.correlated.isdisjoint(own) else self._coupled(own)
        return math.sqrt(max(0.0, math.fsum(u * coupled[component] for component, u in own.items())))

    def correlation(self, first: Propagated, second: Propagated) -> float | None:
        """The correlation of two outputs (GUM H.9), or None if either has no uncertainty."""
        if not (first.first_order_u and second.first_order_u):
            return None
        coupled = self._coupled(second.contributions)
        covariance = math.fsum(
            x * coupled.get(component, 0.0) for component, x in first.contributions.items()
        )
        return min(1.0, max(-1.0, covariance / first.first_order_u / second.first_order_u))

    def independent_terms(
        self, contributions: Contributions, variances: Contributions
    ) -> list[tuple[float, float]]:
        """(variance, dof) of each independent source, and of each correlated group with its smallest dof."""
        terms = [(variances[c], c.dof) for c in contributions if c not in self.correlated]
        for group in self.groups:
            if active := [member for member in group.members if contributions.get(member)]:
                variance = math.fsum(variances[member] for member in active)
                # What is left of terms that cancel exactly is rounding error.
                cancelled = variance < 1e-15 * math.fsum(contributions[member] ** 2 for member in active)
                terms.append((0.0 if cancelled else variance, min(member.dof for member in active)))
        return terms

    @cached_property
    def _spreads(self) -> dict[str, Floats]:
        size = len(self.uncertain) + len(self.correlated)
        spreads = dict(zip(self.uncertain, np.zeros((len(self.uncertain), size)), strict=True))
        for column, name in enumerate(self.uncertain):
            components = self.quantities[name].components
            spreads[name][column] = math.hypot(*(c.u for c in components if c not in self.correlated))
        column = len(self.uncertain)
        for group in self.groups:
            for member, row in zip(group.members, lower_factor(group.matrix), strict=True):
                if member.input in spreads:
                    spreads[member.input][column : column + row.size] += member.u * row
            column += len(group.members)
        return spreads

    def _propagate(self, name: str, step: int) -> Propagated:
        first = gradient(self.program, self.values, self.varies, step)
        reached = set(self.program.leading_to(step))
        slopes = {
            input: first.slopes[self.program.inputs[input]]
            for input in self.quantities
            if self.program.inputs.get(input) in reached
        }
        self._refuse_vertical_slopes(name, slopes)
        sensitivities = {input: slope if math.isfinite(slope) else None for input, slope in slopes.items()}
        contributions = {
            component: (sensitivity or 0.0) * component.u
            for input, sensitivity in sensitivities.items()
            for component in self.quantities[input].components
        }
        largest = max(map(abs, contributions.values()), default=0.0)
        if max(largest, abs(self.values[step])) > 1e140 or 0 < largest < 1e-140:
            with about_output(name):
                raise refusal(gettext_noop("It is too large or too small to work with. Change its unit."))
        coupled = self._coupled(contributions)
        variances = {component: x * coupled[component] for component, x in contributions.items()}
        terms = self.independent_terms(contributions, variances)
        variance = math.fsum(term for term, _ in terms)
        higher = Curvature(0.0, near_corner=False)
        if not first.linear:
            higher = curvature(self.program, self.values, self.varies, first, self._spreads)
        second_order_u = math.sqrt(variance + higher.variance) if variance + higher.variance >= 0 else None
        return Propagated(
            name=name,
            value=self.values[step] + 0.0,
            noise=first.noise,
            sensitivities=sensitivities,
            contributions=contributions,
            variances=variances,
            first_order_u=math.sqrt(variance),
            second_order_u=second_order_u,
            u=math.sqrt(variance) if self.budget.order == 1 else self._at_second_order(name, second_order_u),
            dof=effective_dof(terms),
            linear=first.linear,
            near_corner=higher.near_corner,
        )

    def _refuse_vertical_slopes(self, output: str, slopes: Mapping[str, float]) -> None:
        for name, slope in slopes.items():
            by_gum = self.budget.coverage.method != "monte_carlo"
            if math.isinf(slope) and by_gum and not self.quantities[name].is_exact:
                with about_input(name):
                    raise refusal(
                        gettext_noop(
                            "At its estimate the sensitivity of '%(output)s' is infinite, so the GUM gives "
                            "no uncertainty. Check the estimate, or set coverage.method to 'monte_carlo'."
                        ),
                        output=excerpt(output),
                    )

    def _at_second_order(self, name: str, u: float | None) -> float:
        if u is not None and not self.groups:
            return u
        with about_output(name):
            raise refusal(
                gettext_noop(
                    "The higher-order terms hold only for independent inputs and a model that is smooth over "
                    "their spread. Set order to 1 and coverage.method to 'monte_carlo'."
                )
            )
