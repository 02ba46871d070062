"""Ranges, the objective and the radius on one step (section 7)."""

from flint import arb, arb_poly

from .intervals import NOTHING, ZERO, Interval, norm, root, total, within
from .linear import Form, Linearisation
from .operations import Op
from .polynomials import NULL, add, bound, nonnegative, split
from .problem import Bound
from .sections import Section, definite_throughout
from .steps import Sweep
from .verdict import require


def _envelope(a: Form) -> tuple[arb_poly, arb_poly]:
    """Polynomials below and above the value, all over the tube."""
    problem = a.step.problem
    groups = [
        [a.terms.get(x, NULL) for x in g] for g in problem.groups + [[p] for p in problem.unknowns]
    ]
    spread = NULL
    for square in [a.pairing(a), *(add(c * c for c in group) for group in groups)]:
        z = root(bound(square).hi)
        if not z.is_zero():
            spread += (square * (1 / z) + z) * 0.5
    rest = sum((c * r.range for c, r in a.remainders), NOTHING)
    return a.a0 - spread + rest.lo, a.a0 + spread + rest.hi


def check_bounds(step: Linearisation, bounds: list[Bound]) -> None:
    ops = list(dict.fromkeys(b.op for b in bounds))
    envelopes = dict(zip(ops, map(_envelope, step.of(ops)), strict=True))
    for b in bounds:
        below, above = envelopes[b.op]
        holds = b.low is None or nonnegative(below - b.low)
        require(holds, b.reason, f"the low end of {b.place} is not shown to hold")
        holds = b.high is None or nonnegative(b.high - above)
        require(holds, b.reason, f"the high end of {b.place} is not shown to hold")


def integral(step: Linearisation, op: Op) -> Interval:
    """The integral of a value over the step."""
    # Each ball coefficient may vary with `s`, so its radius cannot cancel over an odd power.
    ends = []
    for p in _envelope(step.of([op])[0]):
        exact, error = split(p)
        primitive = exact.integral()
        mean = (primitive(1) - primitive(-1)) / 2
        ends += [(mean - error) * step.span.length, (mean + error) * step.span.length]
    return Interval(*ends)


def distance(section: Section, goals: dict[int, arb]) -> Interval:
    """The distance from a section's points to the goals of some states."""
    offset = [section.centre[i] - goal for i, goal in goals.items()]
    middle = Interval(total(x.abs_lower() ** 2 for x in offset).sqrt(), norm(offset))
    size = root(total(section.shape[i][i] for i in goals))
    reach = middle + within(size + total(norm(c[i] for i in goals) for c in section.shifts))
    return Interval(reach.lo.max(ZERO), reach.hi)


def check_radius(sweep: Sweep, radius: arb) -> None:
    middle = sweep.at(0)
    z0 = root(total(row[-1] for row in middle.shape))
    zs = [norm(shift) + z0 / 1000 for shift in middle.shifts]
    z = z0 + total(zs)
    room = [[q * (-z / z0) for q in row] for row in sweep.shape]
    for i, row in enumerate(room):
        row[i] += radius * radius
        for shift, zj in zip(sweep.shifts, zs, strict=True):
            row[:] = [x - shift[i] * shift[j] * (z / zj) for j, x in enumerate(row)]
    holds = radius > 0 and definite_throughout(room)
    require(holds, "claim-radius", "the tube is not shown to be within claim.radius of its centre")
