"""The models, as budgets that use only what the peers can also express. It imports nothing of Traza."""

from typing import Any

PROBABILITY = 0.95


def _normal(value: float, u: float) -> dict[str, Any]:
    return {"value": value, "distribution": "normal", "u": u}


def _t(value: float, u: float, dof: int) -> dict[str, Any]:
    return {"value": value, "distribution": "t", "u": u, "dof": dof}


def _bounded(value: float, half_width: float, shape: str = "rectangular") -> dict[str, Any]:
    return {"value": value, "distribution": shape, "half_width": half_width}


def _curvilinear(half_width: float, doubt: float) -> dict[str, Any]:
    return _bounded(0, half_width, "curvilinear_trapezoid") | {"limit_half_width": doubt}


MODELS: dict[str, dict[str, Any]] = {
    # A digital caliper at 100 mm: two normal and seven rectangular inputs.
    "caliper": {
        "model": "y = (Lc + res + abbe + par) - Lb + Lb*alpha*dT + Lc*DT*dalpha",
        "inputs": {
            "Lc": _normal(99.799, 0.00233),
            "res": _bounded(0, 0.005),
            "abbe": _bounded(0, 0.006667),
            "par": _bounded(0, 0.00408),
            "Lb": _normal(100, 0.0000485),
            "alpha": _bounded(10.8e-6, 1.08e-6),
            "dT": _bounded(0.2, 0.2),
            "DT": _bounded(0.5, 0.5),
            "dalpha": _bounded(0.8e-6, 0.08e-6),
        },
    },
    # JCGM 101 9.5, in nm: four t, a normal, a rectangle, an arcsine and two curvilinear trapezoids.
    "gauge block": {
        "model": "y = Ls + D + d1 + d2 - Ls*(dalpha*(theta + Delta) + alpha*dtheta) - 50000000",
        "inputs": {
            "Ls": _t(50_000_623, 25, 18),
            "D": _t(215, 6, 24),
            "d1": _t(0, 4, 5),
            "d2": _t(0, 7, 8),
            "alpha": _bounded(11.5e-6, 2e-6),
            "theta": _normal(-0.1, 0.2),
            "Delta": _bounded(0, 0.5, "arcsine"),
            "dalpha": _curvilinear(1e-6, 0.1e-6),
            "dtheta": _curvilinear(0.05, 0.025),
        },
    },
    # The resistance of GUM H.2, from three correlated normals.
    "correlated": {
        "model": "y = V/J*cos(phi)",
        "inputs": {
            "V": _normal(4.999, 0.0032),
            "J": _normal(0.019661, 9.5e-6),
            "phi": _normal(1.04446, 0.00075),
        },
        "correlations": [["V", "J", -0.36], ["V", "phi", 0.86], ["J", "phi", -0.65]],
    },
    # A sum of 25 products, each of a normal and a rectangle.
    "50 inputs": {
        "model": "y = " + " + ".join(f"a{i}*b{i}" for i in range(25)),
        "inputs": {f"a{i}": _normal(1 + i, 0.01) for i in range(25)}
        | {f"b{i}": _bounded(1, 0.002) for i in range(25)},
    },
}


def trials_of(name: str) -> int:
    """The peers keep every array, which for 50 inputs would take more memory than many machines have."""
    return 4_000_000 if name == "50 inputs" else 10_000_000


def budget(name: str, trials: int) -> dict[str, Any]:
    return MODELS[name] | {
        "coverage": {"probability": PROBABILITY},
        "monte_carlo": {"trials": trials, "seed": 1},
    }
