"""The distribution of each source, as departures from the estimate (JCGM 101 6.4).

The GUM, convolution and Monte Carlo all read this one description, so they cannot disagree about a size.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from uncertainty.variates import Floats as Floats
from uncertainty.variates import (
    fill_arcsine,
    fill_normal,
    fill_normal_coarsely,
    fill_rectangular,
    fill_rectangular_coarsely,
    fill_student,
)


def _scipy(family: str, *parameters: float) -> Any:
    from scipy import stats

    return getattr(stats, family)(*parameters)


class Distribution(ABC):
    @property
    @abstractmethod
    def sd(self) -> float:
        """The standard deviation of the draws; infinite where there is none."""

    @abstractmethod
    def fill(self, generator: np.random.Generator, out: Floats) -> None:
        """Overwrite `out` with draws."""

    def fill_coarsely(self, generator: np.random.Generator, out: Floats) -> None:
        """Like `fill`, but from half as many random bits where that is quicker."""
        self.fill(generator, out)

    @property
    def law(self) -> Any:
        """The same distribution in scipy.stats."""
        raise NotImplementedError

    def cdf(self, x: Floats) -> Floats:
        return np.asarray(self.law.cdf(x))

    def at_scores(self, z: Floats) -> Floats:
        """The quantiles that match the standard normal scores `z`."""
        from scipy.special import ndtr

        law, tail = self.law, ndtr(-np.abs(z))
        return np.asarray(np.where(z < 0, law.ppf(tail), law.isf(tail)))


@dataclass(frozen=True)
class Normal(Distribution):
    scale: float

    @property
    def sd(self) -> float:
        return self.scale

    def fill(self, generator: np.random.Generator, out: Floats) -> None:
        fill_normal(generator, self.scale, out)

    def fill_coarsely(self, generator: np.random.Generator, out: Floats) -> None:
        fill_normal_coarsely(generator, self.scale, out)

    @property
    def law(self) -> Any:
        return _scipy("norm", 0, self.scale)

    def at_scores(self, z: Floats) -> Floats:
        return self.scale * z


@dataclass(frozen=True)
class StudentT(Distribution):
    scale: float
    dof: float

    @property
    def sd(self) -> float:
        return self.scale * math.sqrt(self.dof / (self.dof - 2)) if self.dof > 2 else math.inf

    def fill(self, generator: np.random.Generator, out: Floats) -> None:
        fill_student(generator, self.scale, self.dof, out)

    @property
    def law(self) -> Any:
        return _scipy("t", self.dof, 0, self.scale)


@dataclass(frozen=True)
class Trapezoid(Distribution):
    """With `beta` = 1 it is a rectangle, and with 0 a triangle."""

    half_width: float
    beta: float

    @property
    def sd(self) -> float:
        return self.half_width * math.sqrt((1 + self.beta**2) / 6)

    def fill(self, generator: np.random.Generator, out: Floats) -> None:
        fill_rectangular(generator, self.half_width * (1 + self.beta) / 2, out)
        if self.beta < 1:
            narrower = np.empty_like(out)
            fill_rectangular(generator, self.half_width * (1 - self.beta) / 2, narrower)
            out += narrower

    def fill_coarsely(self, generator: np.random.Generator, out: Floats) -> None:
        if self.beta < 1:
            self.fill(generator, out)
        else:
            fill_rectangular_coarsely(generator, self.half_width, out)

    @property
    def law(self) -> Any:
        a = self.half_width
        return _scipy("trapezoid", (1 - self.beta) / 2, (1 + self.beta) / 2, -a, 2 * a)


@dataclass(frozen=True)
class Arcsine(Distribution):
    half_width: float

    @property
    def sd(self) -> float:
        return self.half_width / math.sqrt(2)

    def fill(self, generator: np.random.Generator, out: Floats) -> None:
        fill_arcsine(generator, self.half_width, out)

    @property
    def law(self) -> Any:
        return _scipy("arcsine", -self.half_width, 2 * self.half_width)


@dataclass(frozen=True)
class CurvilinearTrapezoid(Distribution):
    """A rectangle whose half-width is itself known only within ± `doubt` (JCGM 101 6.4.3)."""

    half_width: float
    doubt: float

    @property
    def sd(self) -> float:
        return math.sqrt(self.half_width**2 / 3 + self.doubt**2 / 9)

    def fill(self, generator: np.random.Generator, out: Floats) -> None:
        half_widths = np.empty_like(out)
        fill_rectangular(generator, self.doubt, half_widths)
        half_widths += self.half_width
        fill_rectangular(generator, 1.0, out)
        out *= half_widths

    def cdf(self, x: Floats) -> Floats:
        least, most = self.half_width - self.doubt, self.half_width + self.doubt
        reach = np.minimum(np.abs(x), most)
        edge = np.maximum(reach, max(least, most * 1e-300))
        inside = (edge - least + reach * np.log(most / edge)) / (2 * self.doubt)
        return np.asarray(0.5 + np.sign(x) * inside / 2)

    def at_scores(self, z: Floats) -> Floats:
        from scipy.special import ndtr

        x = np.linspace(-1, 1, 20001) * (self.half_width + self.doubt)
        return np.interp(ndtr(z), self.cdf(x), x)


@dataclass(frozen=True)
class Skewed(Distribution):
    """A family of scipy.stats with its parameters. Its mean is the estimate of the input."""

    family: str
    parameters: tuple[float, ...]

    @cached_property
    def law(self) -> Any:
        return _scipy(self.family, *self.parameters)

    @cached_property
    def mean(self) -> float:
        with np.errstate(all="ignore"):
            return float(self.law.mean())

    @cached_property
    def sd(self) -> float:
        if self.family == "lognorm":  # scipy's form loses every digit when the spread is tiny
            return self.mean * math.sqrt(math.expm1(self.parameters[0] ** 2))
        with np.errstate(all="ignore"):
            return float(self.law.std())

    def fill(self, generator: np.random.Generator, out: Floats) -> None:
        np.subtract(self.law.rvs(size=out.size, random_state=generator), self.mean, out=out)

    def cdf(self, x: Floats) -> Floats:
        return super().cdf(x + self.mean)

    def at_scores(self, z: Floats) -> Floats:
        return super().at_scores(z) - self.mean


@dataclass(frozen=True, eq=False)
class Resampled(Distribution):
    ordered: Floats

    @property
    def sd(self) -> float:
        return float(self.ordered.std())

    def fill(self, generator: np.random.Generator, out: Floats) -> None:
        np.take(self.ordered, generator.integers(self.ordered.size, size=out.size), out=out)

    def cdf(self, x: Floats) -> Floats:
        return np.searchsorted(self.ordered, x, side="right") / self.ordered.size

    def at_scores(self, z: Floats) -> Floats:
        from scipy.special import ndtr

        return np.take(self.ordered, (ndtr(z) * self.ordered.size).astype(np.intp), mode="clip")
