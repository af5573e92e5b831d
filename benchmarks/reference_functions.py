"""Monte Carlo through reference functions, against the caliper's plain model in the same run."""

import statistics
import time
from typing import Any

from benchmarks.models import budget
from benchmarks.report import head, row
from uncertainty import Budget, evaluate

TRIALS = 10**7
REPEATS = 5
# Each formula's inputs as value, u and unit.
MODELS: dict[str, dict[str, tuple[float, float, str]]] = {
    "air_density_cipm2007(t, p, h)": {"t": (20, 0.1, "°C"), "p": (1013, 0.3, "hPa"), "h": (50, 2, "%RH")},
    "dew_point_sonntag1990(t, h)": {"t": (20, 0.05, "°C"), "h": (50, 0.8, "%RH")},
    "its90_temperature(W)": {"W": (1.8928, 1e-6, "")},
    "iec60751_temperature(R, 100)": {"R": (100, 0.01, "Ω")},
    "thermocouple_k_temperature(E + thermocouple_k_emf(t))": {"E": (15.6, 0.002, "mV"), "t": (23, 0.1, "°C")},
}


def _budget(formula: str) -> dict[str, Any]:
    inputs = {name: {"value": x, "u": u, "unit": unit} for name, (x, u, unit) in MODELS[formula].items()}
    return budget("caliper", TRIALS) | {"model": f"y = {formula}", "inputs": inputs}


def _seconds(data: dict[str, Any]) -> float:
    began = time.process_time()
    evaluate(Budget.from_data(data), workers=1)
    return time.process_time() - began


def main() -> None:
    print(f"Processor time for {TRIALS:.0e} trials on one thread: the median of {REPEATS} runs.")
    head("Model", "Over the caliper's")
    for formula in MODELS:
        ratios = [_seconds(_budget(formula)) / _seconds(budget("caliper", TRIALS)) for _ in range(REPEATS)]
        row(f"`{formula}`", f"{statistics.median(ratios):.1f}")


if __name__ == "__main__":
    main()
