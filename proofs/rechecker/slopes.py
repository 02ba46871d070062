"""The field and its directional derivatives over a box, by forward differentiation in intervals."""

from flint import arb

from .intervals import NOTHING, Interval
from .operations import Op
from .problem import Problem

Box = dict[Op, Interval]


def enclose(problem: Problem, box: Box) -> Box:
    """The range of every operation, given those of the leaves and the fixed values."""
    values = dict(box)
    for op in problem.ops:
        if op in values:
            continue
        a, b = values[op.operands[0]], values[op.operands[-1]]
        match op.operator:
            case "+":
                values[op] = a + b
            case "-":
                values[op] = a - b
            case "*":
                values[op] = a * b
            case "/":
                values[op] = a / b
            case _:
                values[op] = op.function.over(a, 0) if op.function else -a
    return values


def derivative(problem: Problem, values: Box, direction: Box) -> list[arb]:
    """The derivative of `f` as some leaves move at the given speeds, and the others rest."""
    speeds = dict(direction)
    for op in problem.ops:
        if not any(operand in speeds for operand in op.operands):
            continue
        a, b = op.operands[0], op.operands[-1]
        da, db = speeds.get(a, NOTHING), speeds.get(b, NOTHING)
        match op.operator:
            case "+":
                speeds[op] = da + db
            case "-":
                speeds[op] = da - db
            case "*":
                speeds[op] = da * values[b] + values[a] * db
            case "/":
                speeds[op] = (da - values[op] * db) / values[b]
            case _:
                speeds[op] = op.function.over(values[a], 1) * da if op.function else -da
    return [speeds.get(op, NOTHING).ball() for op in problem.derivatives]
