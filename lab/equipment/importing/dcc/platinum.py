"""A platinum thermometer's certificate gives resistances at temperatures. A standard needs one quantity."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from lab.documents.dcc.contents import Figure, ResultTable
from lab.equipment.importing.dcc.series import Series, restated, size_in
from uncertainty.rounding import last_place, significant, to_place

NOMINAL_RESISTANCES = (10, 25, 50, 100, 200, 500, 1000)
CELSIUS, OHM = r"\degreecelsius", r"\ohm"


@dataclass(frozen=True)
class Platinum:
    """The Callendar–Van Dusen equation, by default with the coefficients of IEC 60751."""

    R0: float
    A: float = 3.9083e-3
    B: float = -5.775e-7
    C: float = -4.183e-12

    def resistance(self, t: float) -> float:
        return self.R0 * (1 + self.A * t + self.B * t * t + (t < 0) * self.C * (t - 100) * t**3)

    def slope(self, t: float) -> float:
        return self.R0 * (self.A + 2 * self.B * t + (t < 0) * self.C * (4 * t - 300) * t * t)

    def temperature(self, resistance: float, near: float) -> float:
        for _step in range(8):
            near -= (self.resistance(near) - resistance) / self.slope(near)
        return near

    def fits(self, points: Sequence[tuple[float, float]]) -> bool:
        """To within a few kelvin, which no other kind of sensor comes near."""
        return all(
            -260 < t < 1000
            and self.slope(t) > 0
            and abs(self.resistance(t) - R) < (2 + abs(t) / 50) * self.slope(t)
            for t, R in points
        )


def _stated(constants: Mapping[str, Figure], coldest: float) -> Platinum | None:
    units = {"R0": "Ω", "A": "1/K", "B": "1/K^2", "C": "1/K^4"}
    found = {
        name: float(restated(figure.value, figure.unit, unit, difference=True))
        for name, unit in units.items()
        if (figure := constants.get(name)) and size_in(figure.unit, unit)
    }
    # The C term is below 0.1 mK down to −2 °C, so a certificate for the ice point and above has none.
    if found.keys() >= {"R0", "A", "B"} and ("C" in found or coldest > -2):
        return Platinum(**{"C": 0.0} | found)
    return None


def derived(table: ResultTable, constants: Mapping[str, Figure], unit: str) -> Iterator[Series]:
    """The column that the table lacks for a standard in this unit, by each equation that fits."""
    temperatures = [s for c in table.columns if c.role == "reference" and (s := Series.of(c, "°C"))]
    resistances = [s for c in table.columns if c.role == "measured" and (s := Series.of(c, "Ω"))]
    if len(temperatures) != 1 or len(resistances) != 1:
        return
    pairs = list(zip(temperatures[0].values("°C"), resistances[0].values("Ω"), strict=True))
    points = [(float(t), float(R)) for t, R in pairs if t is not None and R is not None]
    if not points:
        return
    equations = {_("IEC 60751 for Pt%(R0)d") % {"R0": R0}: Platinum(R0) for R0 in NOMINAL_RESISTANCES}
    if stated := _stated(constants, min(points)[0]):
        equations[_("the certificate's coefficients")] = stated
    for name, equation in equations.items():
        if equation.fits(points) and size_in(CELSIUS, unit):
            yield _indications(name, equation, pairs, resistances[0])
        elif equation.fits(points) and size_in(OHM, unit):
            yield _nominals(name, equation, pairs)


Pairs = Sequence[tuple[Decimal | None, Decimal | None]]


def _indications(name: str, equation: Platinum, pairs: Pairs, resistances: Series) -> Series:
    figures, sizes = [], resistances.uncertainties("Ω")
    for row, (t, R) in enumerate(pairs):
        if t is None or R is None:
            figures.append(Figure(value="", unit=CELSIUS))
            continue
        shown = to_place(equation.temperature(float(R), float(t)), min(last_place(t) - 1, -3))
        U = sizes[row] if sizes else None
        in_kelvin = significant(float(U) / equation.slope(float(t)), 3) if U else ""
        figures.append(
            Figure(value=shown, unit=CELSIUS, U=in_kelvin, k=resistances.uncertain[row].k if U else "")
        )
    note = _(
        "The certificate gives resistances. They and their U are turned into temperatures by %(equation)s, "
        "so these results hold only with a readout that converts in the same way. Its own uncertainty is "
        "not included."
    )
    title = _("Temperature shown by a readout that uses %(equation)s") % {"equation": name}
    return Series(
        title, "", figures, figures if sizes else (), note=note % {"equation": name}, is_derived=True
    )


def _nominals(name: str, equation: Platinum, pairs: Pairs) -> Series:
    figures = [
        Figure(
            value="" if t is None or R is None else to_place(equation.resistance(float(t)), last_place(R)),
            unit=OHM,
        )
        for t, R in pairs
    ]
    title = _("Resistance at the reference temperature by %(equation)s") % {"equation": name}
    return Series(title, "", figures, is_derived=True)
