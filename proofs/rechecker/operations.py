"""The operation list (section 1), and its value at a point."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import IntEnum

from flint import arb

from .functions import FUNCTIONS, Function
from .verdict import require


class Kind(IntEnum):
    """The most that a value depends on."""

    CONSTANT = 0
    FIXED = 1  # an input
    TIMED = 2  # `t`
    VARIES = 3  # a state, a disturbance or an unknown constant


@dataclass(eq=False)
class Op:
    """A leaf, or an operation: one of `+ - * /`, `neg`, or a function. Equal ones are identical."""

    operator: str
    kind: Kind
    operands: tuple["Op", ...] = ()
    function: Function | None = None
    value: arb | None = None  # of a constant
    whole: bool = False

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
        if self.function is None:
            return -a
        if self.function is FUNCTIONS["sqrt"] and self.kind <= Kind.FIXED and a >= 0:
            return a.sqrt()
        return self.function.taylor(a, 1)[0]


def walk(roots: Iterable[Op]) -> list[Op]:
    """Everything that the roots need, each once, in post-order from left to right."""
    done: dict[Op, None] = {}
    stack = [(root, False) for root in roots][::-1]
    while stack:
        op, ready = stack.pop()
        if ready:
            done[op] = None
        elif op not in done:
            stack += [(op, True), *((operand, False) for operand in reversed(op.operands))]
    return list(done)


def evaluate(ops: Iterable[Op], known: Mapping[Op, arb]) -> dict[Op, arb]:
    """Add the values of `ops`, which are in post-order, to those that are known."""
    values = dict(known)
    for op in ops:
        if op.value is not None:
            values[op] = op.value
        elif op.operands:
            values[op] = op.apply(values[op.operands[0]], values[op.operands[-1]])
    return values
