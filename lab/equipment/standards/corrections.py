"""A certificate's results as corrections, whichever way and in whichever units it states them."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from math import hypot, inf

from lab.equipment.datasheet import figure_key
from lab.equipment.point_settings import Settings, states
from lab.equipment.standards.certified_results import CertifiedPoint, CertifiedResults, is_share
from lab.equipment.standards.interpolation import Interpolated, neighbours, read_off, same
from lab.equipment.standards.rows_at_settings import table_at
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
    """One certificate, for one function at one point's settings, in the unit that its user works in.

    `results` has only the rows that hold there, and may have none.
    """

    def __init__(
        self,
        results: CertifiedResults,
        unit: str,
        function: str = "",
        settings: Settings | None = None,
        required: Sequence[str] = (),
    ) -> None:
        self.unit, self.function, self.settings = unit, function, settings or {}
        self.results = table_at(results, function, self.settings, required)

    def in_place(self, other: CertifiedResults, *, as_certified: bool) -> "Corrections":
        """Other results, for the same function and settings and in the same unit.

        Those of another certificate must state the settings that this one states.
        """
        bands = self.results.bands if as_certified else []
        required = [text for text in self.settings.values() if bands and all(states(b, text) for b in bands)]
        return Corrections(other, self.unit, self.function, self.settings, required)

    @cached_property
    def points(self) -> list[Correction]:
        return [self.correction_of(point) for point in self.results.points]

    def extent(self, characteristic: str = "") -> list[float]:
        """The places at which there is data, in order; the first and last bound its range."""
        if characteristic:
            return sorted(x for x, _ in self._characteristic(characteristic))
        ends = [self._place(end) for end in self.results.covers or ()]
        return sorted({*ends, *(point.nominal for point in self.points)})

    def last_interval(self, x: float, characteristic: str = "") -> float:
        """The spacing of the data at the end of the range that x is nearer."""
        places = self.extent(characteristic)
        if not characteristic and len(self.points) > 1:
            places = sorted(point.nominal for point in self.points)
        ends = places[:2] if x - places[0] < places[-1] - x else places[-2:]
        return ends[-1] - ends[0]

    def covers(self, x: float, characteristic: str = "") -> bool:
        extent = self.extent(characteristic)
        return bool(extent) and (extent[0] <= x <= extent[-1] or same(x, extent[0]) or same(x, extent[-1]))

    def at(self, x: float) -> tuple[Correction, Interpolated]:
        results = self.results
        if results.method == "curve":
            return self._on_curve(x)
        table = [(point.nominal, point.correction) for point in self.points]
        found = read_off(table, x, method=results.method, degree=results.degree)
        # Between two points, the larger of their uncertainties is used.
        worst = max(
            (self.points[i] for i in neighbours([at for at, _ in table], x)), key=lambda point: point.u
        )
        return Correction("", x, found.value, worst.u, worst.dof), found

    def characteristic(self, name: str, x: float) -> Interpolated:
        """In the certificate's own `result_unit`, since it need not be of the same kind as x."""
        return read_off(self._characteristic(name), x, method=self.results.method, degree=self.results.degree)

    def _characteristic(self, name: str) -> list[tuple[float, float]]:
        named = [c for c in self.results.characteristics if figure_key(c.name) == figure_key(name)]
        return [(self._place(c.at), float(c.value)) for c in named]

    def correction_of(self, point: CertifiedPoint) -> Correction:
        return Correction(
            point.name,
            self._place(point.nominal),
            self._as_correction(Decimal(point.result), Decimal(point.nominal)),
            self._in_unit_of_U(point.U, point) / float(point.k),
            float(point.dof or inf),
            self._in_unit_of_U(point.mpe, point) if point.mpe else None,
        )

    def _in_unit_of_U(self, number: str, point: CertifiedPoint) -> float:
        results = self.results
        if not is_share(results.uncertainty_unit, of=results.unit):
            return self._size(number, results.uncertainty_unit)
        share = convert(Decimal(number), results.uncertainty_unit, "")
        return self._size(share * abs(float(point.nominal)), results.unit)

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
