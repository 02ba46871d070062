"""Rule `adjoint`. Section numbers refer to docs/rule-adjoint.md."""

from dataclasses import dataclass
from math import inf

import numpy as np
from flint import arb

from ..intervals import ZERO, root, total
from ..operations import Op
from ..reading import Node
from ..verdict import require
from .definite import definite
from .evaluation import Program
from .findings import Convergence, Findings
from .rounding import Floats, Ivs, Range, above, below, pad
from .system import System

# The times from one to another, which is infinity if absent.
Window = tuple[arb, arb | None]


def _row(values: list[arb]) -> Ivs:
    return Ivs(np.array([Range.of(x) for x in values]).reshape(-1, 2).T[:, None])


def _diagonal(values: list[arb]) -> Ivs:
    return Ivs(_row(values).ends * np.eye(len(values)))


def _length(sizes: Floats) -> Floats:
    """Upper bounds on the Euclidean lengths of some rows."""
    return np.asarray(pad(np.sqrt(pad((sizes * sizes).sum(-1)))))


@dataclass(frozen=True)
class Ellipsoid:
    place: str
    shape: Floats
    decay: arb
    weights: list[arb]
    start: arb  # V_0

    @staticmethod
    def read(system: System, node: Node, centre: list[float]) -> "Ellipsoid":
        members, n = node.fields("shape decay weights start_weights"), system.n
        shape = np.zeros((n, n))
        shape[np.tril_indices(n)] = members["shape"].reals(n * (n + 1) // 2)
        shape += np.tril(shape, -1).T
        decay = members["decay"].number()
        allowed = decay > 0 or (system.has_horizon and decay < 0)
        members["decay"].check(allowed, "sign", "must be above 0, or with a horizon not 0")
        weights = members["weights"].weights(len(_groups(system)) + n)
        first, *others = members["start_weights"].weights(n + 1)
        v = _row([x.middle - z for x, z in zip(system.initial, centre, strict=True)])
        halves = _diagonal(
            [x.half * x.half / a for x, a in zip(system.initial, others, strict=True)]
        )
        room = Ivs.exactly(shape) - v.transposed() * (v / Ivs.scalar(first)) - halves
        node.check(definite(*room.centred()), "start", "is not shown to hold the initial set")
        start = first + (max(others) if system.starts_in_ball else total(others))
        return Ellipsoid(node.place, shape, decay, weights, start)

    def level(self, window: Window) -> arb:
        rest = total(self.weights) / self.decay
        a, b = (
            rest if t is None else rest + (self.start - rest) * (-self.decay * t).exp()
            for t in window
        )
        return a.max(b)

    def extents(self, window: Window) -> Floats:
        return pad(np.sqrt(pad(above(self.level(window)) * self.shape.diagonal())))


def _groups(system: System) -> list[list[Op]]:
    ball = [list(system.ball)] if system.ball else []
    return [[op] for op in system.unknowns] + ball + [[op] for op in system.box]


class Linear:
    """The equations, linearised once (section 1), and the box on which that holds."""

    def __init__(self, system: System, centre: list[float], first: Ellipsoid, run: Window) -> None:
        self.system, self.centre = system, centre
        self.extents = pad(first.extents(run) * (1 + 1 / 128))
        self.point = [Range(z, z) for z in centre]
        self.box = self.around(self.extents)
        f = system.derivatives
        self.jacobian = self.slopes(f, self.box, system.states)
        self.columns = []
        for group in _groups(system):
            halves = _row([system.uncertain[op].half for op in group])
            self.columns.append(self.slopes(f, self.point, group) * halves)
        middles = {op: Range.of(x.middle) for op, x in system.uncertain.items()}
        drift = Program(f).ranges(self.leaves(self.point) | middles)
        self.drift = np.array([x.size for x in drift])
        guards = Program(system.guards, system.states).ranges(self.leaves(self.box))
        require(all(x.known for x in drift + guards), "undefined", "the field may be undefined")

    def around(self, extents: Floats) -> list[Range]:
        return [x.widen(extent) for x, extent in zip(self.point, extents.tolist(), strict=True)]

    def leaves(self, box: list[Range]) -> dict[Op, Range]:
        system = self.system
        ranges = system.leaves(box, system.segments[0], Range.of(ZERO, system.period))
        for op in system.segments[0].inputs:
            ranges[op] = Range.around(Range.of(s.inputs[op]) for s in system.segments)
        return ranges

    def slopes(self, outputs: list[Op], box: list[Range], leaves: list[Op]) -> Ivs:
        """A row for each output, and a column for each leaf."""
        program, count = Program(outputs), len(leaves)
        values = program.values({op: Ivs.scalar(x) for op, x in self.leaves(box).items()})
        seeds = {
            op: Ivs.exactly(row[:, None]) for op, row in zip(leaves, np.eye(count), strict=True)
        }
        found = Ivs.stack(program.gradients(values, seeds), (count, 1))[:, :, 0]
        defined = found.finite.all() and all(values[op].finite.all() for op in outputs)
        require(bool(defined), "undefined", "an expression may not be Lipschitz on the box")
        return found

    def check_flow(self, ellipsoid: Ellipsoid) -> None:
        q, weights = Ivs.exactly(ellipsoid.shape), ellipsoid.weights
        jq = self.jacobian @ q
        room = -(jq + jq.transposed()) - q * Ivs.scalar(ellipsoid.decay)
        for columns, weight in zip(self.columns, weights, strict=False):
            room -= (columns / Ivs.scalar(weight)) @ columns.transposed()
        pairs = zip(self.drift.tolist(), weights[len(self.columns) :], strict=True)
        room -= _diagonal([arb(d) ** 2 / weight for d, weight in pairs])
        require(
            definite(*room.centred()), "inward", "its level is not shown to hold", ellipsoid.place
        )


class Adjoint:
    """The bounds that one adjoint gives (section 4)."""

    def __init__(self, linear: Linear, node: Node) -> None:
        members, system = node.fields("quantity start halvings steps"), linear.system
        self.linear = linear
        self.quantity = members["quantity"].integer(0, len(system.quantities) - 1)
        op = system.quantities[self.quantity]
        slopes = linear.slopes([op], linear.box, system.states)
        (self.middle,) = Program([op]).ranges(linear.leaves(linear.point))
        self.last = np.array([members["start"].reals(system.n)])
        self.spent = pad(float((slopes - Ivs.exactly(self.last)).size[0] @ linear.extents))
        self.time = ZERO
        self.pieces: list[tuple[Range, Range]] = []  # times, and the deviation then
        halvings = members["halvings"].integer(0, 8)
        self._offset = _row(
            [x.middle - z for x, z in zip(system.initial, linear.centre, strict=True)]
        )
        self._halves = _row([x.half for x in system.initial]).size[0]
        for item in members["steps"].items():
            step = item.fields("length points")
            points = [point.reals(system.n) for point in step["points"].some(9)]
            self._advance(step["length"].positive(), np.vstack([self.last, points]), halvings)

    def _advance(self, length: arb, points: Floats, halvings: int) -> None:
        linear, p = self.linear, len(points) - 1
        values = Ivs.exactly(points)
        j = np.arange(p + 1.0)[:, None]
        before, after = np.vstack([points[:1], points[:-1]]), np.vstack([points[1:], points[-1:]])
        slopes = Ivs.exactly(j) * (values - Ivs.exactly(before))
        slopes += Ivs.exactly(p - j) * (Ivs.exactly(after) - values)
        residual = values @ linear.jacobian - slopes / Ivs.scalar(length)
        cut = _pieces(p, halvings)
        values, residual = cut @ values, cut @ residual
        costs = values.size @ linear.drift + residual.size @ linear.extents
        for columns in linear.columns:
            costs += _length((values @ columns).size)
        weighted = values.size * self._halves
        spread = _length(weighted) if linear.system.starts_in_ball else pad(weighted.sum(1))
        start = (values @ self._offset.transposed())[:, 0] + Ivs.between(-spread, spread)
        length /= 2**halvings
        for k in range(2**halvings):
            piece = slice(k * (p + 1), (k + 1) * (p + 1))
            self.spent = above(self.spent + length * pad(float(costs[piece].mean())))
            times = Range.of(self.time, self.time + length)
            self.pieces.append((times, start[piece].range().widen(self.spent)))
            self.time += length
        self.last = points[-1:]

    def range(self, ellipsoids: list[Ellipsoid], window: Window) -> Range:
        a, b = window
        first, last = below(a), inf if b is None else above(b)
        found = [x for times, x in self.pieces if times.lo <= last and first <= times.hi]
        if b is None or not b < self.time:
            tail = (a - self.time).max(ZERO), None if b is None else (b - self.time).max(ZERO)
            row = Ivs.exactly(self.last)
            squares = [
                (row @ Ivs.exactly(e.shape) @ row.transposed()).range().size for e in ellipsoids
            ]
            size = min(
                above(root(e.level(tail) * x) + self.spent)
                for e, x in zip(ellipsoids, squares, strict=True)
            )
            found.append(Range(-size, size))
        return (Ivs.scalar(self.middle) + Ivs.scalar(Range.around(found))).range()


def _pieces(degree: int, halvings: int) -> Ivs:
    """The matrix that gives the control points of all the pieces, by de Casteljau's algorithm."""
    left = np.zeros((degree + 1, degree + 1))
    left[0, 0] = 1
    for k in range(degree):
        left[k + 1] = (left[k] + np.roll(left[k], 1)) / 2
    pieces = [Ivs.exactly(np.eye(degree + 1))]
    for _ in range(halvings):
        pieces = [
            Ivs.exactly(half) @ piece for piece in pieces for half in (left, left[::-1, ::-1])
        ]
    return Ivs(np.concatenate([piece.ends for piece in pieces], axis=1))


def establish(system: System, node: Node) -> Findings:
    members = node.fields("center ellipsoids entry_laps adjoints")
    node.check(not any(s.jumps for s in system.segments), "jump", "this rule takes no jump")
    centre = members["center"].reals(system.n)
    laps = members["entry_laps"].integer(0, 0 if system.has_horizon else 2**53 - 1)
    ellipsoids = [Ellipsoid.read(system, item, centre) for item in members["ellipsoids"].some(8)]
    period = system.period
    run: Window = (ZERO, period if system.has_horizon else None)
    late: Window = (period, period) if system.has_horizon else (period * laps, None)
    linear = Linear(system, centre, ellipsoids[0], run)
    for ellipsoid in ellipsoids:
        linear.check_flow(ellipsoid)
    members["adjoints"].check(len(members["adjoints"].items()) <= 1000, "limit", "has over 1,000")
    adjoints = [Adjoint(linear, item) for item in members["adjoints"].items()]

    def box(window: Window) -> list[Range]:
        found = linear.around(np.min([e.extents(window) for e in ellipsoids], axis=0))
        for x in (x for x in adjoints if x.quantity < system.n):
            found[x.quantity] = found[x.quantity].meet(x.range(ellipsoids, window))
        return found

    def ranges(window: Window) -> list[Range]:
        found = Program(system.quantities).ranges(linear.leaves(box(window)))
        for x in (x for x in adjoints if x.quantity >= system.n):
            found[x.quantity] = found[x.quantity].meet(x.range(ellipsoids, window))
        return found

    if isinstance(system.objective, Op):
        windows = (run, run if system.has_horizon else late)
        first, last = (
            Program([system.objective]).ranges(linear.leaves(box(w)))[0] for w in windows
        )
    else:
        first, last = (system.distance(box(w)) for w in ((period, period), late))
    return Findings(
        1,
        laps,
        ranges(run)[: system.n + len(system.safe)],
        ranges(late),
        [False] * 2 * len(system.safe),
        [inf] * 2 * len(system.target),
        (first, last),
        None if system.has_horizon else _convergence(ellipsoids[-1], period, late),
    )


def _convergence(last: Ellipsoid, period: arb, late: Window) -> Convergence | None:
    contraction = above((-last.decay * period / 2).exp())
    radius = above(root(last.level(late) * float(_length(_length(last.shape)))))
    gaps = (2 * last.extents(late)).tolist()
    return Convergence(contraction, gaps, radius, []) if contraction < 1 else None
