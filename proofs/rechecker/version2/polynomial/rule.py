"""Check an argument by rule `polynomial`, and gather its findings (section 7)."""

from bisect import bisect_left
from collections.abc import Iterator
from math import inf

from flint import arb

from ...operations import Op
from ...problem import Bound
from ...reading import Node
from ...workers import run
from ..evaluation import Program
from ..findings import Convergence, Findings, Slab, ends, shows
from ..rounding import UNKNOWN, Range, above
from ..system import System
from .fences import Fences, Held, Seen
from .means import Total
from .routes import Loop, Route, Run, read_funnel, read_loop, read_route, read_symbols
from .steps import Step
from .stored import Section


def establish(system: System, node: Node) -> Findings:
    system = system.as_listed()
    members = node.fields("constants initial start join entry", "funnel cycle")
    node.check(system.n <= 50, "limit", "has over 50 states")
    fits = ("cycle" in members) != system.has_horizon and (
        "cycle" in members or "funnel" not in members
    )
    node.check(fits, "route", "needs a cycle without a horizon, and no loop with one")
    symbols, initial = read_symbols(system, members["constants"], members["initial"])
    start = Section.read(members["start"], system.n, symbols.count)
    holds = initial.lies_in(start, members["join"])
    members["start"].check(holds, "start", "is not shown to hold the initial set")
    cycle, funnel, laps = None, None, 0
    if "cycle" in members:
        cycle = read_loop(system, symbols, members["cycle"], True)
        if "funnel" in members:
            funnel, laps = read_funnel(system, symbols, members["funnel"], cycle)
    goal = funnel or cycle
    lap = cycle.periods if cycle else 1
    route = read_route(
        Run(system, symbols, start), members["entry"], goal.start if goal else None, lap
    )
    return _Survey(system, route, funnel, laps, cycle).findings()


def _hulls(seen: list[Seen]) -> list[Range]:
    return [*map(Range.around, zip(*(x.ranges for x in seen), strict=True))]


class _Survey:
    """What is seen on all the steps, once they are checked."""

    def __init__(
        self, system: System, route: Route, funnel: Loop | None, laps: int, cycle: Loop | None
    ) -> None:
        self.system, self.route, self.funnel, self.laps, self.cycle = (
            system,
            route,
            funnel,
            laps,
            cycle,
        )
        steps = route.all_steps() + [step for x in (funnel, cycle) if x for step in x.steps]
        views = run([step.check for step in steps], system.workers)
        self.views = {step.place: view for step, view in zip(steps, views, strict=True)}
        self.fences = Fences(system)
        self.seen: dict[str, list[Seen]] = {}
        held = frozenset.intersection(*self._follow_route(route, self.fences.at_start()))
        for loop in (x for x in (funnel, cycle) if x):
            while not held <= (after := self._follow(loop.steps, held)):
                held &= after
        self.periods = cycle.periods if cycle else 1
        segments = max(step.number for step in route.all_steps()) + 1
        self.route_laps = segments // (len(system.segments) * self.periods) if cycle else 0

    def _follow(self, steps: list[Step], held: Held) -> Held:
        for step in steps:
            self.seen[step.place] = self.fences.follow(step, self.views[step.place], held)
            held = self.seen[step.place][-1].held
        return held

    def _follow_route(self, route: Route, held: Held) -> Iterator[Held]:
        held = self._follow(route.steps, held)
        if not route.halves:
            yield held
        for half in route.halves:
            yield from self._follow_route(half, held)

    def _on(self, steps: list[Step]) -> list[Seen]:
        return [seen for step in steps for seen in self.seen[step.place]]

    def _period_ends(self, steps: list[Step]) -> list[Seen]:
        return [self.seen[step.place][-1] for step in steps if step.ends_period]

    def findings(self) -> Findings:
        system, cycle = self.system, self.cycle
        everything = [seen for both in self.seen.values() for seen in both]
        late = _hulls(self._on(cycle.steps) if cycle else self._period_ends(self.route.all_steps()))
        count = system.n + len(system.safe)
        safe = [
            all(self._holds(seen, k, bound, side) for seen in everything)
            for k, bound, side in ends(system.safe, system.n)
        ]
        target = [
            self._settles(k, bound, side) if cycle and shows(late[k], bound, side) else inf
            for k, bound, side in ends(system.target, count)
        ]
        first = self._objective(self.route, 1)
        objective = (
            first,
            self._objective(Route(cycle.steps, []), cycle.periods) if cycle else first,
        )
        convergence = self._convergence(cycle) if cycle and cycle.gaps else None
        laps, always = self.route_laps + self.laps, _hulls(everything)[:count]
        return Findings(self.periods, laps, always, late, safe, target, objective, convergence)

    def _holds(self, seen: Seen, k: int, bound: Bound, side: int) -> bool:
        return shows(seen.ranges[k], bound, side) or any(
            self.system.states[f.state] is bound.op
            and f.side == side
            and f.level is bound.exact[side]
            for f in seen.held
        )

    def _gaps(self, loop: Loop) -> list[float]:
        return [
            max(sizes) for sizes in zip(*(x.view.gaps for x in self._on(loop.steps)), strict=True)
        ]

    def _settles(self, k: int, bound: Bound, side: int) -> float:
        """The time from which an end holds that the cycle shows."""
        system, funnel = self.system, self.funnel
        if funnel and self.cycle and not shows(_hulls(self._on(funnel.steps))[k], bound, side):
            laps = self.laps
            if bound.op in system.states:
                # Compare with a solution that starts the cycle within its fences.
                i = system.states.index(bound.op)
                inner = Range.around(x.ranges[i] for x in self._on(self.cycle.steps))
                gap, q = self._gaps(funnel)[i], arb(funnel.contraction)
                laps = bisect_left(
                    range(laps),
                    True,
                    key=lambda j: shows(inner.widen(above(gap * q**j)), bound, side),
                )
            return above(system.period * self.periods * (self.route_laps + laps))
        times = [0.0]
        for seen in self._on(self.route.all_steps()):
            if not shows(seen.ranges[k], bound, side):
                step = seen.step
                periods = step.number // len(system.segments)
                within = step.segment.start + step.segment.length * step.fractions[1]
                # The state before a jump belongs to the instant of the jump.
                times.append(above(system.period * periods + within + (1e-300 if step.jump else 0)))
        return max(times)

    def _objective(self, route: Route, periods: int) -> Range:
        """Over the first few periods of a route."""
        system = self.system
        segments = periods * len(system.segments)
        if isinstance(system.objective, Op):
            return self._mean(route, Program([system.objective]), periods, Total())
        if system.objective is None:
            return UNKNOWN
        sections = self._period_ends([x for x in route.all_steps() if x.number < segments])
        return Range.around(system.distance(seen.ranges) for seen in sections)

    def _mean(self, route: Route, program: Program, periods: int, total: Total) -> Range:
        """`total` is of the steps before the route."""
        segments = periods * len(self.system.segments)
        for step in (x for x in route.steps if x.number < segments and x.jump is None):
            seen = self.seen[step.place][0]
            (plain,), mean = self.fences.enclose(program, step, seen.ranges), seen.view.mean
            plain = plain.meet(mean.range(route.ball)) if mean else plain
            if not plain.known:
                return UNKNOWN
            total = total.plus(step.length / (self.system.period * periods), mean, plain)
        if not any(step.number < segments for half in route.halves for step in half.all_steps()):
            return total.range(route.ball)
        return Range.around(
            self._mean(half, program, periods, total.half(route.variable, sign))
            for half, sign in zip(route.halves, (-1, 1), strict=True)
        )

    def _convergence(self, cycle: Loop) -> Convergence:
        seen = self._on(cycle.steps)
        slabs = [Slab(x.step.number, *x.step.fractions, x.ranges[: self.system.n]) for x in seen]
        return Convergence(
            cycle.contraction, self._gaps(cycle), max(x.view.radius for x in seen), slabs
        )
