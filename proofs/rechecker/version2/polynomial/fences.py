"""Fences, and the ranges of the quantities within them (sections 6 and 7)."""

from dataclasses import dataclass
from functools import cached_property
from math import inf

from flint import arb

from ...exact import Exact
from ..evaluation import Program
from ..findings import SIDES
from ..rounding import Range
from ..system import System, during
from .steps import Step, View


@dataclass(frozen=True, eq=False)
class Fence:
    state: int
    side: int
    level: Exact

    @cached_property
    def ends(self) -> Range:
        return Range.of(self.level.ball)

    def holds_on(self, found: Range) -> bool:
        if self.side == 0:
            return found.known and arb(found.lo) >= self.level.ball
        return found.known and arb(found.hi) <= self.level.ball


Held = frozenset[Fence]


@dataclass(frozen=True)
class Seen:
    """The ranges of the quantities on a step or a section, and the fences that hold all over it."""

    step: Step
    view: View
    ranges: list[Range]
    held: Held


def _within(box: list[Range], held: Held) -> list[Range]:
    box = list(box)
    for fence in held:
        side = Range(-inf, fence.ends.hi) if fence.side else Range(fence.ends.lo, inf)
        box[fence.state] = box[fence.state].meet(side)
    return box


class Fences:
    def __init__(self, system: System) -> None:
        self.system = system
        self.all = [Fence(i, side, Exact.of(0)) for i in range(system.n) for side in SIDES]
        for bound in (bound for bound in system.safe if bound.op in system.states):
            i = system.states.index(bound.op)
            self.all += [Fence(i, side, x) for side, x in enumerate(bound.exact) if x is not None]
        self._field = Program(system.derivatives, system.states)
        self._rates = [Program([op]) for op in system.derivatives]
        self._others = Program(system.quantities[system.n :])

    def at_start(self) -> Held:
        initial = self.system.initial
        return frozenset(
            f
            for f in self.all
            if (
                initial[f.state].high.at_most(f.level)
                if f.side
                else f.level.at_most(initial[f.state].low)
            )
        )

    def follow(self, step: Step, views: tuple[View, View | None], held: Held) -> list[Seen]:
        """What is seen on a step and, where that has a view, at its end."""
        view, end = views
        box = view.ranges[: self.system.n]
        if step.jump is None:
            held = self._flow(step, box, held)
            seen = [self._see(step, view, held, step.fractions[0])]
        else:
            seen = [self._see(step, view, held, 0.0)]
            new = self.enclose(Program(step.jump), step, seen[0].ranges)
            kept = [f for f in held if step.jump[f.state] is self.system.states[f.state]]
            held = frozenset(kept + [f for f in self.all if f.holds_on(new[f.state])])
        if end is not None:
            held |= {f for f in self.all if f.holds_on(end.ranges[f.state])}
            seen.append(self._see(step, end, held, step.fractions[1]))
        return seen

    def enclose(self, program: Program, step: Step, ranges: list[Range]) -> list[Range]:
        time = during(step.segment, *step.fractions)
        return program.ranges(self.system.leaves(ranges[: self.system.n], step.segment, time))

    def _see(self, step: Step, view: View, held: Held, start: float) -> Seen:
        system = self.system
        box = _within(view.ranges[: system.n], held)
        time = during(step.segment, start, step.fractions[1])
        others = self._others.ranges(system.leaves(box, step.segment, time))
        return Seen(step, view, [*box, *map(Range.meet, others, view.ranges[system.n :])], held)

    def _flow(self, step: Step, box: list[Range], held: Held) -> Held:
        clear = frozenset(f for f in self.all if f.holds_on(box[f.state]))
        doubted = held - clear
        if doubted and not all(x.known for x in self.enclose(self._field, step, box)):
            return clear
        while failed := {
            f for f in doubted if not self._turns(step, f, _within(box, clear | doubted))
        }:
            doubted -= failed
        return clear | doubted

    def _turns(self, step: Step, fence: Fence, box: list[Range]) -> bool:
        """Whether the derivative does not point outwards on the fence, within a box."""
        face = list(box)
        face[fence.state] = box[fence.state].meet(fence.ends)
        if any(x.lo > x.hi for x in face):
            return True
        (rate,) = self.enclose(self._rates[fence.state], step, face)
        return rate.hi <= 0 if fence.side else rate.lo >= 0
