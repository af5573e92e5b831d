"""Arithmetic on terms that have units: it checks dimensions and writes the conversions into the program."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

from uncertainty.messages import BudgetError, Message, excerpt, gettext_noop, refusal, say
from uncertainty.program import Caution, ProgramWriter
from uncertainty.rounding import brief
from uncertainty.units import (
    CONVERTERS,
    TEMPERATURE,
    ZEROS,
    Unit,
    column_doubt,
    is_difference,
    parse_unit,
    ratio,
    refuse_doubtful,
)

PURE = Unit()
ICE_POINT = (273.15, 273.0)


@dataclass(frozen=True)
class Term:
    """A part of a formula: the step that computes it, and what is known about its unit."""

    step: int
    unit: Unit = PURE
    # Inputs that show a user which part is meant.
    names: tuple[str, ...] = ()
    # It joins different units of one kind, so a plain number beside it could be in either.
    mixed: bool = False
    has_pi: bool = False
    # The temperature scales that have entered it, and the one whose zero it counts from.
    scales: frozenset[str] = frozenset()
    scale: str | None = None
    # How many temperatures on a scale it adds and subtracts. If as many, it is a difference.
    added: float = 0.0
    subtracted: float = 0.0
    # The inputs in kelvin that it sums, any of which may be an absolute temperature.
    kelvins: tuple[str, ...] = ()
    # Those among its factors and divisors.
    kelvin_factors: tuple[str, ...] = ()
    # The plain numbers that multiply it and that were last added to it, which betray a conversion by hand.
    scaling: float = 1.0
    shift: float = 0.0

    @property
    def is_number(self) -> bool:
        return not self.names and not self.unit.powers

    @property
    def has_zero(self) -> bool:
        """Whether its value depends on where a temperature scale starts."""
        return not math.isclose(self.added, self.subtracted)

    def describe(self) -> Message:
        names = excerpt(", ".join(self.names)) or "…"
        if not self.unit.powers:
            return say(gettext_noop("%(names)s (no unit)"), names=names)
        unit = self.scale if self.has_zero and self.unit.dimension == TEMPERATURE else None
        return say(gettext_noop("%(names)s (in %(unit)s)"), names=names, unit=unit or str(self.unit))


def mixed_scales(first: str, second: str) -> BudgetError:
    return refusal(
        gettext_noop(
            "Temperatures in %(first)s and in %(second)s meet. Convert with celsius(), fahrenheit() or "
            "kelvin(), or give a difference the unit Δ°C or Δ°F."
        ),
        first=first,
        second=second,
    )


def looks_absolute(name: str, scale: str) -> Caution:
    message = say(
        gettext_noop(
            "'%(name)s' looks like an absolute temperature, but beside %(scale)s it counts as a "
            "difference. If it is absolute, write %(function)s(%(name)s)."
        ),
        name=name,
        scale=scale,
        function=CONVERTERS[scale],
    )
    return Caution("temperature_offset", message, kelvin_input=name)


def water_column(source: Unit, target: Unit) -> list[Caution]:
    message = column_doubt(source, target)
    return [Caution("water_column", message)] if message else []


def _by_hand() -> BudgetError:
    return refusal(
        gettext_noop(
            "The model converts between °F and another scale by hand, so the result would carry the wrong "
            "unit. Use celsius(), fahrenheit() or kelvin()."
        )
    )


def unclear_number(name: str, beside: Term) -> BudgetError:
    return refusal(
        gettext_noop("The unit of %(name)s beside %(term)s is unclear. Make it an input with a unit."),
        name=name,
        term=beside.describe(),
    )


def _shifted(total: Term, temperature: Term, number: float) -> Term:
    """A temperature plus a number, which is on another scale if the number is that scale's offset."""
    scale = temperature.scale or ("K" if temperature.kelvins else None)
    if scale == "°C" and number == 32 and math.isclose(temperature.scaling, 1.8):
        raise _by_hand()
    if scale == "°C" and number in ICE_POINT and temperature.has_zero:
        total = replace(total, scale="K")
    elif scale == "K" and -number in ICE_POINT and total.unit.factor == 1:
        total = replace(total, scale="°C", scales=total.scales | {"°C"}, kelvins=())
    elif scale == "°F" and number == 459.67:
        total = replace(total, scale=None)
    return replace(total, shift=number)


class Algebra:
    def __init__(self, written_units: Iterable[str]) -> None:
        self.written_units = {Unit(parse_unit(text).powers) for text in written_units}
        self.writer = ProgramWriter()
        self.cautions: list[Caution] = []

    @property
    def has_no_units(self) -> bool:
        return self.written_units == {Unit()}

    def number(self, value: float, *, is_pi: bool = False) -> Term:
        return Term(self.writer.constant(value), has_pi=is_pi)

    def input(self, name: str, written_unit: str) -> Term:
        unit = parse_unit(written_unit)
        term = Term(self.writer.input(name), Unit(unit.powers), (name,))
        if unit.scale:
            return replace(term, scales=frozenset([unit.scale]), scale=unit.scale, added=1.0)
        in_kelvin = unit.dimension == TEMPERATURE and not is_difference(written_unit)
        return replace(term, kelvins=(name,)) if in_kelvin else term

    def in_unit(self, term: Term, unit: Unit) -> int:
        self.cautions += water_column(term.unit, unit)
        return self.writer.scaled(term.step, ratio(term.unit, unit, turns_explained=term.has_pi))

    def joined(self, step: int, unit: Unit, a: Term, b: Term) -> Term:
        scales = a.scales | b.scales
        if {"°C", "°F"} <= scales:
            raise mixed_scales("°C", "°F")
        names = tuple(dict.fromkeys(a.names + b.names))[:4]
        return Term(step, unit, names, a.mixed or b.mixed, a.has_pi or b.has_pi, scales, a.scale or b.scale)

    def pure(self, term: Term, function: str) -> Term:
        if term.unit.dimension:
            raise refusal(
                gettext_noop("%(function)s needs a pure number, not %(term)s. Divide by a reference input."),
                function=function,
                term=term.describe(),
            )
        self.doubt_factor(term, Term(term.step))
        return Term(self.in_unit(term, PURE), PURE, term.names, has_pi=term.has_pi, scales=term.scales)

    def negated(self, term: Term) -> Term:
        step = self.writer.apply("neg", term.step)
        return replace(term, step=step, added=term.subtracted, subtracted=term.added)

    def _unit_for_number(self, number: Term, other: Term, *, subtracted: bool = False) -> Unit:
        """The unit of a plain number beside a quantity: the 20 of t − 20, or the 1 of 1 + α·ΔT."""
        value, unit = self.writer.value_of(number.step), other.unit
        if value == 0 or not unit.powers:
            return unit
        single = len(unit.powers) == 1 and unit.powers[0][1] > 0
        familiar = single or unit in self.written_units
        if unit.dimension:
            clear = not other.mixed and (familiar or unit.factor == 1)
        elif unit.is_angle and single:
            clear = not other.mixed and (unit.factor == 1 or not number.has_pi)
        elif unit.factor == 1:
            return unit
        elif not familiar or (value == 1 and not subtracted):
            return PURE
        else:  # the 50 of η − 50, with η in percent
            clear = False
        if not clear:
            raise unclear_number(brief(value or 0), other)
        return unit

    def alike(self, operation: str, a: Term, b: Term, *condition: int) -> Term:
        """An operation whose operands share a unit: add, sub, min, max, atan2 and, with a condition, when."""
        if a.is_number and not b.is_number:
            a = replace(a, unit=self._unit_for_number(a, b))
        elif b.is_number and not a.is_number:
            b = replace(b, unit=self._unit_for_number(b, a, subtracted=operation == "sub"))
        if a.unit.dimension != b.unit.dimension:
            refuse_doubtful(a.unit, b.unit)
            raise refusal(
                gettext_noop("%(first)s and %(second)s are not of the same kind. Check their units."),
                first=a.describe(),
                second=b.describe(),
            )
        for angle, bare in ((a, b), (b, a)):
            is_input = self.writer.steps[bare.step].operation == "input"
            if angle.unit.is_angle and angle.unit.factor != 1 and is_input and not bare.unit.powers:
                raise unclear_number(bare.names[0], angle)
        self.doubt_factor(a, b)
        unit = b.unit if (b.has_zero and not a.has_zero) or not b.unit.powers else a.unit
        step = self.writer.apply(operation, *condition, self.in_unit(a, unit), self.in_unit(b, unit))
        term = self.joined(step, unit, a, b)
        if unit.dimension == TEMPERATURE:
            term = self._with_zeros(operation, term, a, b)
        if a.scaling == b.scaling:
            term = replace(term, scaling=a.scaling)
        differ = a.unit.factor != b.unit.factor and bool(unit.powers)
        return replace(term, mixed=True) if differ and not term.has_zero else term

    def doubt_factor(self, a: Term, b: Term) -> None:
        """Warn of a conversion made by hand, such as the 100 of 1 + d/100 with d in percent."""
        conversion = float(a.unit.factor / b.unit.factor)
        if conversion != 1 and math.isclose(a.scaling, b.scaling * conversion):
            self.doubt_scaling(str(a.unit if a.scaling != 1 else b.unit))

    def _with_zeros(self, operation: str, term: Term, a: Term, b: Term) -> Term:
        """Follow the zeros of temperature scales through a sum."""
        if a.has_zero and b.has_zero and a.scale != b.scale:
            raise mixed_scales(a.scale or "K", b.scale or "K")
        for on_scale, other in ((a, b), (b, a)):
            if on_scale.has_zero and on_scale.scale != "K":
                self.doubt_kelvins(other, on_scale.scale or "")
        term = replace(term, scale=(b.scale if b.has_zero else a.scale) or b.scale)
        if operation not in ("add", "sub"):
            return replace(term, added=max(a.added, b.added), subtracted=max(a.subtracted, b.subtracted))
        if a.scale != b.scale:  # a difference on one scale must not seem to cancel a zero of another
            a, b = (x if x.has_zero else replace(x, added=0.0, subtracted=0.0) for x in (a, b))
        sign = 1 if operation == "add" else -1
        plus, minus = (b.added, b.subtracted)[::sign]
        added, subtracted = a.added + plus, a.subtracted + minus
        number = (self.writer.value_of(a.step) or 0) + sign * (self.writer.value_of(b.step) or 0)
        # A number takes the zero away if it is a reference (t − 20) or the offset itself (t + 273.15).
        if number * (added - subtracted) < 0 or abs(number) >= 273:
            added = subtracted = 0.0
        # Kelvins beside a scale count as differences, and so does one absolute temperature less another.
        settled = a.has_zero or b.has_zero or (sign < 0 and a.kelvins and b.kelvins)
        kelvins = () if settled else a.kelvins + b.kelvins
        summed = replace(term, added=added, subtracted=subtracted, kelvins=kelvins[:10])
        return _shifted(summed, a if a.names else b, number) if number and (a.names or sign > 0) else summed

    def doubt_kelvins(self, term: Term, scale: str) -> None:
        self.cautions += [looks_absolute(name, scale) for name in term.kelvins]

    def product(self, operation: str, a: Term, b: Term) -> Term:
        dividing = operation == "div"
        if dividing:
            self._doubt_divisor(b)
        unit = a.unit * (b.unit**-1 if dividing else b.unit)
        term = self.joined(self.writer.apply(operation, a.step, b.step), unit, a, b)
        temperature, other = (a, b) if dividing or a.added or a.subtracted else (b, a)
        factor = self.writer.value_of(other.step)
        weight = 1.0 if not factor else 1 / abs(factor) if dividing else abs(factor)
        added, subtracted = temperature.added * weight, temperature.subtracted * weight
        if (factor or 0) < 0:
            added, subtracted = subtracted, added
        kelvins = a.kelvins if b.is_number else b.kelvins if a.is_number and not dividing else ()
        scale = temperature.scale or other.scale
        term = replace(term, scale=scale, added=added, subtracted=subtracted, kelvins=kelvins)
        return self._with_factors(term, a, b, dividing=dividing)

    def _with_factors(self, term: Term, a: Term, b: Term, *, dividing: bool) -> Term:
        for on_scale, other in ((a, b), (b, a)):
            if on_scale.has_zero and on_scale.scale != "K":
                self._doubt_ratio(on_scale, other)
        first, second = (abs(self.writer.value_of(x.step) or x.scaling) for x in (a, b))
        scaling = (first / second if dividing else first * second) or 1.0
        shift = a.shift or b.shift if a.is_number or b.is_number else 0.0
        if "°F" in term.scales and shift in (-32, 459.67) and math.isclose(scaling, 5 / 9, rel_tol=1e-2):
            raise _by_hand()
        factors = (a.kelvins + a.kelvin_factors + b.kelvins + b.kelvin_factors)[:10]
        return replace(term, kelvin_factors=factors, scaling=scaling, shift=shift)

    def _doubt_ratio(self, on_scale: Term, other: Term) -> None:
        for name in other.kelvins + other.kelvin_factors:
            message = say(
                gettext_noop(
                    "On model line %(line)s a temperature in %(scale)s enters as written, beside '%(name)s', "
                    "which looks like an absolute temperature. If both are meant to be, use kelvin()."
                ),
                line=self.writer.line,
                scale=on_scale.scale or "",
                name=name,
            )
            self.cautions.append(Caution("temperature_offset", message, kelvin_input=name))

    def _doubt_divisor(self, term: Term) -> None:
        if term.has_zero and term.scale != "K":
            message = say(
                gettext_noop(
                    "Model line %(line)s divides by a temperature in %(scale)s (%(names)s), as written. "
                    "If the absolute temperature is meant, use kelvin()."
                ),
                line=self.writer.line,
                scale=term.scale or "",
                names=", ".join(term.names),
            )
            self.cautions.append(Caution("temperature_offset", message))

    def power(self, base: Term, exponent: Term) -> Term:
        exponent = self.pure(exponent, "^")
        value = self.writer.value_of(exponent.step)
        rational = Fraction(value or 0).limit_denominator(12)
        if value is None or not math.isclose(rational, value) or not base.unit.dimension:
            base = self.pure(base, "^")
        elif value < 0:
            self._doubt_divisor(base)
        step = self.writer.apply("pow", base.step, exponent.step)
        return self.joined(step, base.unit**rational, base, exponent)

    def function(self, name: str, term: Term) -> Term:
        if name == "abs":
            return replace(term, step=self.writer.apply(name, term.step))
        if name == "sqrt":
            term = term if term.unit.dimension or term.unit.is_angle else self.pure(term, name)
            return self.joined(self.writer.apply(name, term.step), term.unit ** Fraction(1, 2), term, term)
        if term.unit.is_angle and term.unit.factor != 1 and term.has_pi:
            self.doubt_scaling(str(term.unit))
        term = self.pure(term, f"{name}()")
        return replace(term, step=self.writer.apply(name, term.step), has_pi=False)

    def doubt_scaling(self, unit: str, output: str | None = None) -> None:
        message = say(
            gettext_noop(
                "The model seems to convert %(unit)s by hand, and the units convert it again. "
                "Remove the factor from the model, or the unit."
            ),
            unit=unit,
        )
        self.cautions.append(Caution("scaled_twice", message, output))

    def is_marked_difference(self, temperature: Term) -> bool:
        is_input = self.writer.steps[temperature.step].operation == "input"
        return is_input and not (temperature.scale or temperature.kelvins)

    def on_scale(self, function: str, term: Term) -> Term:
        """kelvin(), celsius() and fahrenheit(): the only way for an offset to enter."""
        if term.unit.dimension != TEMPERATURE or self.is_marked_difference(term):
            refuse_doubtful(term.unit)
            raise refusal(
                gettext_noop("%(function)s() converts a temperature in °C, °F or K, not %(term)s."),
                function=function,
                term=term.describe(),
            )
        if term.added and not term.has_zero and not term.kelvins:
            message = say(
                gettext_noop(
                    "%(function)s() adds an offset to what looks like a difference of temperatures "
                    "(%(names)s). If it is one, remove the function; if not, give the correction the unit "
                    "Δ°C or Δ°F."
                ),
                function=function,
                names=", ".join(term.names),
            )
            self.cautions.append(Caution("temperature_offset", message))
        scale = next(scale for scale, name in CONVERTERS.items() if name == function)
        unit = Unit(parse_unit(scale).powers)
        # In T + (t1 − t2) the zero is that of the kelvin input, since the other two cancel.
        source = term.scale if term.scale and (term.has_zero or not term.kelvins) else "K"
        offset = (ZEROS[source] - ZEROS[scale]) / unit.factor
        step = self.writer.apply("add", self.in_unit(term, unit), self.writer.constant(float(offset)))
        return Term(step, unit, term.names, scales=frozenset([scale]), scale=scale, added=1.0)
