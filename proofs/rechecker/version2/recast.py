"""An argument in other coordinates (docs/rule-faces.md, section 10)."""

from dataclasses import replace
from math import inf

from flint import arb

from ..exact import Exact
from ..intervals import total
from ..operations import Op, walk
from ..problem import Bound, Spread
from ..reading import Node
from ..verdict import require
from .algebra import cancel, combine, substitute
from .evaluation import Program
from .findings import Convergence, Findings
from .rounding import Range, above
from .system import System, extent


class Change:
    """The new coordinates. They are held by the same leaves as the old."""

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
        # The old states in terms of the new.
        self.back = [
            self.scope.call("exp", y) if i in self.logs else y for i, y in enumerate(old.states)
        ]
        for i, a in self.sums.items():
            rest = combine(self.scope, [1 if k == i else -x for k, x in enumerate(a)], self.back)
            self.back[i] = (
                rest if a[i] == 1 else self.scope.operation("/", rest, self.scope.number(a[i]))
            )

    def _forward(self, states: list[Op]) -> list[Op]:
        new = [self.scope.call("ln", x) if i in self.logs else x for i, x in enumerate(states)]
        return [
            combine(self.scope, self.sums[i], states) if i in self.sums else x
            for i, x in enumerate(new)
        ]

    def _rewrite(self, outputs: list[Op]) -> list[Op]:
        moved = {y: x for y, x in zip(self.old.states, self.back, strict=True) if x is not y}
        return substitute(self.scope, outputs, moved)

    def _divide(self, f: Op, x: Op) -> Op:
        """`f / x`, where each term that has the factor `x` loses it."""
        make, lost = self.scope.operation, {x: self.scope.number(1)}
        for op in walk([f]):
            if not any(operand in lost for operand in op.operands):
                continue
            a, b = op.operands[0], op.operands[-1]
            if op.operator in ("+", "-", "neg"):
                lost[op] = make(op.operator, *(lost.get(y) or make("/", y, x) for y in op.operands))
            elif op.operator in ("*", "/") and a in lost:
                lost[op] = b if a is x and op.operator == "*" else make(op.operator, lost[a], b)
            elif op.operator == "*":
                lost[op] = a if b is x else make("*", a, lost[b])
            elif op.function is not None and (k := op.function.whole or 0) >= 1:
                rest = a if k == 2 else self.scope.power(a, self.scope.number(k - 1))
                lost[op] = rest if a is x else make("*", lost[a], rest)
        return lost.get(f) or make("/", f, x)

    def _jump(self, jump: list[Op]) -> list[Op]:
        """A coordinate whose states the jump keeps is itself kept."""
        states = self.old.states
        kept = [new is state for new, state in zip(jump, states, strict=True)]
        for i, a in self.sums.items():
            kept[i] = all(jump[k] is states[k] for k, x in enumerate(a) if x)
        new = self._rewrite(self._forward(jump))
        return [y if same else x for y, x, same in zip(states, new, kept, strict=True)]

    def _bounds(self, bounds: list[Bound]) -> list[Bound]:
        ops = self._rewrite([bound.op for bound in bounds])
        return [replace(bound, op=op) for bound, op in zip(bounds, ops, strict=True)]

    def system(self) -> System:
        old, rates = self.old, list(self.old.derivatives)
        for i in self.logs:
            rates[i] = self._divide(rates[i], old.states[i])
        for i, a in self.sums.items():
            f = old.derivatives
            rates[i] = cancel(self.scope, a, f) or combine(self.scope, a, f)
        rates = self._rewrite(rates)
        checked = {(op.operator, op.extra, op.operands[-1]) for op in walk(rates) if op.partial}
        partial = (op for op in walk(self._rewrite(old.derivatives + old.guards)) if op.partial)
        guards = [op for op in partial if (op.operator, op.extra, op.operands[-1]) not in checked]
        box = dict(zip(old.states, map(extent, old.initial), strict=True))
        ranges = Program(self._forward(old.states)).ranges(box)
        require(all(x.known for x in ranges), "undefined", "the initial set has no new coordinates")
        changed = {*self.logs, *self.sums}
        objective = old.objective
        if isinstance(objective, Op):
            (objective,) = self._rewrite([objective])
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
            segments=[replace(s, jumps=[*map(self._jump, s.jumps)]) for s in old.segments],
            safe=self._bounds(old.safe),
            target=self._bounds(old.target),
            objective=objective,
            marks={},
        )

    def _ranges(self, ranges: list[Range]) -> list[Range]:
        states = Program(self.back).ranges(dict(zip(self.old.states, ranges, strict=False)))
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
