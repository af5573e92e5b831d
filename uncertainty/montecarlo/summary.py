"""What is kept of any number of trials. Summaries merge, and travel as bytes that hold only numbers."""

import math
import struct
import zlib
from dataclasses import dataclass

import numpy as np

from uncertainty.distributions import Floats
from uncertainty.montecarlo.sketch import Sketch

_HEADER = struct.Struct("<4s16sQQ")
_VERSION = b"TMC2"


@dataclass(frozen=True, eq=False)
class Moments:
    """The count, means and sums of products about the means of one or more series."""

    count: int
    mean: Floats
    products: Floats

    @classmethod
    def of(cls, rows: Floats) -> "Moments":
        series, count = rows.shape
        if not count:
            return cls(0, np.zeros(series), np.zeros((series, series)))
        # einsum and not dot: BLAS would start threads of its own.
        mean = np.einsum("ik->i", rows) / count
        products = np.einsum("ik,jk->ij", rows, rows) - count * np.outer(mean, mean)
        if (products.diagonal() > count * mean**2).all():  # the subtraction lost one bit at most
            return cls(count, mean, products)
        centred = rows - mean[:, None]
        return cls(count, mean, np.einsum("ik,jk->ij", centred, centred))

    def merged(self, other: "Moments") -> "Moments":
        """Chan, Golub and LeVeque's update, which loses no digits to a large mean."""
        if not (self.count and other.count):
            return self if self.count else other
        count, gap = self.count + other.count, other.mean - self.mean
        products = self.products + other.products + np.outer(gap, gap) * (self.count * other.count / count)
        return Moments(count, self.mean + gap * (other.count / count), products)

    @property
    def sd(self) -> Floats:
        return np.sqrt(np.diag(self.products) / max(self.count - 1, 1))


@dataclass(frozen=True, eq=False)
class Tally:
    """One output's trials, as departures from its GUM estimate. Those with no value are left out."""

    moments: Moments
    sketch: Sketch | None
    # Of each whole batch's mean, u and interval ends, whose scatter shows convergence (JCGM 101 7.9.4).
    batches: Moments
    # Rows of trials, mean, u and the ends of the interval.
    trace: Floats

    def merged(self, other: "Tally") -> "Tally":
        sketch = (
            self.sketch.merged(other.sketch) if self.sketch and other.sketch else self.sketch or other.sketch
        )
        return Tally(
            self.moments.merged(other.moments), sketch, self.batches.merged(other.batches), self.trace
        )


@dataclass(frozen=True, eq=False)
class Summary:
    # Names the budget, so that a late chunk of another one is never merged.
    fingerprint: bytes
    # The index of a chunk; for a merged summary, of the last chunk in it.
    index: int
    trials: int
    tallies: tuple[Tally, ...]
    # Of all the outputs together, over the trials in which each has a value; empty for a single output.
    joint: Moments

    def merged(self, other: "Summary") -> "Summary":
        tallies = tuple(a.merged(b) for a, b in zip(self.tallies, other.tallies, strict=True))
        joint = self.joint.merged(other.joint)
        return Summary(self.fingerprint, other.index, self.trials + other.trials, tallies, joint)

    def to_bytes(self) -> bytes:
        arrays = [_flat(self.joint)]
        for tally in self.tallies:
            sketch = tally.sketch
            counts = (sketch.knots, sketch.below, sketch.up_to) if sketch else ()
            arrays += [_flat(tally.moments), np.ravel(counts), _flat(tally.batches), tally.trace.ravel()]
        body = np.concatenate([np.r_[array.size, array] for array in arrays]).astype("<f8").tobytes()
        return zlib.compress(_HEADER.pack(_VERSION, self.fingerprint, self.index, self.trials) + body, 1)

    @classmethod
    def from_bytes(cls, data: bytes) -> "Summary":
        """Raises ValueError if the bytes are damaged, or come from an engine that summarises differently."""
        try:
            raw = zlib.decompress(data)
            version, fingerprint, index, trials = _HEADER.unpack_from(raw)
        except (zlib.error, struct.error) as error:
            raise ValueError("These bytes are not a Monte Carlo summary.") from error
        if version != _VERSION:
            raise ValueError("This Monte Carlo summary comes from another version. Run it again.")
        numbers, arrays = np.frombuffer(raw, "<f8", offset=_HEADER.size).astype(np.float64), []
        while numbers.size:
            array, numbers = np.split(numbers[1:], [int(numbers[0])])
            arrays.append(array)
        tallies = tuple(
            Tally(
                _moments(moments),
                Sketch(*counts.reshape(3, -1)) if counts.size else None,
                _moments(batches),
                trace.reshape(-1, 5),
            )
            for moments, counts, batches, trace in (arrays[i : i + 4] for i in range(1, len(arrays), 4))
        )
        return cls(fingerprint, index, trials, tallies, _moments(arrays[0]))


def _flat(moments: Moments) -> Floats:
    return np.concatenate([[moments.count], moments.mean, moments.products.ravel()])


def _moments(flat: Floats) -> Moments:
    series = math.isqrt(flat.size - 1)
    return Moments(int(flat[0]), flat[1 : series + 1], flat[series + 1 :].reshape(series, series))
