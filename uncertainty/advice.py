"""The warnings that an experienced metrologist would give, each with what to do."""

import math
from collections.abc import Iterator
from itertools import pairwise

from uncertainty.anova import Sample
from uncertainty.budget import Input
from uncertainty.correlation import label
from uncertainty.coverage import CoverageFactor, dominant_rectangles
from uncertainty.distributions import StudentT
from uncertainty.gum import Propagated, Propagation, effective_dof
from uncertainty.inputs import GROUPS, READINGS, Quantity
from uncertainty.messages import gettext_noop, say
from uncertainty.numbers import as_decimal
from uncertainty.program import Caution
from uncertainty.quantiles import t_factor
from uncertainty.results import MonteCarloResult, ResultWarning
from uncertainty.rounding import brief, last_place, percent
from uncertainty.units import convert, parse_unit

# The tests of readings raise a false alarm on one sound series in a hundred.
_SIGNIFICANCE = 0.01
# A change in u below this is within what rounding may take off a reported uncertainty.
_NEGLIGIBLE = 0.05
# A difference of temperatures is seldom this large, in kelvin.
_LOOKS_ABSOLUTE = 150
# With no temperature in °C or °F to compare it with, one as cold as liquid nitrogen is doubted too.
_LOOKS_ABSOLUTE_ALONE = 60

_TEMPLATES = {
    "unused_input": gettext_noop("No output depends on '%(name)s'. Put it in the model, or remove it."),
    "identical_readings": gettext_noop(
        "The readings of '%(name)s' are identical, so their scatter shows no uncertainty. "
        "Add the instrument's resolution as a source."
    ),
    "outlier": gettext_noop(
        "Reading %(number)s of '%(name)s', %(reading)s, lies far from the others (Grubbs' test). "
        "Check it for a slip, and exclude it only for a recorded reason."
    ),
    "autocorrelated": gettext_noop(
        "The readings of '%(name)s' drift or follow one another, so s/√n understates their uncertainty. "
        "Let the instrument settle, space the readings out, or average them in groups."
    ),
    "few_readings": gettext_noop(
        "'%(name)s' rests on only %(count)s readings or groups, so its uncertainty is poorly known, and "
        "drawn as t it has no standard deviation. Take more, or use a pooled_sd from earlier work."
    ),
    "groups_agree": gettext_noop(
        "The group means of '%(name)s' agree far better than the scatter within the groups predicts, so "
        "their u may be small by chance. Add groups, or give all the readings as one series."
    ),
    "counted_twice": gettext_noop(
        "'%(name)s' has both readings and a pooled_sd, so its repeatability counts twice. To use the "
        "pooled_sd alone, give the mean of the readings as the value."
    ),
    "unusual_k": gettext_noop(
        "The U of '%(name)s' is divided by k = %(k)s, which is an unusual coverage factor. Check the "
        "certificate; a coverage probability goes under 'probability'."
    ),
    "dof_ignored": gettext_noop(
        "The coverage of '%(name)s' comes from the distributions alone, so it leaves out the few degrees of "
        "freedom of %(sources)s. Give them the distribution 't', or set coverage.method to 't'."
    ),
    "no_variance": gettext_noop(
        "%(name)s is a t distribution with 2 degrees of freedom or fewer, so Monte Carlo gives an interval "
        "but no u. Use the interval."
    ),
    "nonlinear": gettext_noop(
        "First order gives u(%(name)s) = %(first)s, but the model bends within the spread of its inputs and "
        "%(better)s is nearer the truth. Set coverage.method to 'monte_carlo', or order to 2."
    ),
    "beyond_second_order": gettext_noop(
        "The GUM gives u(%(name)s) = %(first)s, but the model bends within the spread of its inputs and "
        "%(better)s is nearer the truth. Set coverage.method to 'monte_carlo'."
    ),
    "not_smooth": gettext_noop(
        "The model of '%(name)s' has a corner, a flat spot or a sharp bend near the estimates, so its "
        "sensitivities can miss uncertainty. Set coverage.method to 'monte_carlo'."
    ),
    "dominant_rectangular": gettext_noop(
        "The uncertainty of '%(name)s' is nearly all rectangular (%(sources)s), so a k for a normal "
        "distribution gives the wrong coverage. Set coverage.method to 'dominant' or 'convolution'."
    ),
    "coverage_mismatch": gettext_noop(
        "For '%(name)s', k = %(k)s covers about %(actual)s %%, not %(stated)s %%, and the result says so. "
        "Remove the fixed k to have it computed, or state the probability that it gives."
    ),
    "precision": gettext_noop(
        "The uncertainty of '%(name)s' is close to the rounding error of the arithmetic. "
        "Model the departure from the nominal value instead of the whole value."
    ),
    "undefined_trials": gettext_noop(
        "'%(name)s' has no value in %(count)s of %(trials)s trials, which are left out of the Monte Carlo "
        "figures. Give its inputs distributions that stay where the model is defined."
    ),
    "not_converged": gettext_noop(
        "The Monte Carlo figures of '%(name)s' had not settled after %(trials)s trials, so a narrow verdict "
        "may be noise. Raise monte_carlo.max_trials, or lower monte_carlo.digits."
    ),
    "few_trials": gettext_noop(
        "%(trials)s trials are too few for a reliable interval of '%(name)s'. Use at least %(wanted)s."
    ),
    "correlation_shape": gettext_noop(
        "The distributions of %(name)s cannot have the stated correlations. Monte Carlo keeps the "
        "correlations and blends the shapes. Give them the same distribution, or model their common cause."
    ),
}


def warning(
    kind: str, name: str, *, output: bool = False, input: str | None = None, **params: str | int
) -> ResultWarning:
    code = "nonlinear" if kind in ("not_smooth", "beyond_second_order") else kind
    message = say(_TEMPLATES[kind], name=name, **params)
    return ResultWarning.of(code, message, output=name if output else None, input=input)


def _outlier(sample: Sample, readings: list[float], resolution: float) -> int | None:
    """Grubbs' two-sided test (ISO 5725-2 7.3.4). A flicker of the last digit is never an outlier."""
    n = sample.n
    if n < 3:
        return None
    index = max(range(n), key=lambda i: abs(sample.deviations[i]))
    t, distance = t_factor(1 - _SIGNIFICANCE / n, n - 2), abs(sample.deviations[index])
    if distance <= sample.sd * (n - 1) * math.sqrt(t * t / (n - 2 + t * t) / n):
        return None
    step = resolution or 10.0 ** min(0, *(last_place(as_decimal(r).normalize()) for r in readings[:1000]))
    return index if distance * n / (n - 1) > 2.5 * step else None


def _follows_itself(sample: Sample) -> bool:
    """Test for serial correlation, by von Neumann's ratio of successive differences to the variance."""
    n = sample.n
    if n < 8:
        return False
    serial = 1 - math.fsum((b - a) ** 2 for a, b in pairwise(sample.deviations)) / sample.sum_of_squares / 2
    return serial > max(0.2, t_factor(1 - _SIGNIFICANCE, math.inf) * math.sqrt((n - 2) / (n * n - 1)))


def _about_readings(quantity: Quantity, readings: list[float]) -> Iterator[ResultWarning]:
    name, sample = quantity.name, quantity.components[0].sample
    resolution = max(component.resolution or 0.0 for component in quantity.components)
    if quantity.anova and quantity.anova.F is not None:
        # Below this F, u is under half of what the scatter within the groups would give alone.
        if quantity.anova.F < 0.25:
            yield warning("groups_agree", name, input=name)
    elif not quantity.components[0].u:
        named = any(c.u and "resol" in c.name.lower() for c in quantity.components)
        if not (resolution or named):
            yield warning("identical_readings", name, input=name)
    elif sample:
        if (index := _outlier(sample, readings, resolution)) is not None:
            yield warning("outlier", name, input=name, number=index + 1, reading=f"{readings[index]:.15g}")
        if _follows_itself(sample):
            yield warning("autocorrelated", name, input=name)


def _slips(name: str, given: Input) -> Iterator[ResultWarning]:
    if given.readings and given.pooled_sd is not None:
        yield warning("counted_twice", name, input=name)
    for source in (given, *given.sources):
        if source.k and not 1 <= source.k <= max(6.0, t_factor(0.9973, source.dof or math.inf)):
            yield warning("unusual_k", name, input=name, k=brief(source.k))


def about_inputs(propagation: Propagation) -> Iterator[ResultWarning]:
    outputs = propagation.outputs.values()
    for name, quantity in propagation.quantities.items():
        given = propagation.budget.inputs[name]
        if not any(name in output.sensitivities for output in outputs):
            yield warning("unused_input", name, input=name)
            continue
        yield from _slips(name, given)
        if given.readings or given.groups:
            yield from _about_readings(quantity, given.readings or [])
        for index, component in enumerate(quantity.components):
            if not component.u or component.dof > 2:
                continue
            as_t = isinstance(component.draws, StudentT)
            if index == 0 and (given.readings or given.groups):
                if as_t or any(o.variances.get(component, 0.0) > o.u * o.u / 2 for o in outputs):
                    yield warning("few_readings", name, input=name, count=int(component.dof) + 1)
            elif as_t:
                yield warning("no_variance", label(component), input=name)


def _looks_absolute(name: str, propagation: Propagation) -> bool:
    """True if a value in kelvins looks like an absolute temperature rather than a difference."""

    def in_kelvin(quantity: Quantity) -> float:
        return convert(quantity.value, quantity.unit or "K", "K")

    quantities = propagation.quantities
    halves = [in_kelvin(q) / 2 for q in quantities.values() if parse_unit(q.unit or "").scale]
    least = (
        min([_LOOKS_ABSOLUTE, *(half for half in halves if half > 0)]) if halves else _LOOKS_ABSOLUTE_ALONE
    )
    return in_kelvin(quantities[name]) >= least


def about_model(propagation: Propagation) -> Iterator[ResultWarning]:
    seen, program = set(), propagation.program
    outside = [Caution("outside_range", message) for message in program.range_warnings(propagation.values)]
    for caution in (*program.cautions, *outside):
        if caution.kelvin_input and not _looks_absolute(caution.kelvin_input, propagation):
            continue
        if (text := caution.message.render()) not in seen:
            seen.add(text)
            yield ResultWarning.of(
                caution.code, caution.message, output=caution.output, input=caution.kelvin_input
            )


def _nonlinear(
    propagation: Propagation, output: Propagated, simulated: MonteCarloResult | None
) -> ResultWarning | None:
    if output.linear:
        return None
    better = output.second_order_u
    if simulated and simulated.u is not None and simulated.trials >= 10**4:
        # Draws from t are wider than their u even in a linear model.
        widening = max((c.draws.sd / c.u for c, x in output.contributions.items() if x), default=1.0)
        if simulated.u > output.u * max(1.0, widening) * (1 + _NEGLIGIBLE):
            better = simulated.u
    if better and abs(better - output.u) > _NEGLIGIBLE * output.u and not output.near_corner:
        first, second = (brief(u, 3) for u in (output.u, better))
        order_helps = abs((output.second_order_u or 0.0) - better) <= _NEGLIGIBLE * better
        kind = "nonlinear" if order_helps and not propagation.groups else "beyond_second_order"
        return warning(kind, output.name, output=True, first=first, better=second)
    if output.second_order_u is None or output.near_corner or output.u == 0:
        return warning("not_smooth", output.name, output=True)
    return None


def _ignored_dof(propagation: Propagation, output: Propagated) -> list[str]:
    """The sources whose stated degrees of freedom would widen k, but change no distribution."""
    stated = {
        c: x * x
        for c, x in output.contributions.items()
        if x
        and math.isfinite(c.dof)
        and not isinstance(c.draws, StudentT)
        and c.name not in (READINGS, GROUPS)
    }
    rest = max(0.0, output.u * output.u - math.fsum(stated.values()))
    dof = effective_dof([(rest, math.inf), *((variance, c.dof) for c, variance in stated.items())])
    p = propagation.budget.coverage.probability
    return list(map(label, stated)) if t_factor(p, dof) > t_factor(p, math.inf) * (1 + _NEGLIGIBLE) else []


def about_output(
    propagation: Propagation, output: Propagated, factor: CoverageFactor, simulated: MonteCarloResult | None
) -> Iterator[ResultWarning]:
    coverage, name = propagation.budget.coverage, output.name
    if coverage.method != "monte_carlo" and (nonlinear := _nonlinear(propagation, output, simulated)):
        yield nonlinear
    if coverage.method == "t" and (dominant := dominant_rectangles(propagation, output)):
        yield warning("dominant_rectangular", name, output=True, sources=", ".join(map(label, dominant)))
    if coverage.method in ("convolution", "monte_carlo") and (ignored := _ignored_dof(propagation, output)):
        yield warning("dof_ignored", name, output=True, sources=", ".join(ignored[:10]))
    if factor.probability != coverage.probability:
        actual, stated = percent(factor.probability), percent(coverage.probability)
        yield warning("coverage_mismatch", name, output=True, k=brief(factor.k), actual=actual, stated=stated)
    if 0 < output.u < 20 * output.noise:
        yield warning("precision", name, output=True)
    if simulated is None:
        return
    if count := simulated.undefined_trials:
        yield warning("undefined_trials", name, output=True, count=count, trials=simulated.trials)
    if propagation.budget.monte_carlo.trials == "adaptive":
        if not simulated.converged:
            yield warning("not_converged", name, output=True, trials=simulated.trials)
    elif simulated.trials < (wanted := round(1e3 / (1 - coverage.probability), -3)):
        yield warning("few_trials", name, output=True, trials=simulated.trials, wanted=int(wanted))
