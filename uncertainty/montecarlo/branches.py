"""A block of draws skips the steps of a branch that none of them takes."""

from collections.abc import Collection, Sequence

import numpy as np

from uncertainty.distributions import Floats
from uncertainty.program import Program

# The step of a condition, and whether it holds.
Branch = tuple[int, bool]


class Branches:
    def __init__(self, program: Program, values: Sequence[float], varies: Sequence[bool]) -> None:
        self.conditions = {step.operands[0] for step in program.steps if step.operation == "when"}
        self.never_taken = [
            branch
            for index in self.conditions
            if not varies[index]
            for branch in untaken_by(index, np.array([values[index]]))
        ]
        # For each step, the branches that must all be taken for it to be needed.
        self.serving: dict[int, frozenset[Branch]] = dict.fromkeys(program.outputs.values(), frozenset())
        for index in reversed(program.leading_to(*program.outputs.values())):
            operation, operands = program.steps[index][:2]
            for position, operand in enumerate(operands):
                needs = self.serving[index]
                if operation == "when" and position:
                    needs |= {(operands[0], position == 1)}
                self.serving[operand] = self.serving.get(operand, needs) & needs


def untaken_by(condition: int, draws: Floats) -> list[Branch]:
    if draws.min() > 0:
        return [(condition, False)]
    return [] if draws.any() else [(condition, True)]


def choose(
    condition: int, untaken: Collection[Branch], arguments: Sequence[Floats | float], out: Floats
) -> None:
    holds, if_so, otherwise = arguments
    if (condition, False) in untaken:
        np.copyto(out, if_so)
    elif (condition, True) in untaken:
        np.copyto(out, otherwise)
    else:
        # A condition with no value leaves the result with none.
        np.add(np.where(holds, if_so, otherwise), 0 * holds, out=out)
