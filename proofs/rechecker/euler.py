"""The rule `euler` (section 6)."""

from dataclasses import dataclass

from flint import arb, arb_mat

from .intervals import ONE, ZERO, Interval, norm, root, total, within
from .linear import Field
from .operations import Kind, Op, evaluate
from .polynomials import NULL, bound, curve
from .problem import Problem
from .reading import Node
from .sections import Section, Shape, Vector, lower, stretch
from .slopes import Box, derivative, enclose
from .steps import Rate, Sweep, spans
from .tubes import Step, Tube
from .verdict import require


@dataclass(frozen=True)
class Ball:
    centre: Vector
    radius: arb


class Rule:
    """The frame and the bound, which all the tubes share."""

    def __init__(self, problem: Problem, frame: Node, kind: Node) -> None:
        self.problem = problem
        rows = frame.symmetric(problem.n)
        frame.check(all(row[-1] > 0 for row in rows), "sign", "its diagonal is not positive")
        matrix = arb_mat([row + [ZERO] * (problem.n - len(row)) for row in rows])
        self.inverse, self.unit_shape = matrix.inv(nonstop=True), matrix * matrix.transpose()
        self.paper = kind.text() == "paper"
        kind.check(kind.text() in ("sharp", "paper"), "variant", 'expected "sharp" or "paper"')
        self.work = 0

    def norm(self, vector: Vector) -> arb:
        return norm((self.inverse * arb_mat(len(vector), 1, vector)).entries())

    def operator_norm(self, columns: list[Vector]) -> arb:
        """That of the middle of `L^-1 M`, plus that of its radii, which bounds the rest."""
        matrix = self.inverse * arb_mat(columns).transpose()
        radii = arb_mat([[x.rad() for x in row] for row in matrix.tolist()])
        identity = lower(arb_mat(len(columns), len(columns), 1))
        return total(stretch(lower(m.transpose() * m), identity) for m in (matrix.mid(), radii))

    def _shape(self, radius: arb) -> Shape:
        return lower(self.unit_shape * (radius * radius))

    def _section(self, ball: Ball) -> Section:
        shifts = [[ZERO] * self.problem.n for _ in self.problem.unknowns]
        return Section(ball.centre, shifts, self._shape(ball.radius))

    def _ball(self, node: Node) -> Ball:
        ball = node.fields("center radius")
        return Ball(ball["center"].vector(self.problem.n), ball["radius"].positive())

    def read_tube(self, node: Node) -> Tube:
        problem, tube = self.problem, node.fields("periods start steps")
        first = before = self._ball(tube["start"])
        nodes = tube["steps"].some()
        members = [item.fields("span count zone rate end") for item in nodes]
        times = spans(problem, tube["periods"], [step["span"] for step in members])
        steps = []
        for item, step, span in zip(nodes, members, times, strict=True):
            count, zone = step["count"].integer(1), step["zone"].positive()
            rate, end = Rate.read(step["rate"], problem), self._ball(step["end"])
            self.work += count * (len(problem.ops) + problem.n)
            item.check(self.work <= 500_000_000, "limit", "there are too many Euler steps")
            sweep = Sweep(
                [curve(ends) for ends in zip(before.centre, end.centre, strict=True)],
                [[NULL] * problem.n for _ in problem.unknowns],
                [[curve([x]) for x in row] for row in self._shape(zone)],
            )
            steps.append(Run(item.place, span, sweep, rate, self, count, zone, before, end))
            before = end
        sections = self._section(first), self._section(before)
        return Tube(node.place, tube["periods"].integer(1), *sections, steps, moving_norm=False)


@dataclass
class Polygon:
    """What the checks need of the Euler polygon."""

    last: Vector
    vertices: list[Interval]  # the box around the v_i
    slopes: list[Interval]  # the box around the m_i
    rho: arb = ZERO
    sag: arb = ZERO


def _phi(k: int, x: arb) -> arb:
    """`sum x^j / (j + k)!` is Kummer's regularised function."""
    return x.hypgeom_1f1(1, k + 1, regularized=True)


def _widen(box: list[Interval], point: Vector) -> list[Interval]:
    if not box:
        return [Interval(x) for x in point]
    return [Interval(side.lo, side.hi, x) for side, x in zip(box, point, strict=True)]


@dataclass(frozen=True)
class Run(Step):
    """Euler steps in one zone."""

    rate: Rate
    rule: Rule
    count: int
    zone: arb
    start: Ball
    end: Ball

    def check_holds(self, field: Field) -> None:
        """Conditions 2 to 7."""
        problem = field.step.problem
        fixed = evaluate(
            (op for op in problem.ops if op.kind <= Kind.FIXED), self.span.segment.inputs
        )
        known = fixed | {op: spread.middle for op, spread in problem.uncertain.items()}
        polygon = self._polygon(problem, known)

        box = {op: Interval(value) for op, value in known.items()}
        box[problem.time] = Interval(self.span.start, self.span.start + self.span.length)
        around = enclose(problem, box | dict(zip(problem.states, polygon.vertices, strict=True)))
        motion = dict(zip(problem.states, polygon.slopes, strict=True))
        c = self.rule.norm(derivative(problem, around, motion | {problem.time: Interval(ONE)}))
        delta = self._delta(self._disturbance(problem, box) + polygon.rho, c)

        # The δ_i are monotone, so the largest is the first or the last.
        inside = polygon.sag + delta.max(self.start.radius) < self.zone
        require(inside, "zone", "the zone is not shown to hold the run")
        miss = self.rule.norm([x - y for x, y in zip(polygon.last, self.end.centre, strict=True)])
        require(miss + delta <= self.end.radius, "end", "the run is not shown to end in its ball")

    def _polygon(self, problem: Problem, known: dict[Op, arb]) -> Polygon:
        tau, v = self.span.length / self.count, self.start.centre
        ops = [op for op in problem.ops if op.operands and op not in known]
        polygon, rounding = Polygon(v, _widen([], v), []), [ZERO] * problem.n
        for i in range(self.count):
            point = dict(zip(problem.states, v, strict=True))
            values = evaluate(ops, known | point | {problem.time: self.span.start + i * tau})
            f = [values[op] for op in problem.derivatives]
            after = [(x + tau * y).mid() for x, y in zip(v, f, strict=True)]
            m = [(y - x) / tau for x, y in zip(v, after, strict=True)]
            rounding = [r.max((x - y).abs_upper()) for r, x, y in zip(rounding, f, m, strict=True)]
            v, s = after, arb(2 * (i + 1)) / self.count - 1
            off_chord = [x - chord(s) for x, chord in zip(v, self.sweep.centre, strict=True)]
            polygon.sag = polygon.sag.max(self.rule.norm(off_chord))
            polygon.vertices, polygon.slopes = (
                _widen(polygon.vertices, v),
                _widen(polygon.slopes, m),
            )
        polygon.last, polygon.rho = v, self.rule.norm([within(r).ball() for r in rounding])
        return polygon

    def _disturbance(self, problem: Problem, box: Box) -> arb:
        """`γω`."""
        box = box | {x: Interval(s.middle) + within(s.half) for x, s in problem.uncertain.items()}
        for i, state in enumerate(problem.states):
            box[state] = bound(self.sweep.centre[i]) + within(self.sweep.shape[i][i][0].sqrt())
        values = enclose(problem, box)
        columns = {
            x: derivative(problem, values, {x: Interval(spread.half)})
            for x, spread in problem.uncertain.items()
        }
        ball = [columns.pop(w) for w in problem.ball]
        effect = total(map(self.rule.norm, columns.values()))
        return effect + self.rule.operator_norm(ball) if ball else effect

    def _delta(self, b: arb, c: arb) -> arb:
        """`δ_count`. Either bound repeats `x -> x exp(μτ) + gain`, on `δ` or on its square."""
        h, rate, start = self.span.length, self.rate.value, self.start.radius
        tau = h / self.count

        def repeat(x: arb, mu: arb, gain: arb) -> arb:
            return x * (mu * h).exp() + gain * self.count * _phi(1, mu * h) / _phi(1, mu * tau)

        if not self.rule.paper:
            return repeat(
                start, rate, b * tau * _phi(1, rate * tau) + c * tau**2 * _phi(2, rate * tau)
            )
        mu, nu = (rate, -rate) if rate < 0 else (3 * rate, rate) if rate > 0 else (ONE, ONE)
        factors = enumerate((b * b, 2 * b * c, 2 * c * c), 1)
        gain = total(factor * tau**k * _phi(k, mu * tau) for k, factor in factors) / nu
        return root(repeat(start * start, mu, gain))
