"""The distribution of a linearised model, by convolving those of its sources (GUM G.1.4 to G.1.6)."""

import math
from dataclasses import dataclass

import numpy as np

from uncertainty.correlation import label
from uncertainty.distributions import Distribution, Floats, Normal, StudentT
from uncertainty.gum import Propagated, Propagation
from uncertainty.messages import gettext_noop, refusal
from uncertainty.quantiles import t_factor


@dataclass(frozen=True)
class Convolved:
    """A distribution function of departures from the estimate, in units of u."""

    edges: Floats
    cumulative: Floats

    def cdf(self, t: float) -> float:
        return float(np.interp(t, self.edges, self.cumulative, left=0.0, right=1.0))

    def factor(self, probability: float) -> float:
        """The k for which y ± k·u holds `probability`, also where the distribution is skewed."""
        half = self.edges.size // 2
        inside = self.cumulative[half:] - self.cumulative[half - 1 :: -1]
        return float(np.interp(probability, np.r_[0.0, inside], np.r_[0.0, self.edges[half:]]))


def _independent_parts(propagation: Propagation, output: Propagated) -> list[tuple[float, Distribution]]:
    """Weights and distributions whose sum is the output over its u."""
    u = max(output.first_order_u, output.u)
    alone = {c: x for c, x in output.contributions.items() if x and c not in propagation.correlated}
    normal = math.fsum(x * x for c, x in alone.items() if isinstance(c.draws, Normal))
    # The shape of the higher-order terms is unknown. Left out, they would take that of the linear ones.
    normal += u * u - output.first_order_u * output.first_order_u
    parts = [(x / c.u / u, c.draws) for c, x in alone.items() if not isinstance(c.draws, Normal)]
    for group in propagation.groups:
        active = [member for member in group.members if output.contributions.get(member)]
        variance = max(0.0, math.fsum(output.variances[member] for member in active))
        if all(isinstance(member.draws, Normal) for member in active):
            normal += variance
        elif len(active) == 1:
            parts.append((output.contributions[active[0]] / active[0].u / u, active[0].draws))
        elif group.simultaneous:
            parts.append((math.sqrt(variance) / u, StudentT(1.0, active[0].dof)))
        else:
            raise refusal(
                gettext_noop(
                    "Convolution cannot combine the correlated sources %(names)s, which are not normal. "
                    "Set coverage.method to 'monte_carlo'."
                ),
                names=", ".join(map(label, active[:10])),
            )
    parts.append((math.sqrt(normal) / u, Normal(1.0)))
    return [(weight, draws) for weight, draws in parts if weight]


def convolve(propagation: Propagation, output: Propagated, probability: float) -> Convolved:
    parts = _independent_parts(propagation, output)
    score = max(2.0, t_factor(probability, math.inf))
    scores = np.array([-score, score])
    reach = math.hypot(*(weight * np.abs(draws.at_scores(scores)).max() for weight, draws in parts))
    # What falls off the grid is kept at its ends. Only two far tails that cancel could bring it back.
    heavy = any(isinstance(draws, StudentT) and draws.dof < 3 for _, draws in parts)
    span, cells = (100, 2**17 - 1) if heavy else (10, 2**15 - 1)
    edges = np.linspace(-span * reach, span * reach, cells + 1)
    total: Floats | None = None
    for weight, draws in parts:
        mass = np.diff(draws.cdf(edges[1:-1] / abs(weight)), prepend=0.0, append=1.0)
        mass = mass if weight > 0 else mass[::-1]
        if total is not None:
            size = 2 * (cells + 1)
            full = np.fft.irfft(np.fft.rfft(total, size) * np.fft.rfft(mass, size), size)
            start = cells // 2
            mass = np.maximum(full[start : start + cells], 0.0)
            mass[0] += full[:start].sum()
            mass[-1] += full[start + cells :].sum()
        total = mass
    assert total is not None
    return Convolved(edges, np.clip(np.r_[0.0, np.cumsum(total)], 0.0, 1.0))
