"""Check an argument by rule `faces`, and gather its findings (sections 4 to 6)."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from math import ceil, inf

from flint import arb

from ...exact import Exact
from ...operations import Op
from ...problem import Bound
from ...reading import Node
from ...verdict import at, require
from ...workers import run
from ..findings import Findings, ends, shows
from ..rounding import UNKNOWN, Range, above
from ..system import System
from . import figures
from .conditions import Stage, check_faces, check_handover, check_walls
from .gaps import convergence
from .polytopes import ORIGIN, Exit, Step, read_exits, read_tube

INSTANT = Fraction(1, 2**1074)


@dataclass(frozen=True)
class Seen:
    ranges: list[Range]
    final: list[Range]  # at the horizon
    integral: Range


def _link(tubes: list[list[Step]], exits: list[Exit]) -> list[tuple[Exit, Step]]:
    for x in exits:
        exists = x.into[0] < len(tubes) and x.into[1] < len(tubes[x.into[0]])
        require(exists, "route", "names no step", x.place)
    return [(x, tubes[x.into[0]][x.into[1]]) for x in exits]


def _hand_over(stage: Stage, before: Step | None, exits: list[tuple[Exit, Step]]) -> None:
    point = stage.variables
    image = before.jump + point[stage.system.n :] if before and before.jump else point
    for way, after in exits:
        with at(way.place):
            check_handover(
                stage.cut(way.cuts), point, image, before, after, range(2 * len(after.ends))
            )


def _check(system: System, step: Step) -> Seen:
    stage, end = Stage.during(system, step), Stage.at_end(system, step)
    thin, integral = Stage.during(system, step, thin=True), Range(0.0, 0.0)
    with at(step.place):
        if step.jump is None:
            check_walls(stage, step.walls)
            check_faces(stage, step, stage.variables, system.derivatives, range(2 * len(step.ends)))
            if isinstance(system.objective, Op):
                integral = figures.integral(thin, system.objective)
        _hand_over(end, step, step.exits)
        final = [] if step.exits else figures.ranges(end, step.states(-1))
        return Seen(figures.ranges(thin, step.states()), final, integral)


def _untils(steps: list[Step]) -> dict[Step, Fraction]:
    """For the steps that are not recurrent: those that go as the route is peeled from its start."""
    waiting = Counter(after for step in steps for _, after in step.exits)
    ready, since = [step for step in steps if not waiting[step]], dict.fromkeys(steps, Fraction(0))
    untils = {}
    while ready:
        step = ready.pop()
        until = since[step] + Fraction(step.fractions[1]) - Fraction(step.fractions[0])
        untils[step] = until + (INSTANT if step.jump else 0)
        for _, after in step.exits:
            since[after] = max(since[after], until)
            waiting[after] -= 1
            ready += [] if waiting[after] else [after]
    return untils


def _time(system: System, count: Fraction) -> float:
    periods, number = divmod(int(count), len(system.segments))
    segment = system.segments[number]
    return above(
        system.period * periods + segment.start + segment.length * Exact.of(count % 1).ball
    )


def _chains(system: System, seen: dict[Step, Seen]) -> dict[Step, Range]:
    """The objective's range over the chains from each step to the end of its period."""
    found: dict[Step, Range] = {}
    for step in sorted(seen, key=lambda step: step.begins, reverse=True):
        last = step.fractions[1] == 1 and (step.number + 1) % len(system.segments) == 0
        if not last:
            found[step] = Range.around(found[after] for _, after in step.exits)
        elif isinstance(system.objective, Op):
            found[step] = Range(0.0, 0.0)
        else:
            found[step] = system.distance(step.states(-1))
        if isinstance(system.objective, Op):
            pairs = zip(found[step], seen[step].integral, strict=True)
            found[step] = Range.of(*(rest + arb(own) / system.period for rest, own in pairs))
    return found


def _shows(found: Range, bound: Bound, side: int) -> bool:
    return found.lo > found.hi or shows(found, bound, side)


def _hulls(ranges: list[list[Range]]) -> list[Range]:
    return [*map(Range.around, zip(*ranges, strict=True))]


def _read(
    system: System, members: dict[str, Node], lap: int
) -> tuple[list[Step], list[tuple[Exit, Step]]]:
    """All the steps, linked by their exits, and the exits of the initial set."""
    read = [read_tube(system, item, lap, is_gaps=False) for item in members["tubes"].some()]
    tubes = [steps for steps, _ in read]
    for k, (steps, exits) in enumerate(read):
        for j, step in enumerate(steps, 1):
            step.exits = _link(tubes, exits if j == len(steps) else [Exit(step.place, [], (k, j))])
        goes_on = bool(exits) or (system.has_horizon and steps[-1].finishes == (lap, 0, 0))
        require(goes_on, "route", "leads nowhere, and does not end at a horizon", steps[-1].place)
    steps = [step for tube in tubes for step in tube]
    entries = _link(tubes, read_exits(members["entry"], system.n + len(system.unknowns)))
    if not system.autonomous or system.objective is not None or "gaps" in members:
        for phase, ways in [(ORIGIN, entries), *((step.finishes, step.exits) for step in steps)]:
            for way, after in ways:
                require(
                    after.begins == phase, "phase", "leads to a step of another time", way.place
                )
    return steps, entries


def establish(system: System, node: Node) -> Findings:
    members = node.fields("periods entry tubes", "gaps")
    periods = members["periods"].integer(1, 1 if system.has_horizon else 64)
    lap = periods * len(system.segments)
    steps, entries = _read(system, members, lap)
    _hand_over(Stage.initial(system), None, entries)
    seen = dict(
        zip(steps, run([partial(_check, system, x) for x in steps], system.workers), strict=True)
    )
    untils = _untils(steps)
    cycle = [step for step in steps if step not in untils]
    always = _hulls([x.ranges for x in seen.values()])[: system.n + len(system.safe)]
    late = _hulls([seen[x].ranges for x in cycle] or [x.final for x in seen.values() if x.final])
    safe = [
        shows(always[k], bound, side)
        or (
            figures.starts_within(system, bound, side)
            and all(figures.turns_back(system, x, bound, side) for x in steps)
        )
        for k, bound, side in ends(system.safe, system.n)
    ]
    target = []
    for k, bound, side in ends(system.target, len(always)):
        doubted = [step for step in steps if not _shows(seen[step].ranges[k], bound, side)]
        if system.has_horizon or any(step not in untils for step in doubted):
            target.append(0.0 if shows(late[k], bound, side) else inf)
        else:
            target.append(max((_time(system, untils[step]) for step in doubted), default=0.0))
    objective = UNKNOWN, UNKNOWN
    if system.objective is not None:
        chains = _chains(system, seen)
        first = Range.around(chains[step] for _, step in entries)
        starts = [x for x in cycle if (x.number % len(system.segments), *x.begins[1:]) == ORIGIN]
        objective = first, Range.around(chains[x] for x in starts) if starts else first
    laps = 0 if system.has_horizon else ceil(max(untils.values(), default=Fraction(0)) / lap)
    converges = convergence(system, members["gaps"], cycle, lap) if "gaps" in members else None
    return Findings(periods, laps, always, late, safe, target, objective, converges)
