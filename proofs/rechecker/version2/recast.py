"""An argument in other coordinates (docs/rule-faces.md, section 10)."""

from collections.abc import Callable
from dataclasses import replace
from enum import IntEnum
from math import inf

from flint import arb

from ..exact import Exact
from ..expressions import Listing, Scope
from ..intervals import total
from ..operations import Op, operation_list, walk
from ..problem import Bound, Spread
from ..reading import Node
from ..schedule import Jump, Segment
from ..verdict import require
from .algebra import cancel, combine, substitute
from .evaluation import Program
from .findings import Convergence, Findings
from .rounding import Range, above
from .system import System, extent


class Rank(IntEnum):
    """How much of an operation has a given factor."""

    NONE = 0
    PARTIAL = 1
    WHOLE = 2


def _divide(scope: Scope, f: Op, x: Op) -> Op:
    """`f / x`, where each term that has the factor `x` loses it."""
    make, quotients = scope.operation, {x: scope.number(1)}
    ranks = dict.fromkeys(operation_list([f]), Rank.NONE)
    for op in ranks:
        if op is x:
            ranks[op] = Rank.WHOLE
        if not any(operand in quotients for operand in op.operands):
            continue
        b, c = op.operands[0], op.operands[-1]
        if op.operator in ("+", "-", "neg"):
            terms = (quotients.get(y) or make("/", y, x) for y in op.operands)
            quotients[op] = make(op.operator, *terms)
            ranks[op] = max(Rank.PARTIAL, min(ranks[b], ranks[c]))
        elif op.operator == "*":
            if ranks[c] > ranks[b]:
                b, c = c, b
            quotients[op], ranks[op] = c if b is x else make("*", quotients[b], c), ranks[b]
        elif op.operator == "/" and b in quotients:
            quotients[op], ranks[op] = make("/", quotients[b], c), ranks[b]
        elif b is x and op.function is not None and (k := op.function.whole or 0) >= 2:
            quotients[op], ranks[op] = scope.power(x, scope.number(k - 1)), Rank.WHOLE
    return quotients.get(f) or make("/", f, x)


def _with_jumps(segments: list[Segment], change: Callable[[Jump], Jump]) -> list[Segment]:
    """A jump is changed once, however often it comes."""
    distinct = dict.fromkeys(tuple(jump) for segment in segments for jump in segment.jumps)
    new = {jump: change(list(jump)) for jump in distinct}
    return [replace(s, jumps=[new[tuple(jump)] for jump in s.jumps]) for s in segments]


class Change:
    """The new coordinates. They are held by the same leaves as the old.

    The derivatives and jumps are made twice: in a `Listing` for rule `polynomial`, and for the
    other rules with whatever cancels in a sum taken out.
    """

    def __init__(self, old: System, node: Node) -> None:
        self.old, self.scope = old, old.scope
        self.logs: list[int] = []
        self.sums: dict[int, list[float]] = {}
        for i, item in enumerate(node.items(old.n)):
            if item.value == "log":
                self.logs.append(i)
            elif item.value != "same":
                self.sums[i] = item.variant("sum")[1].reals(old.n)
        for i, a in self.sums.items():
            apart = a[i] != 0 and not any(a[k] for k in self.sums if k != i)
            node.check(apart, "coordinates", "a sum needs its own state, and none with another sum")

    def _back(self, scope: Scope) -> list[Op]:
        """The old states in terms of the new."""
        back = [
            scope.call("exp", y) if i in self.logs else y for i, y in enumerate(self.old.states)
        ]
        for i, a in self.sums.items():
            rest = combine(scope, [1 if k == i else -x for k, x in enumerate(a)], back)
            back[i] = rest if a[i] == 1 else scope.operation("/", rest, scope.number(a[i]))
        return back

    def _forward(self, scope: Scope, states: list[Op]) -> list[Op]:
        new = [scope.call("ln", x) if i in self.logs else x for i, x in enumerate(states)]
        return [
            combine(scope, self.sums[i], states) if i in self.sums else x for i, x in enumerate(new)
        ]

    def _rewrite(self, scope: Scope, outputs: list[Op]) -> list[Op]:
        back = dict(zip(self.old.states, self._back(scope), strict=True))
        return substitute(scope, outputs, back)

    def _rates(self, scope: Scope, derivatives: list[Op]) -> list[Op]:
        n = self.old.n
        new = self._rewrite(scope, derivatives + self.old.states)
        f, states = new[:n], new[n:]
        rates = [_divide(scope, f[i], states[i]) if i in self.logs else f[i] for i in range(n)]
        return [
            combine(scope, self.sums[i], f) if i in self.sums else x for i, x in enumerate(rates)
        ]

    def _listed_jump(self, jump: Jump) -> Jump:
        scope, states = Listing(self.scope), self.old.states
        new = self._forward(scope, self._rewrite(scope, jump))
        return [y if i in self.logs and jump[i] is y else new[i] for i, y in enumerate(states)]

    def _jump(self, jump: Jump) -> Jump:
        """A coordinate whose states the jump keeps is itself kept."""
        states = self.old.states
        kept = [new is state for new, state in zip(jump, states, strict=True)]
        for i, a in self.sums.items():
            kept[i] = all(jump[k] is states[k] for k, x in enumerate(a) if x)
        new = self._forward(self.scope, self._rewrite(self.scope, jump))
        return [y if same else x for y, x, same in zip(states, new, kept, strict=True)]

    def _bounds(self, bounds: list[Bound]) -> list[Bound]:
        ops = self._rewrite(self.scope, [bound.op for bound in bounds])
        return [replace(bound, op=op) for bound, op in zip(bounds, ops, strict=True)]

    def system(self) -> System:
        old, scope, listed = self.old, self.scope, self.old.as_listed()
        rates = self._rates(scope, old.derivatives)
        for i, a in self.sums.items():
            if (cancelled := cancel(scope, a, old.derivatives)) is not None:
                (rates[i],) = self._rewrite(scope, [cancelled])
        checked = {(op.operator, op.extra, op.operands[-1]) for op in walk(rates) if op.partial}
        partial = (
            op for op in walk(self._rewrite(scope, old.derivatives + old.guards)) if op.partial
        )
        guards = [op for op in partial if (op.operator, op.extra, op.operands[-1]) not in checked]
        box = dict(zip(old.states, map(extent, old.initial), strict=True))
        ranges = Program(self._forward(scope, old.states)).ranges(box)
        require(all(x.known for x in ranges), "undefined", "the initial set has no new coordinates")
        changed = {*self.logs, *self.sums}
        objective = old.objective
        if isinstance(objective, Op):
            (objective,) = self._rewrite(scope, [objective])
        elif objective is not None and changed & objective.keys():
            objective = None
        return replace(
            old,
            derivatives=rates,
            guards=guards,
            starts_in_ball=False,
            initial=[
                Spread(Exact.of(x.lo), Exact.of(x.hi)) if i in changed else old.initial[i]
                for i, x in enumerate(ranges)
            ],
            segments=_with_jumps(old.segments, self._jump),
            safe=self._bounds(old.safe),
            target=self._bounds(old.target),
            objective=objective,
            marks={},
            listed=(
                self._rates(Listing(scope), listed.derivatives),
                _with_jumps(listed.segments, self._listed_jump),
            ),
        )

    def _ranges(self, ranges: list[Range]) -> list[Range]:
        states = Program(self._back(self.scope)).ranges(
            dict(zip(self.old.states, ranges, strict=False))
        )
        return states + ranges[self.old.n :]

    def restore(self, found: Findings) -> Findings:
        """The findings about the old states."""
        late, convergence = self._ranges(found.late), found.convergence
        if convergence is not None:
            gaps = [
                arb(x) * (late[i].hi if i in self.logs else 1)
                for i, x in enumerate(convergence.gaps)
            ]
            for i, a in self.sums.items():
                others = total(abs(x) * gaps[k] for k, x in enumerate(a) if k != i)
                gaps[i] = (gaps[i] + others) / abs(a[i])
            slabs = [slab._replace(box=self._ranges(slab.box)) for slab in convergence.slabs]
            convergence = Convergence(convergence.contraction, [*map(above, gaps)], inf, slabs)
        return replace(found, always=self._ranges(found.always), late=late, convergence=convergence)
