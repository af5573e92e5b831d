"""A model as a flat list of steps on plain floats, which is all that the GUM and Monte Carlo see of it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from uncertainty.language.arguments import Argument
from uncertainty.messages import BudgetError, Message, gettext_noop, on_line, refusal
from uncertainty.operations import OPERATIONS, calculate


class Step(NamedTuple):
    """An operation on earlier steps, or an "input" with its name, or a "constant" with its value.

    The operands of a "when" are a condition and two branches.
    """

    operation: str
    operands: tuple[int, ...] = ()
    name: str = ""
    constant: float = 0.0

    def branch(self, values: Sequence[float]) -> int:
        """The branch that a "when" takes."""
        return self.operands[1 if values[self.operands[0]] else 2]


class RangeCheck(NamedTuple):
    """A step that is an argument, or the result, of the reference function that ends at `result`."""

    function: str
    argument: Argument
    step: int
    result: int
    line: int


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
    range_checks: tuple[RangeCheck, ...] = ()

    def run(self, estimates: Mapping[str, float]) -> list[float]:
        """The value of every step. One in a branch that is not taken may have none, and is then NaN."""
        values: list[float] = []
        failures: dict[int, BudgetError] = {}
        for step in self.steps:
            operation, operands, name, constant = step
            if not operands:
                values.append(estimates[name] if operation == "input" else constant)
            elif operation == "when":
                values.append(values[step.branch(values)])
            else:
                try:
                    values.append(calculate(operation, values[operands[0]], values[operands[-1]]))
                except BudgetError as error:
                    failures[len(values)] = error
                    values.append(math.nan)
        # A range comes first, since it explains whatever fails beyond it.
        for check, message in self._outside_ranges(values):
            if not check.argument.only_warns:
                with on_line(check.line):
                    raise BudgetError(message)
        for index in sorted(failures.keys() & self._in_use(values)) if failures else ():
            with on_line(self.lines[index]):
                raise failures[index]
        return values

    def range_warnings(self, values: Sequence[float]) -> list[Message]:
        return [message for check, message in self._outside_ranges(values) if check.argument.only_warns]

    def _outside_ranges(self, values: Sequence[float]) -> Iterator[tuple[RangeCheck, Message]]:
        for check in self.range_checks:
            message = check.argument.outside(check.function, values[check.step])
            if message and check.result in self._in_use(values):
                yield check, message

    def _in_use(self, values: Sequence[float]) -> list[int]:
        """All steps but those that serve only branches that are not taken."""
        ends = set(range(len(self.steps))).difference(*(step.operands for step in self.steps))
        return self.leading_to(*ends, *self.outputs.values(), at=values)

    def leading_to(self, *ends: int, at: Sequence[float] = ()) -> list[int]:
        """The steps that these depend on, themselves included, in order.

        Given the values of all steps, it follows only the branches that are taken `at` them.
        """
        needed = set(ends)
        for index in range(max(ends), -1, -1):
            if index in needed:
                step = self.steps[index]
                chooses = at and step.operation == "when"
                needed.update((step.operands[0], step.branch(at)) if chooses else step.operands)
        return sorted(needed)


class ProgramWriter:
    """Appends steps, folding constants and reusing a step that is already there."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.lines: list[int] = []
        self.inputs: dict[str, int] = {}
        self.range_checks: list[RangeCheck] = []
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
        if operation == "when":
            return self._append(Step(operation, operands))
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
        checks = tuple(self.range_checks)
        return Program(tuple(self.steps), tuple(self.lines), self.inputs, outputs, units, cautions, checks)
