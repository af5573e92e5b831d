"""A result in the words and figures of a certificate (GUM 7.2)."""

from uncertainty.budget import Rounding
from uncertainty.results import Interval, Reported
from uncertainty.rounding import (
    concise,
    last_place,
    percent,
    plain,
    round_outwards,
    round_uncertainty,
    to_place,
    without_noise,
)


def _with_unit(figures: str, unit: str | None) -> str:
    return f"{figures} {unit}" if unit and unit != "1" else figures


def report(
    rounding: Rounding,
    *,
    value: float,
    noise: float,
    u: float,
    U: float,
    minimum_U: float,
    k: float,
    probability: float,
    unit: str | None,
    interval: Interval | None = None,
) -> Reported:
    """Round a result. `interval` is given where it is not symmetric about the value."""
    exact = without_noise(value, noise)
    expanded = round_uncertainty(U, rounding.digits, rounding.direction, minimum_U)
    standard = round_uncertainty(u, rounding.digits, rounding.direction)
    shown = to_place(exact, last_place(expanded if expanded else exact.normalize()))
    brief = concise(to_place(exact, last_place(standard)) if standard else shown, standard)
    relative = 100 * U / abs(value) if float(shown) else None
    return Reported(
        value=shown,
        U=plain(expanded),
        u=plain(standard),
        k=to_place(k, -2),
        probability=percent(probability),
        relative_U=None
        if relative is None
        else plain(round_uncertainty(relative, 2, rounding.direction, 100 * minimum_U / abs(value))),
        interval=round_outwards(*interval, last_place(expanded)) if interval else None,
        concise=_with_unit(brief, unit),
    )


def statement(name: str, reported: Reported, unit: str | None) -> str:
    value = reported.value.replace("-", "−")
    if reported.interval:
        ends = ", ".join(reported.interval).replace("-", "−")
        interval = _with_unit(f"[{ends}]", unit)
        return f"{name} = {_with_unit(value, unit)}, {interval}, p ≈ {reported.probability} %"
    figures = f"{value} ± {reported.U}"
    figures = _with_unit(f"({figures})", unit) if unit and unit != "1" else figures
    return f"{name} = {figures}, k = {reported.k}, p ≈ {reported.probability} %"
