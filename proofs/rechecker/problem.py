"""Read the problem (section 1)."""

from dataclasses import dataclass
from itertools import groupby

from flint import arb

from .expressions import Scope
from .intervals import ZERO, total
from .operations import Kind, Op, walk
from .reading import Node
from .verdict import RejectionError


@dataclass(frozen=True)
class Spread:
    """The range `middle ± half`."""

    middle: arb
    half: arb


@dataclass(frozen=True)
class Bound:
    """A value that must stay between two ends, either of which may be absent."""

    op: Op
    low: arb | None
    high: arb | None
    reason: str
    place: str


@dataclass(frozen=True)
class Segment:
    start: arb
    length: arb
    inputs: dict[Op, arb]


class Problem:
    """The system and what is asked of it."""

    def __init__(self, node: Node) -> None:
        fields = node.fields(
            "dynamics initial",
            "name description period disturbance_ball control objective",
            "units parameters uncertain definitions disturbance_box safe target",
        )
        labels = [fields[key] for key in ("name", "description") if key in fields]
        for label in labels + [unit for _, unit in fields["units"].named("unit")]:
            label.text()

        # Declare every name before parsing anything: a declaration may hide a built-in.
        self._scope = scope = Scope()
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
        most = max(len(states), len(unknowns), len(box) + len(ball), len(inputs))
        node.check(most <= 100, "limit", "has over 100 variables of one kind")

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
        self.ball = {op: Spread(ZERO, self._radius(value)) for op, value in ball.items()}
        self.uncertain = self.unknowns | self.box | self.ball
        # The disturbances that share a weight.
        self.groups = ([list(ball)] if ball else []) + [[op] for op in box]
        self.starts_in_ball, self.initial = self._initial(fields["initial"])
        self.segments = self._segments(node, fields.get("period"), control.get("durations"), inputs)
        self.period = total(segment.length for segment in self.segments)

        named = {op.operator: op for op in states}
        named |= {name: scope.resolve(name) for name, _ in definitions}
        self.safe = self._bounds(fields["safe"], named, "safe")
        self.target = self._bounds(fields["target"], named, "target")
        bounds = self.safe + self.target
        small = len(bounds) <= 1000 and sum(len(walk([b.op])) for b in bounds) <= 20_000
        node.check(small, "limit", "has too many bounds, or operations in them")
        # The expression whose mean is wanted, or the goals of some states by their position.
        self.objective = self._objective(fields["objective"]) if "objective" in fields else None

    def _leaves(self, entries: list[tuple[str, Node]], kind: Kind) -> dict[Op, Node]:
        return {self._scope.leaf(name, kind, node): node for name, node in entries}

    def _spread(self, node: Node) -> Spread:
        low, high = map(self._scope.constant, node.items(2))
        node.check(not low > high, "reversed", "is reversed")
        return Spread((low + high) / 2, (high - low) / 2)

    def _radius(self, node: Node) -> arb:
        radius = self._scope.constant(node)
        node.check(not radius < 0, "sign", "is negative")
        return radius

    def _duration(self, node: Node) -> arb:
        duration = self._scope.constant(node)
        node.check(duration > 0, "sign", "is not above 0")
        return duration

    def _initial(self, node: Node) -> tuple[bool, list[Spread]]:
        shape, body = node.variant("ball box")
        if shape == "box":
            return False, [self._spread(item) for item in body.items(self.n)]
        ball = body.fields("center radius")
        radius = self._radius(ball["radius"])
        return True, [Spread(self._scope.constant(x), radius) for x in ball["center"].items(self.n)]

    def _segments(
        self, node: Node, period: Node | None, durations: Node | None, inputs: dict[Op, Node]
    ) -> list[Segment]:
        if durations is None:
            if period is None:
                raise RejectionError("missing-key", "needs a period or a control", node.place)
            return [Segment(ZERO, self._duration(period), {})]
        lengths = [self._duration(item) for item in durations.some(100_000)]
        columns = {op: values.items(len(lengths)) for op, values in inputs.items()}
        segments, start = [], ZERO
        for _, run in groupby(
            range(len(lengths)), lambda i: [c[i].text() for c in columns.values()]
        ):
            slots = list(run)
            values = {op: self._scope.constant(column[slots[0]]) for op, column in columns.items()}
            segments.append(Segment(start, total(lengths[i] for i in slots), values))
            start += segments[-1].length
        if period is not None:
            agrees = abs(self._duration(period) - start) <= start * 1e-9
            period.check(agrees, "period", "is not the sum of the durations")
        return segments

    def _bounds(self, node: Node, named: dict[str, Op], reason: str) -> list[Bound]:
        bounds = []
        for name, pair in node.named("range"):
            pair.check(name in named, "unknown-name", f"{name!r} is not a state or a definition")
            infinite = any(end.text() in ("-inf", "inf") for end in pair.items(2))
            pair.check(not (infinite and self._inf_is_named), "name", "`inf` is ambiguous")
            low, high = (
                None if end.text() == infinity else self._scope.constant(end)
                for end, infinity in zip(pair.items(2), ("-inf", "inf"), strict=True)
            )
            pair.check(low is None or high is None or not low > high, "reversed", "is reversed")
            bounds.append(Bound(named[name], low, high, reason, pair.place))
        return bounds

    def _objective(self, node: Node) -> Op | dict[int, arb]:
        sense, body = node.variant("maximize minimize reach")
        if sense != "reach":
            return self._scope.parse(body)
        body.some()
        names = [op.operator for op in self.states]
        goals: dict[int, arb] = {}
        for name, goal in body.named("value"):
            goal.check(name in names, "unknown-name", f"{name!r} is not a state")
            goal.check(names.index(name) not in goals, "repeated-name", f"{name!r} has two goals")
            goals[names.index(name)] = self._scope.constant(goal)
        return goals
