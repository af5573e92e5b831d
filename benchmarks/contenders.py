"""One program and one model in a process of their own, timed once for each line of standard input.

Each builds the model, runs the trials, and finds u and the symmetric 95 % interval. A short run comes first,
so that no import is timed. Traza also gives its shortest interval, histogram, trace and validation.
"""

import gc
import json
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from benchmarks.models import PROBABILITY, budget, trials_of
from benchmarks.report import peak_megabytes

Figures = tuple[float, float, float]


def traza(data: dict[str, Any], workers: int) -> Figures:
    from uncertainty import Budget, evaluate

    figures = evaluate(Budget.from_data(data), workers=workers).outputs["y"].monte_carlo
    assert figures
    assert figures.u
    return figures.u, *figures.symmetric


def suncal(data: dict[str, Any]) -> Figures:
    from suncal import Model

    model = Model(data["model"])
    for name, given in data["inputs"].items():
        u, a = given.get("u"), given.get("half_width")
        source = {
            "normal": {"dist": "normal", "std": u},
            "t": {"dist": "t", "scale": u, "df": given.get("dof")},
            "rectangular": {"dist": "uniform", "a": a},
            "arcsine": {"dist": "arcsine", "a": a},
            "curvilinear_trapezoid": {"dist": "curvtrap", "a": a, "d": given.get("limit_half_width")},
        }[given["distribution"]]
        model.var(name).measure(float(given["value"])).typeb(**source)
    for correlation in data.get("correlations", ()):
        model.variables.correlate(*correlation)
    result = model.monte_carlo(samples=data["monte_carlo"]["trials"])
    interval = result.expand("y", conf=PROBABILITY)
    return result.uncertainty["y"], interval.low, interval.high


def _gummy_distribution(given: dict[str, Any]) -> Any:
    import metrolopy

    value, kind = given["value"], given["distribution"]
    if kind == "normal":
        return metrolopy.NormalDist(value, given["u"])
    if kind == "t":
        return metrolopy.TDist(value, given["u"], given["dof"])
    if kind == "curvilinear_trapezoid":
        return metrolopy.CurvlinearTrapDist(value, given["half_width"], given["limit_half_width"])
    return (metrolopy.ArcSinDist if kind == "arcsine" else metrolopy.UniformDist)(value, given["half_width"])


def metrolopy(data: dict[str, Any]) -> Figures:
    from metrolopy import MultiNormalDist, cos, gummy

    names, inputs = list(data["inputs"]), list(data["inputs"].values())
    if "correlations" in data:
        stated = {frozenset(pair): r for *pair, r in data["correlations"]}
        u = {name: given["u"] for name, given in data["inputs"].items()}
        covariance = [[stated.get(frozenset((a, b)), a == b) * u[a] * u[b] for b in names] for a in names]
        # Given a correlation matrix in place of a joint distribution, it would draw them independently.
        joint = MultiNormalDist([given["value"] for given in inputs], covariance)
        gummies = gummy.create(joint, name=names)
    else:
        gummies = [gummy(_gummy_distribution(given)) for given in inputs]
    # MetroloPy's models are Python expressions. These are the constants of benchmarks/models.py.
    y = eval(data["model"].removeprefix("y = "), {"cos": cos}, dict(zip(names, gummies, strict=True)))
    y.sim(data["monte_carlo"]["trials"])
    return y.usim, *y.distribution.cisym(PROBABILITY)


PROGRAMS: dict[str, Callable[[dict[str, Any]], Figures]] = {
    "Suncal": suncal,
    "MetroloPy": metrolopy,
    "Traza, 1 thread": partial(traza, workers=1),
    "Traza, 2 threads": partial(traza, workers=2),
}


def main(program: str, model: str) -> None:
    run = PROGRAMS[program]
    run(budget(model, 1000))
    print("ready", flush=True)
    for _ in sys.stdin:
        began = time.perf_counter()
        figures = list(map(float, run(budget(model, trials_of(model)))))
        seconds = time.perf_counter() - began
        gc.collect()
        print(json.dumps({"seconds": seconds, "megabytes": peak_megabytes(), "figures": figures}), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
