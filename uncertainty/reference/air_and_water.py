"""Densities, vapour pressures and humidity. t is in °C, h in %RH, and densities in kg/m³."""

from uncertainty.reference.steps import Value, exp, log, newton, polynomial

# Sonntag (1990): ln(e/Pa) = a/T + b + c·T + d·T² + f·ln T.
_OVER_WATER = (-6096.9385, 21.2409642, -2.711193e-2, 1.673952e-5, 2.433502)
_OVER_ICE = (-6024.5282, 29.32707, 1.0613868e-2, -1.3198825e-5, -0.49382577)


def air_density(t: Value, hectopascals: Value, h: Value) -> Value:
    """CIPM-2007 (Metrologia 45, 149), with 0.04 % of carbon dioxide."""
    M_a, M_v, R = 28.96546e-3, 18.01528e-3, 8.314472
    T, p = t + 273.15, hectopascals * 100
    saturation = exp(polynomial((33.93711047, -1.9121316e-2, 1.2378847e-5), T) - 6343.1645 / T)
    enhancement = 1.00062 + 3.14e-8 * p + 5.6e-7 * t * t
    x_v = h / 100 * enhancement * saturation / p
    dry = polynomial((1.58123e-6, -2.9331e-8, 1.1043e-10), t)
    moist = (5.707e-6 - 2.051e-8 * t) * x_v + (1.9898e-4 - 2.376e-6 * t) * (x_v * x_v)
    Z = 1 - (p / T) * (dry + moist) + (p / T) * (p / T) * (1.83e-11 - 0.765e-8 * (x_v * x_v))
    return (p / T) * (M_a / R) / Z * (1 - x_v * (1 - M_v / M_a))


def water_density(t: Value) -> Value:
    """Tanaka and others (Metrologia 38, 301), for air-free water."""
    return 999.97495 * (1 - (t - 3.983035) * (t - 3.983035) * (t + 301.797) / (522528.9 * (t + 69.34881)))


def _log_pressure(t: Value, coefficients: tuple[float, ...] = _OVER_WATER) -> Value:
    a, b, c, d, f = coefficients
    T = t + 273.15
    return a / T + polynomial((b, c, d), T) + f * log(T)


def _slope_of_log_pressure(t: Value) -> Value:
    a, _, c, d, f = _OVER_WATER
    T = t + 273.15
    return (f - a / T) / T + polynomial((c, 2 * d), T)


def vapour_pressure_water(t: Value) -> Value:
    return exp(_log_pressure(t))


def vapour_pressure_ice(t: Value) -> Value:
    return exp(_log_pressure(t, _OVER_ICE))


def relative_humidity(t: Value, t_d: Value) -> Value:
    return 100 * exp(_log_pressure(t_d) - _log_pressure(t))


def dew_point(t: Value, h: Value) -> Value:
    log_pressure = _log_pressure(t) + log(h / 100)
    # The start is Magnus's formula, which is within a kelvin.
    magnus = log_pressure - 6.4154
    start = 243.12 * magnus / (17.62 - magnus)
    return newton(_log_pressure, _slope_of_log_pressure, log_pressure, start, steps=3)
