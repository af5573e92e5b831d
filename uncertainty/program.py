"""A model as a flat list of steps on plain floats, which is all that the GUM and Monte Carlo see of it."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from uncertainty.expressions import on_line
from uncertainty.messages import BudgetError, Message, gettext_noop, refusal
from uncertainty.operations import OPERATIONS, calculate


class Step(NamedTuple):
    """An operation on earlier steps, or an "input" with its name, or a "constant" with its value."""

    operation: str
    operands: tuple[int, ...] = ()
    name: str = ""
    constant: float = 0.0


@dataclass(frozen=True)
class Caution:
    """A warning about the model's units. With `kelvin_input`, it applies only if that looks absolute."""

    code: str
    message: Message
    output: str | None = None
    kelvin_input: str | None = None


@dataclass(frozen=True, eq=False)
class Program:
    steps: tuple[Step, ...]
    lines: tuple[int, ...]
    inputs: Mapping[str, int]
    outputs: Mapping[str, int]
    units: Mapping[str, str | None]
    cautions: tuple[Caution, ...] = ()

    def run(self, estimates: Mapping[str, float]) -> list[float]:
        """The value of every step."""
        values: list[float] = []
        try:
            for operation, operands, name, constant in self.steps:
                if operands:
                    values.append(calculate(operation, values[operands[0]], values[operands[-1]]))
                else:
                    values.append(estimates[name] if operation == "input" else constant)
        except BudgetError:
            with on_line(self.lines[len(values)]):
                raise
        return values

    def leading_to(self, *ends: int) -> list[int]:
        """The steps that these depend on, themselves included, in order."""
        needed = set(ends)
        for index in range(max(ends), -1, -1):
            if index in needed:
                needed.update(self.steps[index].operands)
        return sorted(needed)


class ProgramWriter:
    """Appends steps, folding constants and reusing a step that is already there."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.lines: list[int] = []
        self.inputs: dict[str, int] = {}
        self.line = 1
        self._known: dict[Step, int] = {}

    def _append(self, step: Step) -> int:
        if step not in self._known:
            self._known[step] = len(self.steps)
            self.steps.append(step)
            self.lines.append(self.line)
        return self._known[step]

    def input(self, name: str) -> int:
        return self.inputs.setdefault(name, self._append(Step("input", name=name)))

    def constant(self, value: float) -> int:
        return self._append(Step("constant", constant=value))

    def value_of(self, index: int) -> float | None:
        step = self.steps[index]
        return step.constant if step.operation == "constant" else None

    def apply(self, operation: str, *operands: int) -> int:
        assert OPERATIONS[operation].on_arrays.nin == len(operands)
        a, b = self.value_of(operands[0]), self.value_of(operands[-1])
        if a is not None and b is not None:
            return self.constant(calculate(operation, a, b))
        if operation == "pow" and b == 2:
            return self.apply("mul", operands[0], operands[0])
        return self._append(Step(operation, operands))

    def scaled(self, index: int, factor: Fraction) -> int:
        if factor == 1:
            return index
        if not 1e-290 < factor < 1e290:
            raise refusal(gettext_noop("A unit is raised to too high a power. Check the exponents."))
        if factor.numerator == 1:  # dividing by 1000 rounds once; multiplying by 0.001 rounds twice
            return self.apply("div", index, self.constant(float(factor.denominator)))
        return self.apply("mul", index, self.constant(float(factor)))

    def finish(
        self, outputs: Mapping[str, int], units: Mapping[str, str | None], cautions: tuple[Caution, ...] = ()
    ) -> Program:
        return Program(tuple(self.steps), tuple(self.lines), self.inputs, outputs, units, cautions)
