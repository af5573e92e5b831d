"""Runs a model on blocks of draws that fit the processor's cache, reusing a few buffers."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable

import numpy as np

from uncertainty.distributions import Floats, Normal
from uncertainty.gum import Propagation
from uncertainty.montecarlo.branches import Branches, choose, untaken_by
from uncertainty.montecarlo.joint import JointSampler
from uncertainty.operations import OPERATIONS

# The largest block that fits is best: threads queue for the interpreter's lock after every numpy call.
_BLOCKS = (200_000, 100_000, 50_000, 25_000, 10_000, 2_500)
_CACHE_BYTES = 16 * 2**20


Fill = Callable[[np.random.Generator, Floats], None]


def _drawn_finely(propagation: Propagation, joint: list[JointSampler]) -> set[Hashable]:
    """Each output's largest independent term, and those whose size the first order does not show.

    A term is a source, or a column of a correlated group's factor.
    """
    fine: set[Hashable] = set()
    for output in propagation.outputs.values():
        terms: dict[Hashable, float] = {
            c: x for c, x in output.contributions.items() if c not in propagation.correlated
        }
        for sampler in joint:
            weights = [output.contributions.get(member, 0.0) for member in sampler.members] @ sampler.factor
            terms |= {(sampler, column): weight for column, weight in enumerate(weights)}
        largest = max(terms, key=lambda term: abs(terms[term]), default=None)
        bent = output.second_order_u is None or output.second_order_u > 1.1 * output.first_order_u
        fine |= {term for term, size in terms.items() if bent or term is largest or not size}
    return fine


class TrialRunner:
    """It holds no state between calls, so threads can share it."""

    def __init__(self, propagation: Propagation) -> None:
        program, varies = propagation.program, propagation.varies
        self.program, self.values = program, propagation.values
        self.ends = list(program.outputs.values())
        self.steps = [index for index in program.leading_to(*self.ends) if varies[index]]
        self.branches = Branches(program, self.values, varies)
        self.joint = [JointSampler(group, propagation.budget.monte_carlo) for group in propagation.groups]
        self.independent: dict[str, list[Fill]] = {}
        self.fine = fine = _drawn_finely(propagation, self.joint)
        for name in propagation.uncertain:
            components = propagation.quantities[name].components
            alone = [(c.draws, c in fine) for c in components if c.u and c not in propagation.correlated]
            # Independent normal sources of one input sum to one normal, which is one draw.
            if normals := [(draws.scale, finely) for draws, finely in alone if isinstance(draws, Normal)]:
                scales, finely = zip(*normals, strict=True)
                others = [source for source in alone if not isinstance(source[0], Normal)]
                alone = [(Normal(math.hypot(*scales)), any(finely)), *others]
            self.independent[name] = [d.fill if finely else d.fill_coarsely for d, finely in alone]
        self.slots, self.slot_count = self._allocate()
        # A buffer for each slot, a spare one, and two for each correlated source.
        self.buffers = self.slot_count + 1 + 2 * len(propagation.correlated)
        self.block = next((size for size in _BLOCKS if 8 * size * self.buffers <= _CACHE_BYTES), _BLOCKS[-1])

    def _allocate(self) -> tuple[dict[int, int], int]:
        """Give each step a buffer, taking back those whose step will not be read again."""
        last_read = {operand: index for index in self.steps for operand in self.program.steps[index].operands}
        slots: dict[int, int] = {}
        free: list[int] = []
        count = 0
        for index in self.steps:
            for operand in dict.fromkeys(self.program.steps[index].operands):
                if operand in slots and last_read[operand] == index and operand not in self.ends:
                    free.append(slots[operand])
            if not free:
                free.append(count)
                count += 1
            slots[index] = free.pop()
        return slots, count

    def workspace(self) -> Floats:
        return np.empty((self.buffers, self.block))

    def fill(self, generator: np.random.Generator, workspace: Floats, out: Floats) -> None:
        """Fill one row of `out` for each output with its departures from the GUM estimate."""
        for start in range(0, out.shape[1], self.block):
            size = min(self.block, out.shape[1] - start)
            buffers = workspace[:, :size]
            self._run_block(generator, buffers)
            for row, end in zip(out[:, start : start + size], self.ends, strict=True):
                if end in self.slots:
                    np.subtract(buffers[self.slots[end]], self.values[end], out=row)
                else:
                    row.fill(0.0)

    def _run_block(self, generator: np.random.Generator, workspace: Floats) -> None:
        (*buffers, spare), rest = workspace[: self.slot_count + 1], workspace[self.slot_count + 1 :]
        correlated: dict[str, list[Floats]] = defaultdict(list)
        for sampler in self.joint:
            independent, drawn, rest = np.split(rest, [len(sampler.members), 2 * len(sampler.members)])
            finely = [(sampler, column) in self.fine for column in range(len(independent))]
            sampler.draw(generator, independent, drawn, finely)
            for member, departures in zip(sampler.members, drawn, strict=True):
                correlated[member.input].append(departures)
        untaken = set(self.branches.never_taken)
        for index in self.steps:
            operation, operands, name, _ = self.program.steps[index]
            out = buffers[self.slots[index]]
            if operands:
                if untaken and not untaken.isdisjoint(self.branches.serving[index]):
                    continue
                arguments = [buffers[self.slots[i]] if i in self.slots else self.values[i] for i in operands]
                if operation == "when":
                    choose(operands[0], untaken, arguments, out)
                else:
                    OPERATIONS[operation].on_arrays(*arguments, out=out)
                if index in self.branches.conditions:
                    untaken.update(untaken_by(index, out))
                continue
            for number, fill in enumerate(self.independent[name]):
                fill(generator, spare if number else out)
                if number:
                    out += spare
            total, *others = [out, *correlated[name]] if self.independent[name] else correlated[name]
            for departures in others:
                total += departures
            if self.values[index] or total is not out:
                np.add(total, self.values[index], out=out)
