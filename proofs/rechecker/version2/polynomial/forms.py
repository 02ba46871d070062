"""The linear form of a step, and the bounds on its remainders (section 3)."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from math import sqrt

from flint import arb

from ...functions import RECIPROCAL, Function
from ...intervals import ZERO
from ...operations import KINKS, Kind, Op, evaluate, operation_list, walk
from ...verdict import require
from ..rounding import Range, above, pad
from ..system import System
from .composition import compose, span, steepest
from .extremes import largest
from .models import IDENTITY, NOUGHT, Model, add
from .positivity import Shape
from .stored import Section

# Coefficients by symbol. A state stands for its `e_i`, a disturbance or an unknown constant for its
# `w_j`, and an operation for its remainder.
Terms = dict[Op, Model]


def has_line(op: Op) -> bool:
    return op.operator in KINKS and bool(op.operands) and op.kind >= Kind.TIMED


def _best_line(low: float, high: float) -> list[float]:
    """A line near `max(x, 0)`, for a kink that is in a quantity and not in the field."""
    slope = max(high, 0.0) / (max(high, 0.0) - min(low, 0.0) + 1e-300)
    return [slope, -slope * min(low, 0.0) / 2]


@dataclass(frozen=True)
class Setting:
    """What a step is linearised about."""

    system: System
    tube: Section
    gaps: Shape | None
    time: Model
    inputs: dict[Op, arb]
    # The constants that are symbols, each as a line, and whether that is its reciprocal.
    constants: dict[Op, tuple[Model, bool]]


@dataclass(frozen=True)
class Remainder:
    size: float
    change: float


@dataclass
class Form:
    """A value `a0 + da`. It moves if it has terms."""

    step: "Linearisation"
    a0: Model
    terms: Terms

    def square(self, shape: Shape) -> Model:
        """`A^T Q A`."""
        index, share = self.step.index, self.step.fine / 16
        row = [(index[x], c) for x, c in self.terms.items() if x in index]
        return add(
            c.product(add(shape[max(i, j)][min(i, j)].product(d, share) for j, d in row), share)
            for i, c in row
        )

    @cached_property
    def rest(self) -> float:
        """The reach, but for the states' part."""
        system, known = self.step.system, self.step.remainders
        sizes = {x: self.step.size(c) for x, c in self.terms.items() if x not in self.step.index}
        ball = sqrt(pad(sum(size * size for x, size in sizes.items() if x in system.ball)))
        others = [(x, size) for x, size in sizes.items() if x not in system.ball]
        return pad(ball + sum(size * (known[x].size if x in known else 1) for x, size in others))

    @cached_property
    def reach(self) -> float:
        return pad(sqrt(self.step.size(self.square(self.step.setting.tube.shape))) + self.rest)

    @cached_property
    def change(self) -> float:
        """`[d]`."""
        gaps, known, size = self.step.setting.gaps, self.step.remainders, self.step.size
        if gaps is None:
            return 0.0
        rest = sum(size(c) * known[x].change for x, c in self.terms.items() if x in known)
        return pad(sqrt(size(self.square(gaps))) + rest)

    @cached_property
    def span(self) -> Range:
        found = span(self.a0, self.step.careful).widen(self.reach)
        require(found.known, "undefined", "a value may be undefined or infinite")
        return found


class Linearisation:
    """The forms on one step. `exact` and `fine` are the shares that values and terms drop."""

    def __init__(self, setting: Setting, exact: float, fine: float, careful: bool) -> None:
        self.setting, self.exact, self.fine, self.careful = setting, exact, fine, careful
        self.system = system = setting.system
        self.index = {state: i for i, state in enumerate(system.states)}
        self.remainders: dict[Op, Remainder] = {}
        self.lines: dict[Op, list[float]] = {}
        self._inverses = {op: line for op, (line, inverse) in setting.constants.items() if inverse}
        self._forms = {system.scope.time: Form(self, setting.time, {})}
        for op, centre in zip(system.states, setting.tube.centre, strict=True):
            self._forms[op] = Form(self, centre, {op: IDENTITY})

    def size(self, model: Model) -> float:
        if not self.careful:
            return model.size
        return max(largest(x, NOUGHT, [], [], 1e-2) for x in (model, -model))

    def of(self, roots: list[Op]) -> list[Form]:
        ops = [op for op in operation_list(roots) if op not in self._forms]
        fixed = evaluate((op for op in walk(ops) if op.kind <= Kind.FIXED), self.setting.inputs)
        for op in ops:
            if op.kind <= Kind.FIXED:
                self._forms[op] = Form(self, Model.constant(fixed[op]), {})
            elif op.operands:
                a, b = self._forms[op.operands[0]], self._forms[op.operands[-1]]
                self._forms[op] = self._operate(op, a, b)
            else:
                self._forms[op] = self._uncertain(op)
        return [self._forms[op] for op in roots]

    def _uncertain(self, op: Op) -> Form:
        if op in self.setting.constants:
            line, inverse = self.setting.constants[op]
            return Form(self, compose(RECIPROCAL, line, self.exact) if inverse else line, {})
        spread = self.system.uncertain[op]
        return Form(self, Model.constant(spread.middle), {op: Model.constant(spread.half)})

    def _inverse(self, op: Op) -> Model:
        """`1 / a0`, taken factor by factor, since a factor's reciprocal may be a symbol."""
        if op not in self._inverses:
            if op.kind > Kind.FIXED and op.operator in ("*", "/") and op.operands:
                a, b = op.operands
                other = self._inverse(b) if op.operator == "*" else self._forms[b].a0
                self._inverses[op] = self._inverse(a).product(other, self.exact)
            else:
                self._inverses[op] = compose(RECIPROCAL, self._forms[op].a0, self.exact)
        return self._inverses[op]

    def _combine(self, parts: Iterable[tuple[Terms, Model]]) -> Terms:
        gathered: dict[Op, list[Model]] = {}
        for terms, factor in parts:
            for symbol, c in terms.items():
                scaled = c if factor is IDENTITY else c.product(factor, self.fine)
                gathered.setdefault(symbol, []).append(scaled)
        return {symbol: add(models) for symbol, models in gathered.items()}

    def _sum(self, a: Form, b: Form, factor: float) -> Form:
        model = IDENTITY if factor == 1 else Model.constant(factor)
        terms = self._combine([(a.terms, IDENTITY), (b.terms, model)])
        return Form(self, a.a0 + b.a0.times(model, 0.0), terms)

    def _remainder(self, op: Op, size: float, change: float) -> Terms:
        self.remainders[op] = Remainder(pad(size), pad(change))
        return {op: IDENTITY}

    def _operate(self, op: Op, a: Form, b: Form) -> Form:
        if op.function is not None:
            return self._function(op, op.function, a)
        match op.operator:
            case "+" | "-":
                return self._sum(a, b, 1 if op.operator == "+" else -1)
            case "neg":
                return Form(self, -a.a0, {symbol: -c for symbol, c in a.terms.items()})
            case "*":
                terms = self._combine([(a.terms, b.a0), (b.terms, a.a0)])
                if a.terms and b.terms:
                    change = a.reach * b.change + b.reach * a.change
                    terms |= self._remainder(op, a.reach * b.reach, change)
                return Form(self, a.a0.product(b.a0, self.exact), terms)
            case "/":
                return self._quotient(op, a, b)
        return self._kink(op, a, b)

    def _quotient(self, op: Op, a: Form, b: Form) -> Form:
        inverse = self._inverse(op.operands[1])
        q0 = a.a0.product(inverse, self.exact)
        if not b.terms:
            return Form(self, q0, self._combine([(a.terms, inverse)]))
        above_line = self._combine([(a.terms, IDENTITY), (b.terms, -q0)])
        line = Form(self, q0, self._combine([(above_line, inverse)]))
        least = max(b.span.lo, -b.span.hi)
        require(least > 0, "undefined", "a divisor may be 0")
        size = pad(pad(line.reach * b.reach) / least)
        change = pad(b.reach * line.change + (line.reach + size) * b.change) / least
        return Form(self, q0, line.terms | self._remainder(op, size, change))

    def _function(self, op: Op, function: Function, a: Form) -> Form:
        terms: Terms = {}
        if a.terms:
            bend = pad(steepest(function, a.span, 2) * a.reach)
            terms = self._combine([(a.terms, compose(function, a.a0, self.fine, 1))])
            terms |= self._remainder(op, bend * a.reach, 2 * bend * a.change)
        return Form(self, compose(function, a.a0, self.exact), terms)

    def _kink(self, op: Op, a: Form, b: Form) -> Form:
        x = a if op.operator == "abs" else self._sum(a, b, -1)
        low, high = x.span
        slope, intercept = self.lines.get(op) or _best_line(low, high)
        points = map(arb, (low, high, min(max(0.0, low), high)))
        size = max(above(abs(p.max(ZERO) - slope * p - intercept)) for p in points)
        steepness = max(abs(slope) if low < 0 else 0, abs(1 - slope) if high > 0 else 0)
        rest = Form(
            self, Model.constant(intercept), self._remainder(op, size, steepness * x.change)
        )
        line = self._sum(rest, x, slope)
        if op.operator == "abs":
            return self._sum(self._sum(line, line, 1), a, -1)
        return self._sum(b, line, 1) if op.operator == "max" else self._sum(a, line, -1)
