"""Exact derivatives of a program, by automatic differentiation."""

import math
import sys
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from uncertainty.distributions import Floats
from uncertainty.operations import KINKED, LINEAR, partial
from uncertainty.program import Program


@dataclass(frozen=True)
class Gradient:
    """How an output moves with each step that leads to it. A slope can be infinite, or NaN if undefined."""

    steps: list[int]
    slopes: list[float]
    # A bound on the error that binary arithmetic has put into the output.
    noise: float
    # Whether the output is exactly linear in the uncertain inputs.
    linear: bool


def varying_steps(program: Program, values: Sequence[float], uncertain: Collection[str]) -> list[bool]:
    """Which steps take another value when the uncertain inputs do."""
    varies: list[bool] = []
    for step in program.steps:
        silenced = step.operation == "mul" and any(values[i] == 0 and not varies[i] for i in step.operands)
        operands = (step.operands[0], step.branch(values)) if step.operation == "when" else step.operands
        from_operands = any(varies[i] for i in operands) and not silenced
        varies.append(from_operands or (step.operation == "input" and step.name in uncertain))
    return varies


def _bends(program: Program, index: int, varies: Sequence[bool]) -> bool:
    operation, operands = program.steps[index][:2]
    if not operands or not varies[index] or operation in LINEAR or operation == "when":
        return False
    if operation == "mul":
        return varies[operands[0]] and varies[operands[1]]
    return varies[operands[1]] if operation == "div" else True


def gradient(program: Program, values: Sequence[float], varies: Sequence[bool], output: int) -> Gradient:
    """The sensitivity coefficients (GUM 5.1.3), in one sweep from the output back to the inputs."""
    steps, slopes, noise = program.leading_to(output, at=values), [0.0] * len(values), 0.0
    slopes[output] = 1.0
    for index in reversed(steps):
        slope, (operation, operands) = slopes[index], program.steps[index][:2]
        if slope == 0:
            continue
        if operation == "when":
            slopes[program.steps[index].branch(values)] += slope
            continue
        if math.isfinite(error := abs(slope * values[index])):
            noise += error * sys.float_info.epsilon
        for position, operand in enumerate(operands):
            local = partial(operation, values[operands[0]], values[operands[-1]], 1 - position, position)
            # An exact zero factor wins over an infinite slope further on.
            if local or varies[index]:
                slopes[operand] += slope * local
    return Gradient(steps, slopes, noise, not any(_bends(program, index, varies) for index in steps))


@dataclass(frozen=True)
class Curvature:
    # What the higher-order terms add to the variance; NaN where the derivatives do not exist.
    variance: float
    # Whether a corner of abs, min, max or a comparison is within two standard uncertainties.
    near_corner: bool


@dataclass
class _Jet:
    """A step's gradient g and Laplacian L in the standardised inputs, and how it and they change along ∇y."""

    g: Floats
    dv: float
    dg: Floats
    L: float = 0.0
    dL: float = 0.0


def curvature(
    program: Program,
    values: Sequence[float],
    varies: Sequence[bool],
    first: Gradient,
    spreads: Mapping[str, Floats],
) -> Curvature:
    """The terms ΣΣ [½ (∂²f/∂xᵢ∂xⱼ)² + ∂f/∂xᵢ · ∂³f/∂xᵢ∂xⱼ²] u²(xᵢ) u²(xⱼ) of the note to GUM 5.1.2.

    `spreads` gives each uncertain input as a combination of independent variables of unit variance. In those
    variables the first sum is half the squared norm of the Hessian, and the second is the derivative of the
    Laplacian along the gradient, so the table of third derivatives is never needed.
    """
    slopes = {name: first.slopes[program.inputs[name]] for name in spreads}
    zero = np.zeros_like(next(iter(spreads.values())))
    jets: dict[int, _Jet] = {}
    left, right, near_corner = [zero], [zero], False
    with np.errstate(all="ignore"):
        direction = sum((slopes[name] * spread for name, spread in spreads.items()), zero)
        for index in first.steps:
            operation, operands, name, _ = program.steps[index]
            if not varies[index]:
                continue
            if not operands:
                jets[index] = _Jet(spreads[name], float(spreads[name] @ direction), zero)
                continue
            if operation == "when":
                jets[index] = jets.get(program.steps[index].branch(values), _Jet(zero, 0.0, zero))
                continue
            a, b = values[operands[0]], values[operands[-1]]
            moving = [(position, jets[i]) for position, i in enumerate(operands) if varies[i]]
            jet = jets[index] = _Jet(zero, 0.0, zero)
            for p, x in moving:
                d1 = partial(operation, a, b, 1 - p, p)
                jet.g, jet.dv, jet.dg = jet.g + d1 * x.g, jet.dv + d1 * x.dv, jet.dg + d1 * x.dg
                jet.L, jet.dL = jet.L + d1 * x.L, jet.dL + d1 * x.dL
            if operation in KINKED:
                gap = sum(((-1) ** p * x.g for p, x in moving), zero)
                near_corner |= abs(a - b if operation in ("min", "max") else a) < 2 * math.sqrt(gap @ gap)
            elif _bends(program, index, varies):
                for (p, x), (q, y) in product(moving, repeat=2):
                    d2, overlap = partial(operation, a, b, 2 - p - q, p + q), float(x.g @ y.g)
                    d3 = sum(partial(operation, a, b, 3 - p - q - r, p + q + r) * z.dv for r, z in moving)
                    jet.dL += d3 * overlap
                    if d2:
                        jet.L += d2 * overlap
                        jet.dg = jet.dg + d2 * y.dv * x.g
                        jet.dL += d2 * (y.dv * x.L + 2 * float(x.dg @ y.g))
                        left.append(first.slopes[index] * d2 * x.g)
                        right.append(y.g)
        hessian = np.array(left).T @ np.array(right)
        third = jets[first.steps[-1]].dL if first.steps[-1] in jets else 0.0
        variance = float(np.sum(hessian * hessian)) / 2 + third
    return Curvature(variance if math.isfinite(variance) else math.nan, near_corner)
