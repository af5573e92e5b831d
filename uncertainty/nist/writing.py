"""Writes a budget as a NIST Uncertainty Machine file, and says what NIST's site will make of it."""

import html
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

from uncertainty.assembly import Analysis
from uncertainty.budget import Budget
from uncertainty.correlation import label
from uncertainty.distributions import (
    Arcsine,
    CurvilinearTrapezoid,
    Normal,
    Resampled,
    Skewed,
    StudentT,
    Trapezoid,
)
from uncertainty.gum import Propagated, Propagation
from uncertainty.messages import Message, gettext_noop, say
from uncertainty.nist.comments import run_settings, with_comments
from uncertainty.nist.r_code import r_name, r_number, to_r
from uncertainty.rounding import significant, to_place_of
from uncertainty.sources import Component

Law = tuple[int, list[float]]

_FEWEST_TRIALS = 100_000


@dataclass(frozen=True)
class NistFile:
    text: str
    notes: list[Message]


def _skewed(draws: Skewed) -> Law:
    first, *others = draws.parameters
    if draws.family == "triang":
        lower, width = others
        return 15, [lower, lower + first * width, lower + width]
    if draws.family == "beta":
        return 22, [first, others[0], others[1], others[1] + others[2]]
    if draws.family == "truncnorm":
        last, centre, scale = others
        return 8, [centre, scale, centre + scale * max(first, -40), centre + scale * min(last, 40)]
    if draws.family == "lognorm":
        return 23, [draws.mean, draws.sd]
    return {"gamma": 6, "weibull_min": 19}[draws.family], [first, others[1]]


def _laws(component: Component, centre: float, *, correlated: bool) -> list[Law]:
    """NIST's variables whose sum is this source about `centre`."""
    draws = component.draws
    if isinstance(draws, Skewed):
        return [_skewed(draws)]
    if isinstance(draws, Normal):
        return [(7, [centre, draws.scale])]
    if isinstance(draws, StudentT):
        return [(12, [centre, draws.scale, draws.dof])]
    if isinstance(draws, Resampled):
        return [(24, (centre + draws.ordered).tolist())]
    if isinstance(draws, Arcsine):
        return [(22, [0.5, 0.5, centre - draws.half_width, centre + draws.half_width])]
    if isinstance(draws, Trapezoid) and draws.beta == 0:
        return [(13, [centre, draws.sd])]
    if isinstance(draws, Trapezoid) and draws.beta < 1 and not correlated:
        wide, narrow = (draws.half_width * (1 + sign * draws.beta) / math.sqrt(12) for sign in (1, -1))
        return [(16, [centre, wide]), (16, [0.0, narrow])]
    return [(16, [centre, draws.sd])]


def _u_at_nist(propagation: Propagation, output: Propagated) -> float:
    """To first order, with the standard deviation of each t distribution as its u."""
    terms = {
        c: x * c.draws.sd / c.u if isinstance(c.draws, StudentT) else x
        for c, x in output.contributions.items()
        if x
    }
    if not all(map(math.isfinite, terms.values())) or None in output.sensitivities.values():
        return math.inf
    covariances = [
        2 * group.matrix[i, j] * terms.get(a, 0.0) * terms.get(b, 0.0)
        for group in propagation.groups
        for (i, a), (j, b) in combinations(enumerate(group.members), 2)
    ]
    return math.sqrt(max(0.0, math.fsum([*(x * x for x in terms.values()), *covariances])))


def _forecast(propagation: Propagation) -> Iterator[Message]:
    """What NIST's site will show for each output, beside the GUM's u here."""
    for name, output in propagation.outputs.items():
        unit = propagation.program.units[name]
        theirs, ours = _u_at_nist(propagation, output), significant(output.u, 3)
        value = to_place_of(output.value, ours) if output.u else r_number(output.value)
        figures = {"output": f"{name} ({unit})" if unit else name, "value": value, "ours": ours}
        if math.isinf(theirs):
            template = gettext_noop(
                "For %(output)s, NIST's site will show the estimate %(value)s and no reliable u. "
                "The GUM's u here is %(ours)s."
            )
            yield say(template, **figures)
        else:
            template = gettext_noop(
                "For %(output)s, NIST's site will show the estimate %(value)s and u = %(theirs)s by "
                "Gauss's formula. The GUM's u here is %(ours)s."
            )
            yield say(template, theirs=significant(theirs, 3), **figures)
    yield say(
        gettext_noop(
            "NIST's site takes its coverage intervals from Monte Carlo, so they can differ from y ± U here."
        )
    )


def _notes(propagation: Propagation) -> Iterator[Message]:
    yield from _forecast(propagation)
    budget = propagation.budget
    components = [
        c for name in propagation.program.inputs for c in propagation.quantities[name].components if c.u
    ]

    def reshaped(component: Component) -> bool:
        draws = component.draws
        sloped = isinstance(draws, Trapezoid) and 0 < draws.beta < 1
        return isinstance(draws, CurvilinearTrapezoid) or (sloped and component in propagation.correlated)

    about_sources = {
        gettext_noop(
            "NIST takes the standard deviation of a t distribution as its u, so its first-order u is larger "
            "than here, or missing, for: %(names)s. The Monte Carlo draws are the same."
        ): [c for c in components if isinstance(c.draws, StudentT) and not math.isclose(c.u, c.draws.sd)],
        gettext_noop("NIST has no place for the degrees of freedom of: %(names)s."): [
            c for c in components if math.isfinite(c.dof) and not isinstance(c.draws, StudentT)
        ],
        gettext_noop("These are written as rectangles with the same standard deviation: %(names)s."): [
            c for c in components if reshaped(c)
        ],
        gettext_noop(
            "NIST puts the correlations into a Gaussian copula as they are, so its Monte Carlo figures can "
            "differ for: %(names)s."
        ): [
            c
            for c in components
            if c in propagation.correlated
            and not isinstance(c.draws, Normal)
            and budget.monte_carlo.copula == "matched"
        ],
    }
    for template, affected in about_sources.items():
        if affected:
            yield say(template, names=", ".join(map(label, affected)))
    if functions := dict.fromkeys(check.function for check in propagation.program.range_checks):
        template = gettext_noop(
            "NIST's site has no reference functions, so these are written out as arithmetic, with no check "
            "of their ranges: %(names)s."
        )
        yield say(template, names=", ".join(functions))
    if any(step.operation == "when" for step in propagation.program.steps):
        yield say(
            gettext_noop(
                "The file chooses between formulas with R's ifelse(). Check that NIST's site takes it, and "
                "gives the estimate and u above."
            )
        )
    outputs = ", ".join(
        f"{name} ({unit})" if unit else name for name, unit in propagation.program.units.items()
    )
    yield say(
        gettext_noop("NIST's file has no units and no names for outputs. In order, they are: %(outputs)s."),
        outputs=outputs,
    )
    left_out: list[str] = [key for key in ("coverage", "order", "rounding") if key in budget.model_fields_set]
    left_out += [
        key for key in ("minimum_U", "tolerance") if any(getattr(o, key) for o in budget.outputs.values())
    ]
    if left_out:
        yield say(
            gettext_noop("NIST's site does not read these settings: %(keys)s."), keys=", ".join(left_out)
        )
    if budget.monte_carlo.trials in ("adaptive", 0):
        yield say(gettext_noop("NIST runs a fixed number of trials, so the file asks for a million."))
    elif run_settings(budget)["trials"] < _FEWEST_TRIALS:
        yield say(gettext_noop("NIST's site needs 100 000 trials or more. Raise the number there."))


def write_nist(budget: Budget) -> NistFile:
    """Each source becomes a variable, and the expression sums those of one input. Raises BudgetError."""
    propagation = Analysis(budget).propagation
    program, settings = propagation.program, budget.monte_carlo
    taken: set[str] = set()
    names = {name: r_name(name, taken) for name in propagation.quantities if name in program.inputs}
    variables: list[tuple[str, Law, Component | None]] = []
    sums = {}
    for name, plain in names.items():
        quantity = propagation.quantities[name]
        # A skewed source cannot be moved, so it is the one that carries the estimate.
        sources = sorted(
            (c for c in quantity.components if c.u), key=lambda c: not isinstance(c.draws, Skewed)
        )
        laws: list[tuple[Law, Component | None]] = [
            (law, source)
            for number, source in enumerate(sources)
            for law in _laws(
                source, 0.0 if number else quantity.value, correlated=source in propagation.correlated
            )
        ] or [((20, [quantity.value]), None)]
        parts = [plain] if len(laws) == 1 else [r_name(f"{plain}_{n + 1}", taken) for n in range(len(laws))]
        variables += [(part, *law) for part, law in zip(parts, laws, strict=True)]
        surplus = [source.draws.mean for source in sources[1:] if isinstance(source.draws, Skewed)]
        if len(parts) > 1:
            sums[name] = f"{plain} = {' + '.join(parts)}" + "".join(
                f" - ({r_number(mean)})" for mean in surplus
            )

    run = run_settings(budget)
    lines = [
        "version=1.5",
        f"seed={run['seed']}",
        f"nbVar={len(variables)}",
        f"nbReal={run['trials']}",
    ]
    for number, (part, (code, parameters), _) in enumerate(variables):
        lines.append(f"variable{number}={';'.join([part, str(code), *map(r_number, parameters)])}")
    for output, propagated in propagation.outputs.items():
        statements = [sums[name] for name in sums if name in propagated.sensitivities]
        lines.append(f"expression={html.escape(';'.join(statements + to_r(program, output, names, taken)))}")
    lines += [
        "outputFile=results",
        "symmetrical=false",
        f"correlation={str(bool(propagation.groups)).lower()}",
    ]
    if propagation.groups:
        stated: dict[tuple[Component | None, Component | None], float] = {
            (a, b): group.matrix[i, j]
            for group in propagation.groups
            for i, a in enumerate(group.members)
            for j, b in enumerate(group.members)
        }
        pairs = combinations([source for *_, source in variables], 2)
        lines += (
            ["copula=1", f"copulaValue={r_number(settings.copula_dof)}"]
            if settings.copula_dof
            else ["copula=0"]
        )
        lines.append(";".join(["correlationValue", *(r_number(stated.get(pair, 0.0)) for pair in pairs)]))
    return NistFile(with_comments("\n".join(lines) + "\n", budget), list(_notes(propagation)))
