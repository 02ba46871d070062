"""Read the routes and the loops, and check how they are joined (sections 1, 2 and 5)."""

from dataclasses import dataclass, field

from flint import arb

from ...reading import Node
from ...verdict import require
from ..system import System
from .models import NOUGHT, Model, halving
from .positivity import Shape, positive
from .steps import Shaping, Step, Symbols
from .stored import EFFORTS, Section, exceeds, read_family, read_shape

# A segment, counted through the periods, the jumps made in it, and the fraction passed.
Clock = tuple[int, int, float]
ORIGIN: Clock = (0, 0, 0.0)


@dataclass(frozen=True)
class Route:
    steps: list[Step]
    ball: list[int]
    variable: int = 0  # the one that is cut, if there are halves
    halves: list["Route"] = field(default_factory=list)

    def all_steps(self) -> list[Step]:
        return self.steps + [step for half in self.halves for step in half.all_steps()]


@dataclass(frozen=True)
class Loop:
    start: Section
    steps: list[Step]
    periods: int
    fill: float
    gaps: Shape | None  # the first shape of the gaps
    contraction: float


def read_symbols(system: System, constants: Node, initial: Node) -> tuple[Symbols, Section]:
    """The symbols, and the initial set as a section."""
    entries = [item.fields("constant reciprocal") for item in constants.items()]
    positions = [entry["constant"].integer(0, len(system.unknowns) - 1) for entry in entries]
    states = [item.integer(0, system.n - 1) for item in initial.items()]
    for node, listed in ((constants, positions), (initial, states)):
        node.check(listed == sorted(set(listed)), "symbols", "does not rise strictly")
    require(len(positions) + len(states) <= 15, "limit", "has over 15 symbols")
    lines = {}
    for variable, (position, entry) in enumerate(zip(positions, entries, strict=True), 1):
        op, spread = list(system.unknowns.items())[position]
        middle, half, inverse = spread.middle, spread.half, entry["reciprocal"].flag()
        if inverse:
            low, high = spread.low.ball, spread.high.ball
            entry["reciprocal"].check(low * high > 0, "symbols", "is of a range that may hold 0")
            middle, half = (1 / low + 1 / high) / 2, (1 / low - 1 / high) / 2
        lines[op] = Model.line(middle, half, variable), inverse
    variables = {state: variable for variable, state in enumerate(states, 1 + len(positions))}
    wide = [i for i, x in enumerate(system.initial) if i not in variables and not x.half == 0]  # noqa: SIM201
    factor = 1 if system.starts_in_ball else len(wide)
    centre, shape = [], []
    for i, x in enumerate(system.initial):
        centre.append(
            Model.line(x.middle, x.half, variables[i])
            if i in variables
            else Model.constant(x.middle)
        )
        shape.append(
            [NOUGHT] * i + [Model.constant(x.half * x.half * factor) if i in wide else NOUGHT]
        )
    ball = list(variables.values()) if system.starts_in_ball and len(states) > 1 else []
    return Symbols(len(positions) + len(states), lines, ball), Section(centre, shape)


@dataclass
class Run:
    """The state of a run of steps, as they are read."""

    system: System
    symbols: Symbols
    section: Section
    clock: Clock = ORIGIN
    gaps: Shape | None = None
    in_cycle: bool = False

    def advance(self, node: Node, gaps: Node | None = None) -> Step:
        system, count = self.system, self.symbols.count
        members = node.fields("to precision center shape", "", "kinks")
        number, made, reached = self.clock
        node.check(
            not system.has_horizon or number < len(system.segments), "span", "is past the horizon"
        )
        jumps = system.segments[number % len(system.segments)].jumps
        to, flows = members["to"].real(), made == len(jumps)
        if flows:
            members["to"].check(
                reached < to <= 1, "span", f"must be above {reached}, and at most 1"
            )
            self.clock = (number + 1, 0, 0.0) if to == 1 else (number, made, to)
        else:
            members["to"].check(to == 0, "span", "must be 0 at a jump")
            self.clock = (number, made + 1, 0.0)
        step = Step(
            system,
            node.place,
            self.symbols,
            number,
            (reached, to),
            None if flows else jumps[made],
            [item.integer(0, 255) for item in members["precision"].items(2)],
            members["kinks"],
            self.section.centre,
            read_family(members["center"], system.n, count),
            Shaping.read(members["shape"], self.section.shape, count),
            Shaping.read(gaps, self.gaps, count) if gaps and self.gaps else None,
            self.in_cycle,
        )
        self.section, self.gaps = step.last, step.gaps.last if step.gaps else None
        return step

    def periods(self, node: Node) -> int:
        """The number of periods so far, which must be whole and not 0."""
        periods, rest = divmod(self.clock[0], len(self.system.segments))
        whole = periods > 0 and (rest, *self.clock[1:]) == ORIGIN
        node.check(whole, "span", "does not end at the end of a period")
        return periods

    def half(self, variable: int, sign: int) -> "Run":
        old = self.symbols
        lines = {
            op: (x.mapped(variable, halving(sign)), flag) for op, (x, flag) in old.constants.items()
        }
        symbols = Symbols(old.count, lines, [] if variable in old.ball else old.ball)
        return Run(self.system, symbols, self.section.half(variable, sign), self.clock)


def read_route(run: Run, node: Node, goal: Section | None, lap: int, cuts: int = 0) -> Route:
    """`goal` is the section to join, unless there is a horizon."""
    members = node.fields("steps then")
    steps, then = [run.advance(item) for item in members["steps"].items()], members["then"]
    if then.value == "end":
        then.check(goal is None, "route", "needs a horizon")
        then.check(bool(steps) and run.periods(then) == 1, "span", "needs a step of its own")
        return Route(steps, run.symbols.ball)
    kind, body = then.variant("cut join")
    if kind == "join":
        then.check(goal is not None, "route", "needs a cycle")
        then.check(run.periods(then) % lap == 0, "span", "does not come after whole laps")
        arrives = goal is not None and run.section.lies_in(goal, body)
        then.check(arrives, "entry", "the last section is not shown to lie in the next tube")
        return Route(steps, run.symbols.ball)
    members = body.fields("symbol below above")
    body.check(cuts < 24, "limit", "comes after 24 cuts")
    variable = 1 + members["symbol"].integer(0, run.symbols.count - 1)
    halves = [
        read_route(
            run.half(variable, sign),
            members[key],
            goal and goal.half(variable, sign),
            lap,
            cuts + 1,
        )
        for key, sign in (("below", -1), ("above", 1))
    ]
    return Route(steps, run.symbols.ball, variable, halves)


def read_loop(system: System, symbols: Symbols, node: Node, is_cycle: bool) -> Loop:
    members = node.fields("start steps fill join", "gaps")
    symbols = Symbols(len(symbols.constants), symbols.constants, [])
    start = Section.read(members["start"], system.n, symbols.count)
    node.check(
        positive(start.shape, EFFORTS[-1][1]),
        "shape",
        "its first shape is not shown to be positive definite",
    )
    run = Run(system, symbols, start, in_cycle=is_cycle)
    items = members["steps"].some()
    shapings: list[Node | None] = [None] * len(items)
    contraction = 1.0
    if "gaps" in members:
        gaps = members["gaps"].fields("start steps contraction")
        run.gaps = read_shape(gaps["start"], system.n, symbols.count)
        shapings, contraction = (
            [*gaps["steps"].items(len(items))],
            float(gaps["contraction"].positive()),
        )
        gaps["contraction"].check(contraction < 1, "contraction", "is not below 1")
    first = run.gaps
    steps = [run.advance(item, shaping) for item, shaping in zip(items, shapings, strict=True)]
    periods, fill = run.periods(node), float(members["fill"].positive())
    node.check(periods <= 64, "limit", "has over 64 periods")
    closes = fill <= 1 and run.section.lies_in(start, members["join"], fill)
    node.check(closes, "closure", "its last section is not shown to lie in its first")
    if first is not None and run.gaps is not None:
        node.check(
            exceeds(first, arb(1), start.shape),
            "gaps-start",
            "its first gaps do not hold its first shape",
        )
        node.check(
            exceeds(first, arb(contraction) ** 2, run.gaps),
            "contraction",
            "its gaps are not shown to shrink so",
        )
    return Loop(start, steps, periods, fill, first, contraction)


def read_funnel(system: System, symbols: Symbols, node: Node, cycle: Loop) -> tuple[Loop, int]:
    members = node.fields("laps join tube")
    funnel, laps = (
        read_loop(system, symbols, members["tube"], False),
        members["laps"].integer(1, 10**9),
    )
    node.check(funnel.periods == cycle.periods, "funnel-periods", "has not the cycle's lap")
    node.check(funnel.gaps is not None, "missing-key", "has no gaps")
    holds = cycle.start.lies_in(funnel.start, members["join"])
    node.check(holds, "funnel-cycle", "its first section is not shown to hold the cycle's")
    ratio = ((1 - arb(cycle.fill)) / (2 * arb(funnel.contraction) ** laps)).min(arb(1e50))
    enough = cycle.fill < 1 and exceeds(cycle.start.shape, ratio.lower() ** 2, funnel.gaps or [])
    node.check(enough, "funnel-laps", "its laps are not shown to be enough")
    return funnel, laps
