"""From an input as it is written to its estimate and its components of uncertainty (GUM 4)."""

import math
from contextlib import AbstractContextManager
from dataclasses import dataclass

from uncertainty import limits
from uncertainty.anova import Anova, Sample, one_way
from uncertainty.budget import Budget, Input, Source
from uncertainty.distributions import Normal, StudentT
from uncertainty.messages import excerpt, gettext_noop, refusal, within
from uncertainty.sources import SOURCE_KEYS, Component, implied_estimate, resolve_source
from uncertainty.units import check_unit

# The names of sources that the budget leaves unnamed. Results hold them in English, for a page to translate.
READINGS = gettext_noop("readings")
GROUPS = gettext_noop("groups")
RESOLUTION = gettext_noop("resolution")


@dataclass(frozen=True)
class Quantity:
    name: str
    unit: str | None
    value: float
    components: tuple[Component, ...]
    anova: Anova | None = None

    @property
    def is_exact(self) -> bool:
        return not any(component.u for component in self.components)


def about_input(name: str, source: str | None = None) -> AbstractContextManager[None]:
    if source in (None, name):
        return within(gettext_noop("Input '%(name)s': %(problem)s"), input=name, name=excerpt(name))
    return within(
        gettext_noop("Input '%(name)s', source '%(source)s': %(problem)s"),
        input=name,
        name=excerpt(name),
        source=excerpt(source),
    )


def resolve_inputs(budget: Budget) -> dict[str, Quantity]:
    if sum(len(given.sources) + 1 for given in budget.inputs.values()) > limits.SOURCES + limits.INPUTS:
        raise refusal(
            gettext_noop("The budget has more than %(limit)s sources. Combine some."), limit=limits.SOURCES
        )
    as_t = budget.monte_carlo.type_a == "t"
    return {name: _resolve(name, given, as_t) for name, given in budget.inputs.items()}


def _named_sources(name: str, given: Input) -> list[tuple[str, Source]]:
    named: list[tuple[str, Source]] = []
    if any(getattr(given, key) is not None for key in SOURCE_KEYS & given.model_fields_set):
        named.append((given.name or (RESOLUTION if given.resolution is not None else name), given))
    for number, source in enumerate(given.sources, start=1):
        named.append((source.name or (RESOLUTION if source.resolution is not None else f"#{number}"), source))
    return named


def _type_a(name: str, source: str, u: float, dof: int, as_t: bool, sample: Sample | None) -> Component:
    draws = StudentT(u, dof) if as_t else Normal(u)
    return Component(name, source, "A", "t" if as_t else "normal", u, dof, draws, sample=sample)


def _resolve(name: str, given: Input, as_t: bool) -> Quantity:
    estimates = [] if given.value is None else [("value", given.value)]
    components, anova = [], None
    with about_input(name):
        check_unit(given.unit or "")
        if given.readings is not None:
            if len(given.readings) < 2:
                raise refusal(
                    gettext_noop(
                        "Fewer than two readings show no scatter. "
                        "Take more, or give a value with a pooled_sd."
                    )
                )
            sample = Sample.of(given.readings)
            estimates.append(("readings", float(sample.mean)))
            components.append(
                _type_a(name, READINGS, sample.sd / math.sqrt(sample.n), sample.n - 1, as_t, sample)
            )
        if given.groups is not None:
            anova = one_way(given.groups)
            estimates.append(("groups", anova.mean))
            components.append(_type_a(name, GROUPS, anova.u, anova.dof_between, as_t, None))
    sources = _named_sources(name, given)
    for source_name, source in sources:
        with about_input(name, source_name):
            if (implied := implied_estimate(source)) is not None:
                estimates.append((source.distribution or "samples", implied))
    with about_input(name):
        value = _only_estimate(estimates, repeated=len(components) > 1)
    for source_name, source in sources:
        with about_input(name, source_name):
            component = resolve_source(source, input=name, name=source_name, estimate=value, unit=given.unit)
            if component.u and not limits.SMALLEST / 10 <= component.u <= limits.LARGEST:
                raise refusal(gettext_noop("The uncertainty is out of range. Use a unit nearer its size."))
        components.append(component)
    return Quantity(name, (given.unit or "").strip() or None, value, tuple(components), anova)


def _only_estimate(estimates: list[tuple[str, float]], *, repeated: bool) -> float:
    if not estimates:
        raise refusal(gettext_noop("It has no estimate. Give a value (0 for a correction), or readings."))
    (first, value), *others = estimates
    for second, other in others:
        if repeated or not math.isclose(value, other, rel_tol=1e-13):
            raise refusal(
                gettext_noop("It has two estimates, from %(first)s and from %(second)s. Keep one."),
                first=f"{first} ({value:.12g})",
                second=f"{second} ({other:.12g})",
            )
    return value
