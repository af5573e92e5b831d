"""Platinum resistance thermometers: the ITS-90 reference function, and Callendar–Van Dusen. t is in °C."""

import math

from uncertainty.reference.steps import Polynomial, Value, exp, log, newton, split, sqrt, value_at

ITS90_RANGE = (-259.3467, 961.78)
IEC60751 = (3.9083e-3, -5.775e-7, -4.183e-12)

# fmt: off
# ln Wr below the triple point of water, in (ln(T/273.16 K) + 1.5)/1.5.
_COLD = Polynomial((math.log(13.8033 / 273.16) + 1.5) / 1.5, 1, (
    -2.13534729, 3.1832472, -1.80143597, 0.71727204, 0.50344027, -0.61899395, -0.05332322,
    0.28021362, 0.10715224, -0.29302865, 0.04459872, 0.11868632, -0.05248134,
))
# Wr from there up, in (t − 481 °C)/481 K.
_WARM = Polynomial((0.01 - 481) / 481, 1, (
    2.78157254, 1.64650916, -0.1371439, -0.00649767, -0.00234444,
    0.00511868, 0.00187982, -0.00204472, -0.00046122, 0.00045724,
))
# fmt: on


def its90_wr(t: Value) -> Value:
    return split(
        t,
        0.01,
        lambda: exp(_COLD.value((log((t + 273.15) / 273.16) + 1.5) / 1.5)),
        lambda: _WARM.value((t - 481) / 481),
    )


def its90_temperature(Wr: Value) -> Value:
    return split(
        Wr,
        value_at(its90_wr, 0.01),
        lambda: 273.16 * exp(1.5 * _COLD.inverse(log(Wr)) - 1.5) - 273.15,
        lambda: 481 * _WARM.inverse(Wr) + 481,
    )


def _rise_below_zero(t: Value, A: Value | float, B: Value | float, C: Value | float) -> Value:
    """R/R0 − 1."""
    return t * (A + t * (B + (t - 100) * t * C))


def prt_resistance(t: Value, R0: Value, A: Value | float, B: Value | float, C: Value | float) -> Value:
    return R0 * (1 + split(t, 0, lambda: _rise_below_zero(t, A, B, C), lambda: t * (A + t * B)))


def prt_temperature(R: Value, R0: Value, A: Value | float, B: Value | float, C: Value | float) -> Value:
    rise = (R - R0) / R0
    # Past the top of the parabola there is no root. Zero then gives a temperature that the range refuses.
    discriminant = R.apply("max", A * A + rise * B * 4, 0)
    quadratic = 2 * rise / (A + sqrt(discriminant))

    def slope(t: Value) -> Value:
        return A + t * (2 * B + (4 * t - 300) * t * C)

    def below_zero() -> Value:
        return newton(lambda t: _rise_below_zero(t, A, B, C), slope, rise, quadratic, steps=4)

    return split(rise, 0, below_zero, lambda: quadratic)


def iec60751_resistance(t: Value, R0: Value) -> Value:
    return prt_resistance(t, R0, *IEC60751)


def iec60751_temperature(R: Value, R0: Value) -> Value:
    return prt_temperature(R, R0, *IEC60751)
