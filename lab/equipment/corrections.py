"""A certificate's results as corrections, whichever way and in whichever units it states them."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from math import hypot, inf

from lab.equipment.interpolation import Interpolated, neighbours, read_off, same
from lab.equipment.results import CertifiedPoint, CertifiedResults
from uncertainty.curves import Curve
from uncertainty.units import convert


@dataclass(frozen=True)
class Correction:
    """true value = nominal + correction. `u` and `dof` are the certificate's."""

    name: str
    nominal: float
    correction: float
    u: float
    dof: float
    mpe: float | None = None


class Corrections:
    """One certificate, in the unit that its user works in."""

    def __init__(self, results: CertifiedResults, unit: str) -> None:
        self.results = results
        self.unit = unit

    @cached_property
    def points(self) -> list[Correction]:
        return [self._correction(point) for point in self.results.points]

    def extent(self, characteristic: str = "") -> list[float]:
        """The places at which there is data, in order; the first and last bound its range."""
        if characteristic:
            return sorted(x for x, _ in self._characteristic(characteristic))
        ends = [self._place(end) for end in self.results.covers or ()]
        return sorted({*ends, *(point.nominal for point in self.points)})

    def covers(self, x: float, characteristic: str = "") -> bool:
        extent = self.extent(characteristic)
        return bool(extent) and (extent[0] <= x <= extent[-1] or same(x, extent[0]) or same(x, extent[-1]))

    def at(self, x: float) -> tuple[Correction, Interpolated]:
        results = self.results
        if results.method == "curve":
            return self._on_curve(x)
        table = [(point.nominal, point.correction) for point in self.points]
        found = read_off(table, x, method=results.method, degree=results.degree)
        # Between two points the less certain one speaks for the stretch.
        worst = max(
            (self.points[i] for i in neighbours([at for at, _ in table], x)), key=lambda point: point.u
        )
        return Correction("", x, found.value, worst.u, worst.dof), found

    def characteristic(self, name: str, x: float) -> Interpolated:
        """In the certificate's own `result_unit`, since it need not be of the same kind as x."""
        return read_off(self._characteristic(name), x, method=self.results.method, degree=self.results.degree)

    def _characteristic(self, name: str) -> list[tuple[float, float]]:
        return [(self._place(c.at), float(c.value)) for c in self.results.characteristics if c.name == name]

    def _correction(self, point: CertifiedPoint) -> Correction:
        results = self.results
        return Correction(
            point.name,
            self._place(point.nominal),
            self._as_correction(Decimal(point.result), Decimal(point.nominal)),
            self._size(point.U, results.uncertainty_unit) / float(point.k),
            float(point.dof or inf),
            self._size(point.mpe, results.uncertainty_unit) if point.mpe else None,
        )

    def _on_curve(self, x: float) -> tuple[Correction, Interpolated]:
        stated, unit = self.results.curve, self.results.result_unit
        assert stated is not None
        dof = float(stated.dof or inf)
        curve = Curve(
            coefficients=[float(b) for b in stated.coefficients],
            covariance=[[float(c) for c in row] for row in stated.covariance],
            x_offset=float(stated.x_offset),
            residual_sd=None,
            dof=0,
        )
        own_x = convert(x, self.unit, self.results.unit)
        predicted = curve.predict(own_x)
        correction = self._as_correction(Decimal(repr(predicted.value)), Decimal(repr(own_x)))
        u = self._size(hypot(predicted.u, float(stated.u_common or 0)), unit)
        scatter = self._size(stated.residual_sd, unit) if stated.residual_sd else None
        return Correction("", x, correction, u, dof), Interpolated(correction, scatter, dof)

    def _as_correction(self, result: Decimal, nominal: Decimal) -> float:
        results = self.results
        if results.meaning == "value":
            value = Decimal(repr(convert(result, results.result_unit, results.unit)))
            return self._size(value - nominal, results.unit)
        return self._size(-result if results.meaning == "error" else result, results.result_unit)

    def _place(self, text: str) -> float:
        return convert(Decimal(text), self.results.unit, self.unit)

    def _size(self, number: str | float | Decimal, unit: str) -> float:
        return convert(Decimal(str(number)), unit, self.unit, difference=True)
