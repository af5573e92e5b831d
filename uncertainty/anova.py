"""Statistics of readings: mean, scatter and one-way analysis of variance (GUM 4.2, H.5).

The sums are decimal, on the readings as they were written, so that no digit is lost to a large common part.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext

from uncertainty.budget import GroupSummary
from uncertainty.messages import gettext_noop, refusal
from uncertainty.numbers import EXACT, as_decimal

Reading = float | Decimal | str
Group = Sequence[Reading] | GroupSummary | Mapping[str, Reading]


@dataclass(frozen=True)
class Sample:
    """A series of readings, as their mean and each one's departure from it."""

    mean: Decimal
    deviations: list[float]

    @classmethod
    def of(cls, readings: Sequence[Reading]) -> "Sample":
        numbers = [as_decimal(reading) for reading in readings]
        with localcontext(EXACT):
            mean = sum(numbers, Decimal(0)) / len(numbers)
            return cls(mean, [float(number - mean) for number in numbers])

    @property
    def n(self) -> int:
        return len(self.deviations)

    @property
    def sum_of_squares(self) -> float:
        return math.fsum(deviation * deviation for deviation in self.deviations)

    @property
    def sd(self) -> float:
        """The experimental standard deviation (GUM 4.2.2)."""
        return math.sqrt(self.sum_of_squares / (self.n - 1))


@dataclass(frozen=True)
class Anova:
    mean: float
    # The standard uncertainty of `mean`, with `dof_between` degrees of freedom.
    u: float
    s_within: float
    s_between: float
    dof_within: int
    dof_between: int
    # None where there is no scatter within the groups to compare with.
    F: float | None
    p_value: float | None


def _summarise(group: Group) -> tuple[Decimal, float, int]:
    """The mean, the sum of squares and the count."""
    if isinstance(group, Mapping):
        group = GroupSummary.from_data(group)
    if isinstance(group, GroupSummary):
        return as_decimal(group.mean), group.sd**2 * (group.n - 1), group.n
    if len(group) == 0:
        raise refusal(gettext_noop("A group has no readings. Fill it in or remove it."))
    sample = Sample.of(group)
    return sample.mean, sample.sum_of_squares, sample.n


def one_way(groups: Sequence[Group]) -> Anova:
    """Analyse groups of readings, each a list or a `{mean, sd, n}` (GUM H.5.2).

    Every group counts once in the mean and in u, which keeps u unbiased when the groups differ in size.
    """
    from scipy import special

    if len(groups) < 2:
        raise refusal(gettext_noop("An analysis of variance needs two groups or more. Add a group."))
    means, squares, counts = zip(*map(_summarise, groups), strict=True)
    total, dof_between = sum(counts), len(groups) - 1
    dof_within = total - len(groups)
    if dof_within == 0:
        raise refusal(gettext_noop("Every group has a single reading. Give them as 'readings' instead."))
    of_means = Sample.of(means)
    weighted = list(zip(counts, of_means.deviations, strict=True))
    centre = math.fsum(n * deviation for n, deviation in weighted) / total
    between = math.fsum(n * (deviation - centre) ** 2 for n, deviation in weighted) / dof_between
    within = math.fsum(squares) / dof_within
    effective_n = (total - sum(n * n for n in counts) / total) / dof_between
    F = between / within if within and math.isfinite(between / within) else None
    return Anova(
        mean=float(of_means.mean),
        u=of_means.sd / math.sqrt(len(groups)),
        s_within=math.sqrt(within),
        s_between=math.sqrt(max(0.0, between - within) / effective_n),
        dof_within=dof_within,
        dof_between=dof_between,
        F=F,
        p_value=None if F is None else float(special.fdtrc(dof_between, dof_within, F)),
    )
