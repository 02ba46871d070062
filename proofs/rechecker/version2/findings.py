"""What an argument establishes, and how findings are completed and joined (sections 3 and 4)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf, lcm
from typing import NamedTuple

from flint import arb

from ..problem import Bound
from ..verdict import require
from .rounding import Range, above
from .system import System

SIDES = (0, 1)  # the low end and the high end


class Slab(NamedTuple):
    segment: int
    first: float
    last: float
    box: list[Range]


@dataclass(frozen=True)
class Convergence:
    contraction: float
    gaps: list[float]
    radius: float
    slabs: list[Slab]


@dataclass(frozen=True)
class Findings:
    """Ranges follow `System.quantities`. `safe` and `target` have two entries for each bound."""

    periods: int
    entry_laps: int
    always: list[Range]  # not of the `target` quantities
    late: list[Range]
    safe: list[bool]
    target: list[float]
    objective: tuple[Range, Range]
    convergence: Convergence | None

    def entry(self, system: System) -> float:
        return above(system.period * self.entry_laps * self.periods)


def shows(found: Range, bound: Bound, side: int) -> bool:
    if not found.known:
        return False
    if side == 0:
        return bound.low is None or arb(found.lo) >= bound.low
    return bound.high is None or arb(found.hi) <= bound.high


def ends(bounds: list[Bound], first: int) -> list[tuple[int, Bound, int]]:
    """Each end of some bounds, with its quantity's position if the first has this one."""
    return [(k, bound, side) for k, bound in enumerate(bounds, first) for side in SIDES]


def complete(system: System, found: Findings) -> Findings:
    always = list(found.always)
    late = [*map(Range.meet, found.late, always), *found.late[len(always) :]]
    position = {state: i for i, state in enumerate(system.states)}
    for k, op in enumerate(system.quantities):
        for ranges in (always, late):
            if op in position and k < len(ranges):
                ranges[k] = ranges[k].meet(ranges[position[op]])
    safe = [
        holds or shows(always[k], bound, side)
        for holds, (k, bound, side) in zip(found.safe, ends(system.safe, system.n), strict=True)
    ]
    target = []
    for time, (k, bound, side) in zip(found.target, ends(system.target, len(always)), strict=True):
        one_sided = bound.exact[side] is None and bound.exact[1 - side] is not None
        if one_sided or (bound.op in position and shows(always[position[bound.op]], bound, side)):
            time = 0.0
        target.append(min(time, found.entry(system)) if shows(late[k], bound, side) else time)
    return replace(found, always=always, late=late, safe=safe, target=target)


def _lengthen(system: System, found: Findings, periods: int) -> Findings:
    m, convergence = periods // found.periods, found.convergence
    if convergence is not None:
        lap = found.periods * len(system.segments)
        slabs = [
            s._replace(segment=s.segment + k * lap) for k in range(m) for s in convergence.slabs
        ]
        contraction = above(arb(convergence.contraction) ** m)
        convergence = replace(convergence, contraction=contraction, slabs=slabs)
    laps = -(-found.entry_laps // m)
    return replace(found, periods=periods, entry_laps=laps, convergence=convergence)


def _unite(a: Convergence | None, b: Convergence | None) -> Convergence | None:
    if a is None or b is None:
        return None
    slabs = a.slabs + b.slabs if a.slabs and b.slabs else []
    return Convergence(max(a.contraction, b.contraction), [*map(max, a.gaps, b.gaps)], inf, slabs)


def join(system: System, a: Findings, b: Findings, united: bool) -> Findings:
    """Unite the findings of two halves, or intersect two about one cell."""
    periods = lcm(a.periods, b.periods)
    require(periods <= 64, "limit", "the common lap has over 64 periods")
    a, b = (_lengthen(system, complete(system, x), periods) for x in (a, b))
    both: Callable[[Range, Range], Range] = (lambda *x: Range.around(x)) if united else Range.meet
    return Findings(
        periods,
        max(a.entry_laps, b.entry_laps),
        [*map(both, a.always, b.always)],
        [*map(both, a.late, b.late)],
        [(all if united else any)(pair) for pair in zip(a.safe, b.safe, strict=True)],
        [(max if united else min)(pair) for pair in zip(a.target, b.target, strict=True)],
        (both(a.objective[0], b.objective[0]), both(a.objective[1], b.objective[1])),
        _unite(a.convergence, b.convergence) if united else a.convergence or b.convergence,
    )
