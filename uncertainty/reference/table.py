"""Each reference function's name, arguments, range and line of help."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from uncertainty.language.arguments import Argument, Range
from uncertainty.messages import BudgetError, Message, gettext_noop, refusal, say
from uncertainty.program import ProgramWriter, RangeCheck
from uncertainty.reference import air_and_water, platinum
from uncertainty.reference.steps import Value, value_at
from uncertainty.reference.thermocouples import THERMOCOUPLES


@dataclass(frozen=True)
class ReferenceFunction:
    name: str
    arguments: Sequence[Argument]
    result: Argument
    body: Callable[..., Value]
    help: Message

    def expand(self, writer: ProgramWriter, operands: Sequence[int]) -> int:
        """Write its steps. The operands are in the units of its arguments."""
        for argument, step in zip(self.arguments, operands, strict=True):
            self._refuse_outside(argument, writer.value_of(step))
        result = self.body(*(Value(writer, step) for step in operands)).step
        self._refuse_outside(self.result, writer.value_of(result))
        for argument, step in zip((*self.arguments, self.result), (*operands, result), strict=True):
            writer.range_checks.append(RangeCheck(self.name, argument, step, result, writer.line))
        return result

    def _refuse_outside(self, argument: Argument, constant: float | None) -> None:
        """Constants are calculated as they are written, so their range cannot wait for the run."""
        message = None if constant is None else argument.outside(self.name, constant)
        if message and not argument.only_warns:
            raise BudgetError(message)

    def calculate(self, numbers: Sequence[float]) -> tuple[float, list[Message]]:
        """Its value and any warnings, for numbers in the units of its arguments. Raises BudgetError."""
        writer = ProgramWriter()
        result = self.expand(writer, [writer.constant(number) for number in numbers])
        program = writer.finish({self.name: result}, {})
        values = [step.constant for step in program.steps]
        return values[result], program.range_warnings(values)

    def wrong_kind(self, argument: Argument, given: Message | str) -> BudgetError:
        return refusal(
            gettext_noop("%(function)s() cannot take %(given)s as %(name)s. It takes, in order: %(wanted)s."),
            function=self.name,
            given=given,
            name=argument.name,
            wanted=", ".join(map(str, self.arguments)),
        )


def _t(low: float, high: float, name: str = "t") -> Argument:
    return Argument(name, "°C", Range(low, high))


def _coefficient(name: str, unit: str, low: float, high: float) -> Argument:
    """Its range is wide, and catches a power of ten that was left out."""
    return Argument(name, unit, Range(low, high, only_warns=True), may_lack_unit=True)


def _of_platinum() -> Iterator[ReferenceFunction]:
    low, high = (value_at(platinum.its90_wr, t) for t in platinum.ITS90_RANGE)
    yield ReferenceFunction(
        "its90_wr",
        [_t(*platinum.ITS90_RANGE)],
        Argument("Wr", "1"),
        platinum.its90_wr,
        say(gettext_noop("The ITS-90 reference ratio of a platinum thermometer.")),
    )
    yield ReferenceFunction(
        "its90_temperature",
        [Argument("Wr", "1", Range(low, high, slack=5e-9))],
        Argument("t", "°C"),
        platinum.its90_temperature,
        say(gettext_noop("The temperature at an ITS-90 reference ratio.")),
    )
    t, R, R0 = Argument("t", "°C", Range(-200, 850, slack=0.001)), Argument("R", "Ω"), Argument("R0", "Ω")
    own = (
        _coefficient("A", "1/°C", 1e-3, 1e-2),
        _coefficient("B", "1/°C²", -1e-5, 1e-5),
        _coefficient("C", "1/°C⁴", -1e-10, 1e-10),
    )
    yield ReferenceFunction(
        "iec60751_resistance",
        [t, R0],
        R,
        platinum.iec60751_resistance,
        say(gettext_noop("The resistance of a nominal platinum thermometer, such as a Pt100.")),
    )
    yield ReferenceFunction(
        "iec60751_temperature",
        [R, R0],
        t,
        platinum.iec60751_temperature,
        say(gettext_noop("The temperature of a nominal platinum thermometer, such as a Pt100.")),
    )
    yield ReferenceFunction(
        "prt_resistance",
        [t, R0, *own],
        R,
        platinum.prt_resistance,
        say(gettext_noop("A thermometer's resistance, by its own Callendar–Van Dusen coefficients.")),
    )
    yield ReferenceFunction(
        "prt_temperature",
        [R, R0, *own],
        t,
        platinum.prt_temperature,
        say(gettext_noop("A thermometer's temperature, by its own Callendar–Van Dusen coefficients.")),
    )


def _of_thermocouples() -> Iterator[ReferenceFunction]:
    for couple in THERMOCOUPLES:
        first, last, letter = couple.rising[0], couple.rising[-1], couple.letter.upper()
        low, high = value_at(first.value, first.low), value_at(last.value, last.high)
        yield ReferenceFunction(
            f"thermocouple_{couple.letter}_emf",
            [_t(couple.ranges[0].low, last.high)],
            Argument("E", "mV"),
            couple.emf,
            say(gettext_noop("The emf of a type %(type)s thermocouple against 0 °C."), type=letter),
        )
        yield ReferenceFunction(
            f"thermocouple_{couple.letter}_temperature",
            # The tables print the ends to 1 µV.
            [Argument("E", "mV", Range(min(low, round(low, 3)), max(high, round(high, 3))))],
            Argument("t", "°C"),
            couple.temperature,
            say(gettext_noop("The temperature of a type %(type)s thermocouple against 0 °C."), type=letter),
        )


def _of_air_and_water() -> Iterator[ReferenceFunction]:
    density, pressure, h = Argument("ρ", "kg/m3"), Argument("e", "Pa"), Argument("h", "%RH", Range(0, 100))
    t, t_d = _t(-100, 100), _t(-100, 100, "t_d")
    room = Argument("t", "°C", Range(15, 27, only_warns=True))
    yield ReferenceFunction(
        "air_density_cipm2007",
        [room, Argument("p", "hPa", Range(600, 1100, only_warns=True)), h],
        density,
        air_and_water.air_density,
        say(gettext_noop("The density of moist air, from its temperature, absolute pressure and humidity.")),
    )
    yield ReferenceFunction(
        "water_density_tanaka2001",
        [_t(0, 40)],
        density,
        air_and_water.water_density,
        say(gettext_noop("The density of air-free water.")),
    )
    yield ReferenceFunction(
        "vapour_pressure_water_sonntag1990",
        [t],
        pressure,
        air_and_water.vapour_pressure_water,
        say(gettext_noop("The saturation vapour pressure over water.")),
    )
    yield ReferenceFunction(
        "vapour_pressure_ice_sonntag1990",
        [_t(-100, 0.01)],
        pressure,
        air_and_water.vapour_pressure_ice,
        say(gettext_noop("The saturation vapour pressure over ice.")),
    )
    yield ReferenceFunction(
        "relative_humidity_sonntag1990",
        [t, t_d],
        Argument("h", "%RH", Range(0, 100, only_warns=True)),
        air_and_water.relative_humidity,
        say(gettext_noop("The relative humidity over water, from the air's temperature and dew point.")),
    )
    yield ReferenceFunction(
        "dew_point_sonntag1990",
        [t, h],
        t_d,
        air_and_water.dew_point,
        say(gettext_noop("The dew point over water, from the air's temperature and relative humidity.")),
    )


REFERENCE_FUNCTIONS = {
    function.name: function for function in (*_of_platinum(), *_of_thermocouples(), *_of_air_and_water())
}
