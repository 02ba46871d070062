"""The operation list (section 1), and its value at a point."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction

from flint import arb

from .exact import Exact
from .functions import FUNCTIONS, Function
from .verdict import require

KINKS = ("abs", "min", "max")


class Kind(IntEnum):
    """The most that a value depends on."""

    CONSTANT = 0
    FIXED = 1  # an input
    TIMED = 2  # `t`
    VARIES = 3  # a state, a disturbance or an unknown constant


@dataclass(eq=False)
class Op:
    """A leaf, or an operation: one of `+ - * /`, `neg`, a kink or a function.

    Equal ones are identical.
    """

    operator: str
    kind: Kind
    operands: tuple["Op", ...] = ()
    function: Function | None = None
    exact: Exact | None = None  # of a constant
    whole: bool = False
    extra: tuple["Op", ...] = ()  # the exponent of a power, which is no operand
    first: tuple["Op", ...] = ()  # what the operation list has before the operands
    position: int = 0  # in a list that is not in the order of a walk

    @property
    def value(self) -> arb | None:
        return None if self.exact is None else self.exact.ball

    @property
    def partial(self) -> bool:
        """Whether some values of the last operand leave it undefined."""
        if self.function is None:
            return self.operator == "/" and bool(self.operands)
        if self.function.whole is not None:
            return self.function.whole < 0
        return self.operator in ("sqrt", "^", "ln", "tan")

    @property
    def nonlinear(self) -> bool:
        varies = [operand.kind == Kind.VARIES for operand in self.operands]
        if self.operator == "*":
            return all(varies)
        return (self.operator == "/" or self.function is not None) and varies[-1]

    def apply(self, a: arb, b: arb) -> arb:
        """The result for a first operand `a` and a last operand `b`."""
        match self.operator:
            case "+":
                return a + b
            case "-":
                return a - b
            case "*":
                return a * b
            case "/":
                require(b > 0 or b < 0, "undefined", "a divisor may be 0")
                return a / b
            case "abs":
                return abs(a)
            case "min":
                return a.min(b)
            case "max":
                return a.max(b)
        if self.function is None:
            return -a
        if self.function is FUNCTIONS["sqrt"] and self.kind <= Kind.FIXED and a >= 0:
            return a.sqrt()
        exponent = self.function.exponent
        if exponent is not None and self.kind <= Kind.FIXED and a == 0 and exponent.ball >= 1:
            return a
        return self.function.taylor(a, 1)[0]

    def apply_exactly(self, a: Exact, b: Exact) -> Exact:
        match self.operator:
            case "+":
                return a + b
            case "-":
                return a - b
            case "*":
                return a * b
            case "/":
                return a / b
            case "neg":
                return -a
        ball = self.apply(a.ball, b.ball)
        if self.operator in KINKS:
            x, y = (a, -a) if self.operator == "abs" else (a, b)
            for low, high in ((x, y), (y, x)):
                if low.at_most(high):
                    return low if self.operator == "min" else high
        exponent = None
        if self.function is not None:
            whole = self.function.whole
            exponent = self.function.exponent if whole is None else Exact.of(Fraction(whole))
        if exponent is not None and exponent.rational is not None:
            power = a.power(exponent.rational)
            if power is not None:
                return power
        return Exact.opaque((self.operator, a.key, (exponent or b).key), ball)


def walk(roots: Iterable[Op]) -> list[Op]:
    """Everything that the roots need, each once, in post-order from left to right."""
    done: dict[Op, None] = {}
    stack = [(root, False) for root in roots][::-1]
    while stack:
        op, ready = stack.pop()
        if ready:
            done[op] = None
        elif op not in done:
            stack += [(op, True), *((x, False) for x in reversed(op.first + op.operands))]
    return list(done)


def operation_list(roots: Iterable[Op]) -> list[Op]:
    """The walk, or under `recast` the order in which the operations were made."""
    return sorted(walk(roots), key=lambda op: op.position)


def evaluate(ops: Iterable[Op], known: Mapping[Op, arb]) -> dict[Op, arb]:
    """Add the values of `ops`, which are in post-order, to those that are known."""
    values = dict(known)
    for op in ops:
        if op.value is not None:
            values[op] = op.value
        elif op.operands:
            values[op] = op.apply(values[op.operands[0]], values[op.operands[-1]])
    return values
