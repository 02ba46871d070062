"""Read the problem (section 1)."""

from dataclasses import dataclass
from functools import cached_property

from flint import arb

from .exact import Exact
from .expressions import Scope
from .operations import Kind, Op, walk
from .reading import Node
from .schedule import Schedule
from .verdict import at


@dataclass(frozen=True)
class Spread:
    """The range from `low` to `high`, which is `middle ± half`."""

    low: Exact
    high: Exact

    @property
    def middle(self) -> arb:
        return (self.low.ball + self.high.ball) / 2

    @cached_property
    def half(self) -> arb:
        return (self.high - self.low).ball / 2


@dataclass(frozen=True)
class Bound:
    """A value that must stay between two ends, either of which may be absent."""

    op: Op
    low: arb | None
    high: arb | None
    reason: str
    place: str
    exact: tuple[Exact | None, Exact | None] = (None, None)


class Problem:
    """The system and what is asked of it."""

    def __init__(self, node: Node, version: int) -> None:
        fields = node.fields(
            "dynamics initial",
            "name description period disturbance_ball control objective prove horizon settle_by",
            "units parameters uncertain definitions disturbance_box safe target jumps",
        )
        labels = [fields[key] for key in ("name", "description") if key in fields]
        for label in labels + [unit for _, unit in fields["units"].named("unit")]:
            label.text()

        # Declare every name before parsing anything: a declaration may hide a built-in.
        self.scope = scope = Scope()
        self.time = scope.time
        fields["dynamics"].some()
        states = self._leaves(fields["dynamics"].named("value"), Kind.VARIES)
        unknowns = self._leaves(fields["uncertain"].named("range"), Kind.VARIES)
        box = self._leaves(fields["disturbance_box"].named("range"), Kind.VARIES)
        ball: dict[Op, Node] = {}
        if "disturbance_ball" in fields:
            members = fields["disturbance_ball"].fields("names radius")
            names = [(name.text(), members["radius"]) for name in members["names"].some()]
            ball = self._leaves(names, Kind.VARIES)
        control = fields["control"].fields("durations pattern") if "control" in fields else {}
        inputs = self._leaves(control["pattern"].named("values") if control else [], Kind.FIXED)
        parameters = fields["parameters"].named("value")
        definitions = fields["definitions"].named("value")
        for name, value in parameters + definitions:
            scope.declare(name, value, value)
        self._inf_is_named = "inf" in dict(parameters + definitions)
        scope.refuse_powers(node)
        most = max(len(unknowns), len(box) + len(ball), len(inputs))
        node.check(most <= 100, "limit", "has over 100 variables of one kind")
        node.check(len(states) <= (100 if version == 1 else 1000), "limit", "has too many states")

        for _, value in parameters:
            scope.constant(value)
        self.states = list(states)
        self.n = len(states)
        self.derivatives = [scope.parse(value) for value in states.values()]
        self.ops = walk(self.derivatives)
        self.nonlinear = [op for op in scope.met.values() if op.nonlinear]
        small = len(self.ops) <= 20_000 and len(self.nonlinear) <= 1000
        node.check(small, "limit", "has too many operations")

        self.unknowns = {op: self._spread(value) for op, value in unknowns.items()}
        self.box = {op: self._spread(value) for op, value in box.items()}
        self.ball = {op: self._around(Exact.of(0), value) for op, value in ball.items()}
        self.uncertain = self.unknowns | self.box | self.ball
        # The disturbances that share a weight.
        self.groups = ([list(ball)] if ball else []) + [[op] for op in box]
        self.starts_in_ball, self.initial = self._initial(fields["initial"])

        named = {op.operator: op for op in states}
        named |= {name: scope.resolve(name) for name, _ in definitions}
        self.safe = self._bounds(fields["safe"], named, "safe")
        self.target = self._bounds(fields["target"], named, "target")
        bounds = self.safe + self.target
        small = len(bounds) <= 1000 and sum(len(walk([b.op])) for b in bounds) <= 20_000
        node.check(small, "limit", "has too many bounds, or operations in them")
        # The expression whose mean is wanted, or the goals of some states by their position.
        self.objective = self._objective(fields["objective"]) if "objective" in fields else None

        outputs = self.derivatives + [bound.op for bound in bounds]
        outputs += [self.objective] if isinstance(self.objective, Op) else []
        with at(node.place):
            self.schedule = Schedule(scope, fields, self.states, inputs, outputs)
        self.segments, self.period = self.schedule.segments, self.schedule.period
        self._read_aim(fields)
        if version == 1:
            node.check(self.schedule.states_period, "missing-key", "needs a period or a control")
            newer = fields.keys() & {"prove", "horizon", "settle_by"} or fields["jumps"].items()
            node.check(not (newer or scope.has_kink), "version", "needs format version 2")

    def _read_aim(self, fields: dict[str, Node]) -> None:
        """What is to be proved, and by when."""
        self.bounds_only = "prove" in fields
        if self.bounds_only:
            fields["prove"].check(fields["prove"].text() == "bounds", "variant", "is not 'bounds'")
        self.settle_by = None
        if "settle_by" in fields:
            node = fields["settle_by"]
            self.settle_by = self.scope.constant(node)
            node.check(not self.settle_by < 0, "sign", "is negative")
            node.check(bool(self.target), "aim", "needs a target")
        if "horizon" in fields:
            alone = not self.bounds_only and self.settle_by is None
            fields["horizon"].check(alone, "aim", "goes with neither prove nor settle_by")

    def _leaves(self, entries: list[tuple[str, Node]], kind: Kind) -> dict[Op, Node]:
        return {self.scope.leaf(name, kind, node): node for name, node in entries}

    def _spread(self, node: Node) -> Spread:
        low, high = map(self.scope.exact, node.items(2))
        node.check(not low.ball > high.ball, "reversed", "is reversed")
        return Spread(low, high)

    def _around(self, centre: Exact, node: Node) -> Spread:
        radius = self.scope.exact(node)
        node.check(not radius.ball < 0, "sign", "is negative")
        return Spread(centre - radius, centre + radius)

    def _initial(self, node: Node) -> tuple[bool, list[Spread]]:
        shape, body = node.variant("ball box")
        if shape == "box":
            return False, [self._spread(item) for item in body.items(self.n)]
        ball = body.fields("center radius")
        centre = map(self.scope.exact, ball["center"].items(self.n))
        return True, [self._around(x, ball["radius"]) for x in centre]

    def _bounds(self, node: Node, named: dict[str, Op], reason: str) -> list[Bound]:
        bounds = []
        for name, pair in node.named("range"):
            pair.check(name in named, "unknown-name", f"{name!r} is not a state or a definition")
            infinite = any(end.text() in ("-inf", "inf") for end in pair.items(2))
            pair.check(not (infinite and self._inf_is_named), "name", "`inf` is ambiguous")
            first, last = (
                None if end.text() == infinity else self.scope.exact(end)
                for end, infinity in zip(pair.items(2), ("-inf", "inf"), strict=True)
            )
            low, high = (None if end is None else end.ball for end in (first, last))
            pair.check(low is None or high is None or not low > high, "reversed", "is reversed")
            bounds.append(Bound(named[name], low, high, reason, pair.place, (first, last)))
        return bounds

    def _objective(self, node: Node) -> Op | dict[int, arb]:
        sense, body = node.variant("maximize minimize reach")
        if sense != "reach":
            return self.scope.parse(body)
        body.some()
        names = [op.operator for op in self.states]
        goals: dict[int, arb] = {}
        for name, goal in body.named("value"):
            goal.check(name in names, "unknown-name", f"{name!r} is not a state")
            goal.check(names.index(name) not in goals, "repeated-name", f"{name!r} has two goals")
            goals[names.index(name)] = self.scope.constant(goal)
        return goals
