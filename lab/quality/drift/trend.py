"""A straight line through a standard's past corrections, and where the next one is likely to fall."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt

from uncertainty.curves import Curve, Fit, fit

PROBABILITY = 0.95
# No forecast goes further ahead than this many years.
HORIZON = 30.0

Limits = tuple[float | None, float | None]


@dataclass(frozen=True)
class Trend:
    """Time is in years from the latest calibration."""

    line: Curve
    times: tuple[float, ...]
    # The scatter about the line, and Student's t for it.
    s: float
    t: float

    @classmethod
    def through(cls, times: Sequence[float], values: Sequence[float], *, resolution: float = 0) -> "Trend":
        """Fit the line. Its scatter is at least that of rounding, as figures can line up by chance."""
        from scipy import special

        line = fit(Fit.from_data({"format": 1, "x": times, "y": values, "degree": 1})).curve
        s = max(line.residual_sd or 0, resolution / sqrt(12))
        return cls(line, tuple(times), s, float(special.stdtrit(len(times) - 2, (1 + PROBABILITY) / 2)))

    def at(self, time: float) -> float:
        return self.line.predict(time).value

    @property
    def slope(self) -> float:
        return self.line.coefficients[1]

    @property
    def _centre(self) -> float:
        return sum(self.times) / len(self.times)

    @property
    def _spread(self) -> float:
        centre = self._centre
        return sum((time - centre) ** 2 for time in self.times)

    @property
    def slope_U(self) -> float:
        return self.t * self.s / sqrt(self._spread)

    def half_width(self, time: float) -> float:
        """The half-width of the prediction band, within which one new calibration should fall."""
        return self.t * self.s * sqrt(1 + 1 / len(self.times) + (time - self._centre) ** 2 / self._spread)

    def leaves(self, limits: Limits, *, band: bool) -> float | None:
        """When the line, or its band, first reaches a limit: 0 if it has, None if not within the horizon."""
        from scipy import optimize

        def beyond(time: float) -> float:
            value, (low, high) = self.at(time), limits
            gaps = [side * (value - end) for side, end in ((-1, low), (1, high)) if end is not None]
            return max(gaps) + (self.half_width(time) if band else 0)

        if beyond(0) >= 0:
            return 0.0
        # It is convex, so it crosses zero once at most.
        return float(optimize.brentq(beyond, 0, HORIZON)) if beyond(HORIZON) > 0 else None
