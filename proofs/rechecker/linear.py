"""Linearise on a step, and check a rate (section 4)."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from flint import arb, arb_poly

from .functions import RECIPROCAL, Function
from .intervals import HALF, NOTHING, ZERO, Interval, norm, root, total, within
from .operations import Kind, Op, evaluate, walk
from .polynomials import NULL, add, bound, compose, split, sup, times
from .problem import Problem
from .sections import MovingShape, definite_throughout
from .steps import Rate, Span, Sweep
from .verdict import require

# Coefficients by symbol. A state stands for its `e_i`, a disturbance or an unknown constant for its
# own symbol, and a nonlinear operation for its `r_k`.
Terms = dict[Op, arb_poly]
IDENTITY = arb_poly([1])


def _scaled(terms: Terms, factor: arb_poly) -> Terms:
    return {symbol: times(c, factor) for symbol, c in terms.items()}


def _sum(a: Terms, b: Terms) -> Terms:
    return a | {symbol: a[symbol] + c if symbol in a else c for symbol, c in b.items()}


@dataclass
class Form:
    """A value `a0 + da`, and the bounds on it over the whole step."""

    step: "Linearisation"
    a0: arb_poly
    terms: Terms

    def pairing(self, other: "Form") -> arb_poly:
        """`a_e^T Q b_e`."""
        index, q = self.step.index, self.step.sweep.shape
        a, b = ([(index[x], c) for x, c in f.terms.items() if x in index] for f in (self, other))
        return add(c * add(q[max(i, j)][min(i, j)] * d for j, d in b) for i, c in a)

    @cached_property
    def width(self) -> arb:
        return root(bound(self.pairing(self)).hi)

    @cached_property
    def remainders(self) -> list[tuple[Interval, "Remainder"]]:
        """The range of the coefficient of each `r_k`."""
        known = self.step.remainders
        return [(bound(c), known[x]) for x, c in self.terms.items() if x in known]

    @cached_property
    def others(self) -> Interval:
        """`O(a)`."""
        problem = self.step.problem
        sups = {x: sup(c) for x, c in self.terms.items() if x in problem.uncertain}
        ball = norm(size for x, size in sups.items() if x in problem.ball)
        rest = total(size for x, size in sups.items() if x not in problem.ball)
        return sum((c * r.range for c, r in self.remainders), within(ball + rest))

    @cached_property
    def deviation(self) -> Interval:
        """`D(a)`."""
        return within(self.width) + self.others

    @cached_property
    def values(self) -> Interval:
        """`V(a)`."""
        return bound(self.a0) + self.deviation.hull(NOTHING)

    @cached_property
    def slope(self) -> arb:
        return self.width + total(c.magnitude() * r.slope for c, r in self.remainders)

    def product(self, other: "Form") -> Interval:
        """`P(a, b)`."""
        ea, eb, oa, ob = within(self.width), within(other.width), self.others, other.others
        return (bound(self.pairing(other)) + ea * eb) * HALF + ea * ob + oa * eb + oa * ob


@dataclass(frozen=True)
class Remainder:
    range: Interval  # R_k
    slope: arb  # S_k


class Linearisation:
    """The values on one step, each found when it is first needed."""

    def __init__(self, problem: Problem, span: Span, sweep: Sweep) -> None:
        self.problem, self.span, self.sweep = problem, span, sweep
        self.index = {state: i for i, state in enumerate(problem.states)}
        self.remainders: dict[Op, Remainder] = {}
        half = span.length / 2
        self.forms = {problem.time: Form(self, arb_poly([span.start + half, half]), {})}
        for op, spread in problem.uncertain.items():
            self.forms[op] = Form(self, arb_poly([spread.middle]), {op: arb_poly([spread.half])})
        for op, i in self.index.items():
            shifts = zip(problem.unknowns, sweep.shifts, strict=True)
            terms = {op: IDENTITY} | {p: shift[i] for p, shift in shifts}
            self.forms[op] = Form(self, sweep.centre[i], terms)

    def of(self, roots: list[Op]) -> list[Form]:
        ops = [op for op in walk(roots) if op not in self.forms]
        fixed = (op for op in walk(ops) if op.kind <= Kind.FIXED)
        values = evaluate(fixed, self.span.segment.inputs)
        for op in ops:
            if op.kind <= Kind.FIXED:
                self.forms[op] = Form(self, arb_poly([values[op]]), {})
            else:
                a, b = self.forms[op.operands[0]], self.forms[op.operands[-1]]
                self.forms[op] = self._operate(op, a, b)
        return [self.forms[op] for op in roots]

    def _operate(self, op: Op, a: Form, b: Form) -> Form:
        match op.operator:
            case "+":
                return Form(self, a.a0 + b.a0, _sum(a.terms, b.terms))
            case "-":
                return Form(self, a.a0 - b.a0, _sum(a.terms, _scaled(b.terms, -IDENTITY)))
            case "*":
                return self._product(op, a, b)
            case "/":
                return self._quotient(op, a, b)
        if op.function is None:
            return Form(self, -a.a0, _scaled(a.terms, -IDENTITY))
        return self._function(op, op.function, a)

    def _product(self, op: Op, a: Form, b: Form) -> Form:
        terms = _sum(_scaled(a.terms, b.a0), _scaled(b.terms, a.a0))
        if op.nonlinear:
            slope = a.deviation.magnitude() * b.slope + b.deviation.magnitude() * a.slope
            self.remainders[op], terms[op] = Remainder(a.product(b), slope), IDENTITY
        return Form(self, times(a.a0, b.a0), terms)

    def _quotient(self, op: Op, a: Form, b: Form) -> Form:
        inverse = compose(RECIPROCAL, b.a0)
        q0 = times(a.a0, inverse)
        line = Form(self, q0, _scaled(_sum(a.terms, _scaled(b.terms, -q0)), inverse))
        if not op.nonlinear:
            return line
        rest = -line.product(b) / b.values
        slope = b.deviation.magnitude() * line.slope + (line.deviation + rest).magnitude() * b.slope
        self.remainders[op] = Remainder(rest, (Interval(slope) / b.values).magnitude())
        return Form(self, q0, line.terms | {op: IDENTITY})

    def _function(self, op: Op, function: Function, a: Form) -> Form:
        terms: Terms = {}
        if op.nonlinear:
            bend, size = function.over(a.values, 2), a.deviation.magnitude()  # bend is F'' / 2
            slope = 2 * bend.magnitude() * size * a.slope
            self.remainders[op] = Remainder(bend * Interval(ZERO, size * size), slope)
            terms = _scaled(a.terms, compose(function, a.a0, 1)) | {op: IDENTITY}
        return Form(self, compose(function, a.a0), terms)


class Field:
    """`f = f0 + J e + sum P_j p_j + B w + sum G_k r_k` on one step."""

    def __init__(self, step: Linearisation) -> None:
        self.step = step
        self.rows = step.of(step.problem.derivatives)
        self._parts = [{x: split(c) for x, c in row.terms.items()} for row in self.rows]
        q = step.sweep.shape
        require(definite_throughout(q), "shape", "the shape is not shown to be positive definite")
        self._extents = {state: root(bound(q[i][i]).hi) for state, i in step.index.items()}
        # Q' - J Q - Q J^T
        n = range(len(q))
        jq = [[NULL for _ in n] for _ in n]
        for state, k in step.index.items():
            for i, entry in self.column(state).items():
                jq[i] = [jq[i][j] + entry * q[max(j, k)][min(j, k)] for j in n]
        self._flow = [[self.prime(q[i][j]) - jq[i][j] - jq[j][i] for j in n[: i + 1]] for i in n]

    def prime(self, p: arb_poly) -> arb_poly:
        return p.derivative() * (2 / self.step.span.length)

    def column(self, symbol: Op) -> dict[int, arb_poly]:
        """The polynomial part of a column of `J`, `B` or `G`, by row."""
        return {i: row[symbol][0] for i, row in enumerate(self._parts) if symbol in row}

    def errors(self, sizes: dict[Op, arb]) -> list[arb]:
        """What the polynomial parts leave out of each row, given bounds on the symbols but `e`."""
        sizes = self._extents | sizes
        return [total(row[x][1] * sizes[x] for x in row if x in sizes) for row in self._parts]

    def dominates(
        self, growth: arb, box: list[arb], weight: arb, columns: Iterable[tuple[Op, arb]]
    ) -> bool:
        """`Q' - JQ - QJ^T + growth Q - n diag(box^2) / weight - sum factor v v^T > 0`."""
        matrix: MovingShape = [
            [flow + q * growth for flow, q in zip(*rows, strict=True)]
            for rows in zip(self._flow, self.step.sweep.shape, strict=True)
        ]
        for i, size in enumerate(box):
            matrix[i][i] -= len(box) * size * size / weight
        for symbol, factor in columns:
            column = self.column(symbol)
            for i, entry in column.items():
                for j in (j for j in column if j <= i):
                    matrix[i][j] -= entry * column[j] * factor
        return definite_throughout(matrix)

    def check_rate(self, rate: Rate) -> None:
        slopes = {op: self.step.remainders[op].slope for op in self.step.problem.nonlinear}
        first, *weights = rate.weights
        columns = [(op, s * s / k) for (op, s), k in zip(slopes.items(), weights, strict=True)]
        growth = 2 * rate.value - total(rate.weights)
        valid = self.dominates(growth, self.errors(slopes), first, columns)
        require(valid, "rate", "the rate is not shown to be valid")
