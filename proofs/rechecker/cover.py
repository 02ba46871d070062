"""The entry tubes cover the initial set (section 7)."""

from collections.abc import Callable, Iterator

from flint import arb

from .intervals import ONE, ZERO, total
from .problem import Problem
from .reading import Node
from .sections import Section
from .tubes import Tube
from .verdict import at

Cell = list[tuple[arb, arb]]


def entry_tubes(problem: Problem, root: Node, read_tube: Callable[[Node], Tube]) -> list[Tube]:
    """Check the cover, and return its tubes."""

    def visit(node: Node, cell: Cell, depth: int) -> Iterator[Tube]:
        if node.value == "outside":
            nearest = total(low.max(-high).max(ZERO) ** 2 for low, high in cell)
            misses = problem.starts_in_ball and nearest > 1
            node.check(misses, "outside", "the cell is not shown to miss the initial set")
            return
        kind, body = node.variant("split cell")
        if kind == "split":
            split = body.fields("state below above")
            body.check(depth < 40, "limit", "the cover is over 40 deep")
            i = split["state"].integer(0, problem.n - 1)
            low, high = cell[i]
            for key, half in (
                ("below", (low, (low + high) / 2)),
                ("above", ((low + high) / 2, high)),
            ):
                yield from visit(split[key], [*cell[:i], half, *cell[i + 1 :]], depth + 1)
        else:
            leaf = body.fields("ball_weight weights tube")
            tube, points = read_tube(leaf["tube"]), _ellipsoid(problem, leaf, cell)
            with at(tube.place):
                holds = points.fill(tube.first) <= 1
            body.check(holds, "cell", "the tube's first section is not shown to hold the cell")
            yield tube

    return list(visit(root, [(-ONE, ONE)] * problem.n, 0))


def _ellipsoid(problem: Problem, leaf: dict[str, Node], cell: Cell) -> Section:
    """A section that holds the initial points in the cell."""
    ball, weights = leaf["ball_weight"].number(), leaf["weights"].vector(problem.n)
    allowed = ball == 0 or (problem.starts_in_ball and ball > 0)
    leaf["ball_weight"].check(allowed, "cell-weight", "must be 0 or, for a ball, above 0")
    allowed = all(weight >= 0 and ball + weight > 0 for weight in weights)
    leaf["weights"].check(allowed, "cell-weight", "one is negative, or 0 with the ball's")
    sigma, centre, diagonal = ball, [], []
    for weight, (low, high), spread in zip(weights, cell, problem.initial, strict=True):
        a = ball + weight
        mu = weight * (low + high) / (2 * a)
        sigma += a * mu * mu - weight * low * high
        centre.append(spread.middle + spread.half * mu)
        diagonal.append(spread.half * spread.half / a)
    shape = [[ZERO] * i + [sigma.max(ZERO) * x] for i, x in enumerate(diagonal)]
    return Section(centre, [[ZERO] * problem.n for _ in problem.unknowns], shape)
