"""What one step shows about the bounds and the objective (section 6)."""

from math import inf

from flint import arb

from ...operations import Op
from ...problem import Bound
from ..algebra import cancel
from ..rounding import UNKNOWN, Range, above, below
from ..system import System
from .bounding import Task, weights
from .conditions import Stage
from .polytopes import Step
from .regions import THICKNESS

PIECES = 8
SIGNS = weights(1, {0: -1}), weights(1, {0: 1})


def _goal(bound: Bound, side: int) -> float:
    """What the quantity, negated for a low end, must not exceed."""
    end = (bound.low, bound.high)[side]
    return inf if end is None else below(end if side else -end)


def ranges(stage: Stage, states: list[Range]) -> list[Range]:
    """Of all the quantities. One that is no state is refined only as far as its bound asks."""
    system, found = stage.system, list(states)
    for bound in system.safe + system.target:
        if bound.op in system.states:
            found.append(states[system.states.index(bound.op)])
            continue
        tasks = [
            Task(SIGNS[side], goal=goal) for side in (0, 1) for goal in (inf, _goal(bound, side))
        ]
        a, b, c, d = stage.ask([bound.op]).prove(tasks)
        low, high = min(a, b), min(c, d)
        found.append(Range(-low, high) if max(low, high) < inf else UNKNOWN)
    return found


def integral(stage: Stage, op: Op) -> Range:
    question = stage.ask([op])
    s = len(question.region.variables)
    parts = [Range(k / PIECES, (k + 1) / PIECES) for k in range(PIECES)]
    found = question.maxima([Task(sign, within={s: x}) for sign in SIGNS for x in parts], 2e-4)
    low, high = (
        sum(map(arb, x), arb(0)) * stage.length / PIECES for x in (found[:PIECES], found[PIECES:])
    )
    return Range(-above(low), above(high))


def starts_within(system: System, bound: Bound, side: int) -> bool:
    end = bound.exact[side]
    if end is None or bound.op not in system.states:
        return False
    start = system.initial[system.states.index(bound.op)]
    return start.high.at_most(end) if side else end.at_most(start.low)


def turns_back(system: System, step: Step, bound: Bound, side: int) -> bool:
    """Whether the step carries no solution through an end of a bound on a state."""
    i, end = system.states.index(bound.op), bound.exact[side]
    if end is None:
        return True
    stage = Stage.during(system, step)
    if step.jump is not None:
        new = step.jump[i]
        move = cancel(system.scope, [1, -1], [new, bound.op]) or system.scope.operation(
            "-", new, bound.op
        )
        tries = ((move, 0.0), (new, _goal(bound, side)))
        return any(
            not stage.ask([op]).failures([Task(SIGNS[side], goal=goal)]) for op, goal in tries
        )
    level = Range.of(end.ball)
    wide = level.widen(THICKNESS)
    band = Range(level.lo, wide.hi) if side else Range(wide.lo, level.hi)
    return not stage.ask([system.derivatives[i]]).failures([Task(SIGNS[side], within={i: band})])
