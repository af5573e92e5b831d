"""From a source as it is written to its standard uncertainty and distribution (GUM 4.3)."""

import math
from dataclasses import dataclass
from decimal import localcontext

import numpy as np

from uncertainty import limits
from uncertainty.anova import Sample
from uncertainty.budget import EvaluationType, Source
from uncertainty.distributions import (
    Arcsine,
    CurvilinearTrapezoid,
    Distribution,
    Normal,
    Resampled,
    Skewed,
    StudentT,
    Trapezoid,
)
from uncertainty.messages import BudgetError, gettext_noop, refusal
from uncertainty.numbers import EXACT, as_decimal
from uncertainty.quantiles import t_factor
from uncertainty.sizes import resolve_size

_STATED = ["u", "U + k", "U + probability", "U + k + probability", "pooled_sd + n"]
_BOUNDED = ["half_width", "u", "lower + upper"]
# The sets of keys that size each distribution. An exponential needs only the input's value.
# Results hold the names in English, for a page to translate.
_SIZINGS = {
    gettext_noop("normal"): _STATED,
    gettext_noop("t"): [*_STATED, "sd"],
    gettext_noop("rectangular"): [*_BOUNDED, "resolution"],
    gettext_noop("triangular"): [*_BOUNDED, "lower + mode + upper"],
    gettext_noop("arcsine"): _BOUNDED,
    gettext_noop("trapezoid"): [f"{keys} + beta" for keys in _BOUNDED],
    gettext_noop("curvilinear_trapezoid"): [
        "half_width + limit_half_width",
        "lower + upper + limit_half_width",
    ],
    gettext_noop("exponential"): [""],
    gettext_noop("lognormal"): ["u"],
    gettext_noop("weibull"): ["shape + scale", "u"],
    gettext_noop("gamma"): ["shape + scale", "u"],
    gettext_noop("beta"): [
        "shape + second_shape",
        "shape + second_shape + lower + upper",
        "u",
        "u + lower + upper",
    ],
    gettext_noop("truncated_normal"): [
        f"location + scale + {ends}" for ends in ("lower + upper", "lower", "upper")
    ],
    gettext_noop("samples"): ["samples"],
}
_KEY_SETS = {name: [set(keys.split()) - {"+"} for keys in sizings] for name, sizings in _SIZINGS.items()}
_SIZE_KEYS = frozenset(key for key_sets in _KEY_SETS.values() for keys in key_sets for key in keys)
SOURCE_KEYS = _SIZE_KEYS | {"distribution", "dof", "reliability"}


@dataclass(frozen=True, eq=False)
class Component:
    """One source of uncertainty of one input, in the input's unit."""

    input: str
    name: str
    type: EvaluationType
    shape: str
    u: float
    dof: float
    draws: Distribution
    description: str | None = None
    # For a Type A evaluation, the readings or the group means.
    sample: Sample | None = None
    resolution: float | None = None


def shape_of(source: Source) -> str:
    """The name of the source's distribution, once its keys are known to size it."""
    given = _SIZE_KEYS & source.model_fields_set
    implied = "rectangular" if "resolution" in given else "samples" if "samples" in given else "normal"
    shape = source.distribution or implied
    if given in _KEY_SETS[shape]:
        return shape
    if given == {"U"} and shape in ("normal", "t"):
        raise refusal(gettext_noop("U has neither k nor a probability. Add the one on the certificate."))
    if not given and (source.dof or source.reliability) and source.distribution is None:
        raise refusal(
            gettext_noop(
                "Degrees of freedom are given with no uncertainty beside them. Move them to the source "
                "that they belong to; readings bring their own."
            )
        )
    if source.distribution is None and given & {"half_width", "lower", "upper"} and "u" not in given:
        raise refusal(gettext_noop("Limits need a distribution. Add one, such as 'rectangular'."))
    raise refusal(
        gettext_noop("The %(shape)s distribution is sized by one of: %(choices)s. Found: %(given)s."),
        shape=shape,
        choices="; ".join(keys or "value" for keys in _SIZINGS[shape]),
        given=" + ".join(sorted(given)) or "–",
    )


def _bounds(source: Source, default: tuple[float, float] = (-math.inf, math.inf)) -> tuple[float, float]:
    lower = default[0] if source.lower is None else source.lower
    upper = default[1] if source.upper is None else source.upper
    if lower > upper or (source.mode is not None and not lower <= source.mode <= upper):
        raise refusal(gettext_noop("The limits are out of order. Give lower ≤ mode ≤ upper."))
    return lower, upper


def _centre_and_half_width(source: Source) -> tuple[float, float]:
    lower, upper = map(as_decimal, _bounds(source))
    with localcontext(EXACT):
        return float((lower + upper) / 2), float((upper - lower) / 2)


def _self_contained(source: Source, shape: str) -> Skewed | None:
    """The distribution, where its own parameters say where it lies."""
    if source.mode is not None or shape == "truncated_normal" or source.second_shape is not None:
        lower, upper = _bounds(source, (0, 1) if shape == "beta" else (-math.inf, math.inf))
        if lower == upper:
            raise _impossible(shape)
        if source.mode is not None:
            return _checked(shape, "triang", (source.mode - lower) / (upper - lower), lower, upper - lower)
        if source.shape and source.second_shape:
            return _checked(shape, "beta", source.shape, source.second_shape, lower, upper - lower)
        centre, scale = source.location or 0.0, source.scale or 1.0
        return _checked(shape, "truncnorm", (lower - centre) / scale, (upper - centre) / scale, centre, scale)
    if source.shape and source.scale:
        return _checked(shape, {"weibull": "weibull_min"}.get(shape, shape), source.shape, 0, source.scale)
    return None


def _checked(shape: str, family: str, *parameters: float) -> Skewed:
    draws = Skewed(family, parameters)
    # Past these, scipy's moments are the difference of nearly equal numbers.
    unsound = (family == "weibull_min" and parameters[0] > 1e4) or (
        family == "truncnorm"
        and (max(parameters[0], -parameters[1]) > 30 or parameters[1] - parameters[0] < 1e-2)
    )
    if unsound or not (abs(draws.mean) <= limits.LARGEST and 0 < draws.sd <= limits.LARGEST):
        raise _impossible(shape)
    return draws


def _impossible(shape: str) -> BudgetError:
    return refusal(
        gettext_noop("No usable %(shape)s distribution has these figures. Check them, or choose another."),
        shape=shape,
    )


def _with_moments(source: Source, shape: str, mean: float, sd: float) -> Distribution:
    lower, upper = _bounds(source, (0, 1) if shape == "beta" else (0, math.inf))
    if not lower < mean < upper:
        raise refusal(
            gettext_noop("The mean of this %(shape)s distribution must lie between %(lower)s and %(upper)s."),
            shape=shape,
            lower=float(lower),
            upper=upper if math.isfinite(upper) else "∞",
        )
    if sd == 0:
        return Normal(0.0)
    spread = sd / (mean - lower)
    if not 1e-12 < spread < 1e6:
        raise _impossible(shape)
    if shape == "lognormal":
        return _checked(shape, "lognorm", math.sqrt(math.log1p(spread**2)), 0, mean / math.hypot(1, spread))
    if shape == "beta":
        place = (mean - lower) / (upper - lower)
        first = (1 - place) / spread**2 - place
        return _checked(shape, "beta", first, first * (1 - place) / place, lower, upper - lower)
    if shape == "weibull":
        from scipy.optimize import brentq

        def gap(k: float) -> float:
            return math.lgamma(1 + 2 / k) - 2 * math.lgamma(1 + 1 / k) - math.log1p(spread**2)

        if gap(1e4) > 0:
            raise _impossible(shape)
        k = brentq(gap, 0.01, 1e4, xtol=1e-14)
        return _checked(shape, "weibull_min", k, 0, mean / math.gamma(1 + 1 / k))
    return _checked(shape, "gamma", spread**-2, 0, mean * spread**2)


def _samples(source: Source) -> Sample:
    if source.samples is None or len(source.samples) < 2:
        raise refusal(gettext_noop("Resampling needs two samples or more. Add samples, or give a value."))
    return Sample.of(source.samples)


def implied_estimate(source: Source) -> float | None:
    """The estimate that a source brings with it: the midpoint of its limits, or its mean."""
    shape = shape_of(source)
    if draws := _self_contained(source, shape):
        return draws.mean
    if shape == "samples":
        return float(_samples(source).mean)
    return _centre_and_half_width(source)[0] if source.lower is not None and shape != "beta" else None


def _degrees_of_freedom(source: Source) -> float:
    if source.reliability is None:
        return source.dof or math.inf
    if source.dof is not None:
        raise refusal(gettext_noop("Both dof and reliability are given. Keep one."))
    return 1 / (2 * source.reliability**2)  # GUM G.4.2


def resolve_source(source: Source, *, input: str, name: str, estimate: float, unit: str | None) -> Component:
    shape, dof = shape_of(source), _degrees_of_freedom(source)

    def size(written: float | str | None) -> float:
        return resolve_size(written or 0.0, estimate=estimate, unit=unit)

    u: float | None = None
    draws: Distribution | None = _self_contained(source, shape)
    if draws:
        pass
    elif shape in ("normal", "t"):
        if source.U is not None:
            u = size(source.U) / (source.k or t_factor(source.probability or 0.0, dof))
        else:
            u = size(source.u or source.sd or source.pooled_sd) / math.sqrt(source.n or 1)
        draws = Normal(u) if shape == "normal" else _student(source, u, dof)
    elif shape == "samples":
        sample = _samples(source)
        u, draws = sample.sd, Resampled(np.sort(sample.deviations))
    elif shape in ("exponential", "lognormal", "weibull", "gamma", "beta"):
        u = abs(estimate) if shape == "exponential" else size(source.u)
        draws = _with_moments(source, shape, estimate, u)
    elif source.u is not None:
        u = size(source.u)
        draws = _bounded(source, shape, u / _bounded(source, shape, 1.0, 0.0).sd, 0.0)
    else:
        stated = size(source.half_width) + size(source.resolution) / 2
        half_width = stated if source.lower is None else _centre_and_half_width(source)[1]
        draws = _bounded(source, shape, half_width, size(source.limit_half_width))
    return Component(
        input=input,
        name=name,
        type=source.type or ("B" if source.pooled_sd is None else "A"),
        shape=shape,
        u=draws.sd if u is None else u,
        dof=dof,
        draws=draws,
        description=source.description,
        resolution=None if source.resolution is None else size(source.resolution),
    )


def _student(source: Source, u: float, dof: float) -> StudentT:
    if math.isinf(dof):
        raise refusal(
            gettext_noop("The t distribution needs dof. Add it, or choose the normal distribution.")
        )
    if source.sd is None:
        return StudentT(u, dof)
    if dof <= 2:
        raise refusal(gettext_noop("A t distribution has an sd only above 2 dof. Give its scale as u."))
    return StudentT(u * math.sqrt((dof - 2) / dof), dof)


def _bounded(source: Source, shape: str, half_width: float, doubt: float) -> Distribution:
    if doubt > half_width:
        raise refusal(gettext_noop("limit_half_width exceeds the half-width. Check the two figures."))
    if doubt > 1e-9 * half_width:
        return CurvilinearTrapezoid(half_width, doubt)
    if shape == "arcsine":
        return Arcsine(half_width)
    return Trapezoid(half_width, {"triangular": 0.0, "trapezoid": source.beta or 0.0}.get(shape, 1.0))
