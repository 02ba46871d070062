"""The rule `ellipsoid` (section 5)."""

from dataclasses import dataclass

from flint import arb, arb_poly

from .intervals import ONE, Interval, total
from .linear import Field
from .polynomials import NULL, curve, sup
from .problem import Problem
from .reading import Node
from .sections import Section, Shape, Vector
from .steps import Rate, Sweep, spans
from .tubes import Step, Tube
from .verdict import require

SMALLEST_NORMAL, OVERFLOW = arb(2) ** -1022, arb(2) ** 1024


@dataclass(frozen=True)
class EllipsoidStep(Step):
    weights: Vector
    offsets: Vector

    def check_holds(self, field: Field) -> None:
        """The flow points into the tube."""
        problem, remainders = field.step.problem, field.step.remainders
        sizes = {w: ONE for group in problem.groups for w in group}
        sizes |= {op: remainders[op].range.magnitude() for op in problem.nonlinear}
        box = field.errors(sizes)

        drift = [f.a0 - field.prime(c) for f, c in zip(field.rows, self.sweep.centre, strict=True)]
        first, *weights = self.weights
        count = len(problem.groups)
        groups = zip(problem.groups, weights[:count], strict=True)
        columns = [(w, 1 / weight) for group, weight in groups for w in group]
        for op, offset, weight in zip(
            problem.nonlinear, self.offsets, weights[count:], strict=True
        ):
            size = (remainders[op].range - Interval(offset)).magnitude()
            columns.append((op, size * size / weight))
            for i, entry in field.column(op).items():
                drift[i] += entry * offset
        for i, f in enumerate(field.rows):
            box[i] += sup(drift[i])
            for p, shift in zip(problem.unknowns, self.sweep.shifts, strict=True):
                box[i] += sup(f.terms.get(p, NULL) - field.prime(shift[i]))

        inward = field.dominates(-total(self.weights), box, first, columns)
        require(inward, "inward", "the flow is not shown to point into the tube")


def _shape(node: Node, exponents: list[int]) -> Shape:
    rows = enumerate(node.symmetric(len(exponents)))
    shape = [
        [x * 2.0 ** (exponents[i] + exponents[j]) for j, x in enumerate(row)] for i, row in rows
    ]
    normal = all(x == 0 or SMALLEST_NORMAL <= abs(x) < OVERFLOW for row in shape for x in row)
    node.check(normal, "normal", "has an entry that is not a normal binary64 number when scaled")
    return shape


def _curves(first: Vector, rest: list[Vector]) -> list[arb_poly]:
    return [curve(points) for points in zip(first, *rest, strict=True)]


def _sweep(step: dict[str, Node], before: Section) -> tuple[Sweep, Section]:
    """A step's polynomials, which start at the section before it, and its last control points."""
    n = len(before.centre)
    centre = [point.vector(n) for point in step["center"].some(9)]
    shifts = [[x.vector(n) for x in c.some(9)] for c in step["shifts"].items(len(before.shifts))]
    exponents = [x.integer(-300, 300) for x in step["exponents"].items(n)]
    shapes = [_shape(point, exponents) for point in step["shape"].some(6)]
    sweep = Sweep(
        _curves(before.centre, centre),
        [_curves(first, rest) for first, rest in zip(before.shifts, shifts, strict=True)],
        [_curves(before.shape[i], [shape[i] for shape in shapes]) for i in range(n)],
    )
    return sweep, Section(centre[-1], [shift[-1] for shift in shifts], shapes[-1])


def read_tube(problem: Problem, node: Node, repeats: bool) -> Tube:
    """Read an entry tube or, if it `repeats`, the funnel or the cycle."""
    tube, n, nonlinear = node.fields("periods start steps"), problem.n, len(problem.nonlinear)
    start = tube["start"].fields("center shape", lists="shifts")
    shifts = [shift.vector(n) for shift in start["shifts"].items(len(problem.unknowns))]
    first = last = Section(start["center"].vector(n), shifts, start["shape"].symmetric(n))
    nodes = tube["steps"].some()
    members = [
        item.fields("span center exponents shape weights", "rate", "shifts offsets")
        for item in nodes
    ]
    times = spans(problem, tube["periods"], [step["span"] for step in members])
    steps = []
    for item, step, span in zip(nodes, members, times, strict=True):
        sweep, last = _sweep(step, last)
        item.check(("rate" in step) == repeats, "has-rate", "a rate is missing or out of place")
        rate = Rate.read(step["rate"], problem) if repeats else None
        weights = step["weights"].weights(1 + len(problem.groups) + nonlinear)
        offsets = step["offsets"].vector(nonlinear)
        steps.append(EllipsoidStep(item.place, span, sweep, rate, weights, offsets))
    return Tube(node.place, tube["periods"].integer(1), first, last, steps, moving_norm=True)
