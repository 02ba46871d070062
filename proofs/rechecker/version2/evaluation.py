"""Enclose expressions and their gradients over many boxes at once.

A value has the shape `(1, boxes)` and a gradient `(variables, boxes)`, or one that broadcasts.
"""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from math import inf, nan

import numpy as np
from flint import arb

from ..functions import Function
from ..operations import Op, walk
from .rounding import UNKNOWN, Ivs, Range, above, below

NIL, UNIT = Ivs.scalar(0.0), Ivs.scalar(1.0)
# The slope of `max(x, 0)`. It is an operation only in the graphs of derivatives.
RAMP = "ramp"


def _function_range(function: Function, lo: float, hi: float) -> tuple[float, float]:
    """Any function but a whole power."""
    if not -inf < lo <= hi < inf:
        return nan, nan
    a, b, name = arb(lo), arb(hi), function.name
    if function.exponent is not None:
        power = function.exponent.ball
        if lo < 0 or (lo == 0 and not power > 0):
            return nan, nan
        ends = [x if x == 0 else x.sqrt() if name == "sqrt" else x**power for x in (a, b)]
    else:
        ends = [getattr(x, "log" if name == "ln" else name)() for x in (a, b)]
    low, high = min(map(below, ends)), max(map(above, ends))
    if name in ("sin", "cos", "tan") and lo < hi:
        # The extremes and the poles are where these are whole.
        first, last = (x / arb.pi() - (0 if name == "cos" else 0.5) for x in (a, b))
        start = first.lower().ceil()
        for k in (start, start + 1):
            if not k > last:
                if name == "tan":
                    return nan, nan
                low = low if (k / 2).is_integer() else -1.0
                high = high if ((k + 1) / 2).is_integer() else 1.0
    return (low, high) if low > -inf and high < inf else (nan, nan)


def _whole_power(x: Ivs, k: int) -> Ivs:
    if k <= 0:
        return UNIT / _whole_power(x, -k) if k else x * NIL + UNIT
    if k == 1:
        return x
    if k % 2 == 0:
        half = abs(_whole_power(x, k // 2))
        return half * half
    low, high = (_whole_power(end, k - 1) * end for end in map(Ivs.exactly, x.ends))
    return Ivs.between(low.lo, high.hi)


def apply(function: Function, x: Ivs) -> Ivs:
    if function.whole is not None:
        return _whole_power(x, function.whole)
    pairs = list(zip(x.lo.ravel().tolist(), x.hi.ravel().tolist(), strict=True))
    found = {pair: _function_range(function, *pair) for pair in set(pairs)}
    return Ivs(np.array([found[pair] for pair in pairs]).T.reshape(x.ends.shape))


def _slope(function: Function, x: Ivs, value: Ivs) -> Ivs:
    if function.whole is not None:
        k = function.whole
        return _whole_power(x, k - 1) * Ivs.scalar(float(k)) if k else NIL
    if function.exponent is not None:
        lower = function.exponent - function.exponent.of(1)
        power = Function("a power", function.series, exponent=lower)
        return UNIT if lower.ball == 0 else apply(power, x) * Ivs.scalar(function.exponent.ball)
    match function.name:
        case "exp":
            return value
        case "ln":
            return UNIT / x
        case "sin":
            return apply(Function("cos", function.series), x)
        case "cos":
            return -apply(Function("sin", function.series), x)
        case "tan":
            return UNIT + _whole_power(value, 2)
        case "tanh":
            return UNIT - _whole_power(value, 2)
    return UNIT / (UNIT + _whole_power(x, 2))


def _ramp(x: Ivs) -> Ivs:
    return Ivs.between(np.heaviside(x.lo, 0.0), np.heaviside(x.hi, 1.0)).where(x.finite)


@lru_cache(maxsize=4096)
def _constant(op: Op) -> Ivs:
    return Ivs.scalar(UNKNOWN if op.value is None else op.value)


def _operate(op: Op, a: Ivs, b: Ivs, lipschitz: bool) -> Ivs:
    if op.function is not None:
        exponent = op.function.exponent
        if exponent is not None and not exponent.ball >= 1 and (lipschitz or op.operator == "^"):
            a = a.where(a.lo > 0)
        return apply(op.function, a)
    match op.operator:
        case "+":
            return a + b
        case "-":
            return a - b
        case "*":
            return _whole_power(a, 2) if op.operands[0] is op.operands[1] else a * b
        case "/":
            return a / b
        case "neg":
            return -a
        case "abs":
            return abs(a)
        case "min":
            return Ivs(np.minimum(a.ends, b.ends))
        case "max":
            return Ivs(np.maximum(a.ends, b.ends))
    return _ramp(a)


class Program:
    """Some outputs. They count as undefined where they may not be Lipschitz in `states`."""

    def __init__(self, outputs: list[Op], states: Iterable[Op] = ()) -> None:
        self.outputs, self.ops = outputs, walk(outputs)
        self._moved = set(states)
        for op in self.ops:
            if any(x in self._moved for x in op.operands):
                self._moved.add(op)

    def values(self, known: Mapping[Op, Ivs]) -> dict[Op, Ivs]:
        values = dict(known)
        for op in self.ops:
            if op.exact is not None:
                values[op] = _constant(op)
            elif op not in values:
                a, b = values[op.operands[0]], values[op.operands[-1]]
                values[op] = _operate(op, a, b, op in self._moved)
        return values

    def ranges(self, leaves: Mapping[Op, Range]) -> list[Range]:
        values = self.values({op: Ivs.scalar(leaves[op]) for op in self.ops if op in leaves})
        return [values[op].range() for op in self.outputs]

    def gradients(self, values: Mapping[Op, Ivs], seeds: Mapping[Op, Ivs]) -> list[Ivs]:
        """Those of the outputs. A ramp counts as a constant that is anywhere in its range."""
        found = dict(seeds)
        for op in self.ops:
            if op.operator == RAMP or not any(x in found for x in op.operands):
                continue
            x, y = op.operands[0], op.operands[-1]
            a, b, da, db = values[x], values[y], found.get(x, NIL), found.get(y, NIL)
            if op.function is not None:
                found[op] = da * _slope(op.function, a, values[op])
                continue
            match op.operator:
                case "+":
                    found[op] = db if da is NIL else da if db is NIL else da + db
                case "-":
                    found[op] = -db if da is NIL else da if db is NIL else da - db
                case "*":
                    found[op] = a * db if da is NIL else da * b if db is NIL else da * b + a * db
                case "/":
                    found[op] = (da if db is NIL else da - values[op] * db) / b
                case "neg":
                    found[op] = -da
                case "abs":
                    found[op] = _either(_ramp(a), da, -da)
                case _:
                    found[op] = _either(_ramp(a - b if op.operator == "max" else b - a), da, db)
        return [found.get(op, NIL) for op in self.outputs]


def _either(ramp: Ivs, on: Ivs, off: Ivs) -> Ivs:
    """`on` where the ramp is 1, `off` where it is 0, and otherwise their hull."""
    hull = Ivs.between(np.minimum(on.lo, off.lo), np.maximum(on.hi, off.hi))
    return Ivs(np.where(ramp.lo == 1, on.ends, np.where(ramp.hi == 0, off.ends, hull.ends)))
