"""Standard random numbers from a generator's raw bits, by formulas that numpy runs on whole vectors.

Each uniform takes 32 bits, and logarithms and sines are in single precision. That is about three times as
fast as numpy's own ziggurats. The steps it leaves, near 10⁻⁷ of a standard deviation, are a hundredth of the
noise of the longest run allowed. The model itself is always evaluated in double precision.

A coarse draw takes 16 bits. It is for a source that is added to a larger one, which smooths its steps away.
"""

import math
from functools import cache
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]

# Below this a 32-bit uniform is too coarse for its logarithm, so the tail is drawn afresh.
_COARSE = 2**16
# Of a coarse normal's 2¹⁶ equally likely cells, so many at each end are too wide for one value to stand for.
_WIDE_CELLS = 16


def _words(generator: np.random.Generator, size: int) -> NDArray[np.int32]:
    return generator.bit_generator.random_raw((size + 1) // 2).view(np.int32)[:size]


def _half_words(generator: np.random.Generator, size: int) -> NDArray[np.int16]:
    return generator.bit_generator.random_raw((size + 3) // 4).view(np.int16)[:size]


def _exponentials(generator: np.random.Generator, words: NDArray[np.int32]) -> Singles:
    unsigned = words.view(np.uint32)
    draws = np.add(unsigned, 0.5, dtype=np.float32)
    draws *= 2.0**-32
    np.negative(np.log(draws, out=draws), out=draws)
    if unsigned.min(initial=_COARSE) < _COARSE:
        # An exponential has no memory: past any point it is that point plus another. So no tail is cut off.
        far = np.flatnonzero(unsigned < _COARSE)
        draws[far] = math.log(2**32 / _COARSE) + generator.standard_exponential(far.size)
    return draws


def _angles(words: NDArray[np.int32], reach: float) -> Singles:
    return np.multiply(words, reach / 2**31, dtype=np.float32)


def _scaled(draws: NDArray[np.number], scale: float, out: Floats) -> None:
    """Scale the draws in double precision, since a scale can lie outside the range of single."""
    np.multiply(draws, scale, out=out, dtype=np.float64)


def fill_rectangular(generator: np.random.Generator, half_width: float, out: Floats) -> None:
    _scaled(_words(generator, out.size), half_width / 2**31, out)


def fill_rectangular_coarsely(generator: np.random.Generator, half_width: float, out: Floats) -> None:
    # The middles of the cells, since their lower edges would be off centre.
    _scaled(np.add(_half_words(generator, out.size), 0.5, dtype=np.float32), half_width / 2**15, out)


def fill_arcsine(generator: np.random.Generator, half_width: float, out: Floats) -> None:
    angles = _angles(_words(generator, out.size), math.pi / 2)
    _scaled(np.sin(angles, out=angles), half_width, out)


def fill_normal(generator: np.random.Generator, scale: float, out: Floats) -> None:
    """Box and Muller's transform (JCGM 101 C.4): √(2E)·cos θ and √(2E)·sin θ are independent normals."""
    pairs = (out.size + 1) // 2
    words = _words(generator, 2 * pairs)
    radii, angles = _exponentials(generator, words[:pairs]), _angles(words[pairs:], math.pi)
    draws = words.view(np.float32).reshape(2, pairs)
    np.cos(angles, out=draws[0])
    np.sin(angles, out=draws[1])
    draws *= np.sqrt(radii, out=radii)
    _scaled(draws.ravel()[: out.size], scale * math.sqrt(2), out)


@cache
def _normal_cells() -> Singles:
    """Each cell's mean, from the far ends inwards, and the two sides by turns."""
    normal = NormalDist()
    densities = [0.0, *(normal.pdf(normal.inv_cdf(cell / 2**16)) for cell in range(1, 2**15 + 1))]
    means = (np.diff(densities) * 2**16).astype(np.float32)
    return np.stack([-means, means], axis=1).ravel()


def fill_normal_coarsely(generator: np.random.Generator, scale: float, out: Floats) -> None:
    cells = _half_words(generator, out.size).view(np.uint16)
    draws = _normal_cells().take(cells, mode="wrap")
    far = np.flatnonzero(cells < 2 * _WIDE_CELLS)
    shares = (1 - generator.random(far.size)) * (_WIDE_CELLS / 2**16)
    draws[far] = np.copysign([NormalDist().inv_cdf(share) for share in shares.tolist()], draws[far])
    _scaled(draws, scale, out)


def fill_student(generator: np.random.Generator, scale: float, dof: float, out: Floats) -> None:
    """Bailey's polar method, which is exact and needs no rejection: t = √(ν(e^(2E/ν) − 1))·sin θ."""
    words = _words(generator, 2 * out.size)
    exponentials, angles = (
        _exponentials(generator, words[: out.size]),
        _angles(words[out.size :], math.pi / 2),
    )
    # Outside these degrees of freedom the power could overflow or vanish in single precision.
    radii = exponentials if 1 <= dof <= 1e9 else exponentials.astype(np.float64)
    # e²ˣ − 1 = (e²ˣ + 1)·tanh x loses no digits either, and numpy's expm1 is slow without AVX-512.
    radii *= 1 / dof
    tangents = np.tanh(radii)
    np.square(np.exp(radii, out=radii), out=radii)
    radii += 1
    radii *= tangents
    np.sqrt(radii, out=radii)
    radii *= np.sin(angles, out=angles)
    _scaled(radii, scale * math.sqrt(dof), out)
