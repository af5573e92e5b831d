"""Reading a value off a table of points."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import inf, isclose

import numpy as np

from uncertainty.curves import Fit, FitResult, fit


@dataclass(frozen=True)
class Interpolated:
    """`scatter` is what interpolating adds: 0 on a point of a table, None where the data cannot tell."""

    value: float
    scatter: float | None
    dof: float = inf


def same(a: float, b: float) -> bool:
    """True if two numbers are equal, apart from the rounding of a unit conversion."""
    return isclose(a, b, rel_tol=1e-12, abs_tol=1e-300)


def neighbours(xs: Sequence[float], x: float) -> list[int]:
    """The index of the point at x, or else of the nearest one on each side."""
    exact = [i for i, at in enumerate(xs) if same(at, x)]
    below = max((i for i, at in enumerate(xs) if at < x), key=xs.__getitem__, default=None)
    above = min((i for i, at in enumerate(xs) if at > x), key=xs.__getitem__, default=None)
    return exact or [i for i in (below, above) if i is not None]


def read_off(
    points: Sequence[tuple[float, float]], x: float, *, method: str, degree: int | None
) -> Interpolated:
    """By straight lines between neighbours, or by least squares where the method is "fit"."""
    xs, ys = zip(*sorted(points), strict=True)
    if method == "fit" and len(xs) > (1 if degree is None else degree) + 1:
        curve = _fitted(xs, ys, degree).curve
        return Interpolated(curve.predict(x).value, curve.residual_sd, curve.dof)
    on_a_point = any(same(at, x) for at in xs)
    if method == "fit" and len(xs) > 2:
        value = float(np.polynomial.Polynomial.fit(xs, ys, len(xs) - 1)(x))
    else:
        value = float(np.interp(x, xs, ys))
    return Interpolated(value, 0.0 if on_a_point else None)


@lru_cache(maxsize=256)
def _fitted(xs: tuple[float, ...], ys: tuple[float, ...], degree: int | None) -> FitResult:
    return fit(Fit.from_data({"format": 1, "x": xs, "y": ys, "degree": "auto" if degree is None else degree}))
