"""Show that values repeat when `t` grows by the period (section 1, "Periodicity")."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum

from .exact import PI, Exact
from .operations import Kind, Op, walk


class Plain(Enum):
    REPEATS = 0
    FLIPS = 1
    NONE = 2


@dataclass(frozen=True)
class Gains:
    amount: Exact


# A known value is its `Exact`.
Class = Exact | Gains | Plain


def _steady(a: Class) -> bool:
    return isinstance(a, Exact) or a is Plain.REPEATS


def _zero(a: Class) -> bool:
    return isinstance(a, Exact) and a.rational == 0


def _gains(amount: Exact) -> Class:
    return Plain.REPEATS if _zero(amount) else Gains(amount)


def _sum(a: Class, b: Class) -> Class:
    for x, y in ((a, b), (b, a)):
        if _zero(x) or (_steady(x) and isinstance(y, Gains)):
            return y
    if isinstance(a, Gains) and isinstance(b, Gains):
        return _gains(a.amount + b.amount)
    if _steady(a) and _steady(b):
        return Plain.REPEATS
    return Plain.FLIPS if a is b is Plain.FLIPS else Plain.NONE


def _product(a: Class, b: Class) -> Class:
    if isinstance(a, Exact) and isinstance(b, Exact):
        return a * b
    for x, y in ((a, b), (b, a)):
        if _zero(x):
            return x
        if isinstance(x, Exact) and isinstance(y, Gains):
            return Gains(x * y.amount)
        if _steady(x) and y is Plain.FLIPS:
            return y
    return Plain.REPEATS if (_steady(a) and _steady(b)) or a is b is Plain.FLIPS else Plain.NONE


def _power(a: Class, k: int) -> Class:
    if k == 1:
        return a
    if isinstance(a, Exact):
        return Exact.of(1) / a  # any other power of a known value is found before this
    if a is Plain.FLIPS:
        return a if k % 2 else Plain.REPEATS
    return a if a is Plain.REPEATS else Plain.NONE


class Test:
    """One try, with one period and some inputs known."""

    def __init__(self, outputs: list[Op], period: Exact, known: Mapping[Op, Exact]) -> None:
        self.faults: list[Exact] = []  # what the angles gain that is no multiple of pi
        classes: dict[Op, Class] = {}
        # An operation that neither repeats nor is always defined may fail in a later period,
        # even if it is then multiplied by 0.
        defined = True
        for op in walk(outputs):
            if op.exact is not None or op in known:
                classes[op] = op.exact or known[op]
            elif not op.operands:
                classes[op] = Gains(period) if op.kind == Kind.TIMED else Plain.REPEATS
            else:
                a, b = classes[op.operands[0]], classes[op.operands[-1]]
                classes[op] = self._operate(op, a, b)
                if op.partial:
                    own = _power(b, -1) if op.operator == "/" else classes[op]
                    defined &= _steady(own) or own is Plain.FLIPS
        self.passed = defined and all(_steady(classes[op]) for op in outputs)

    def _operate(self, op: Op, a: Class, b: Class) -> Class:
        if isinstance(a, Exact) and isinstance(b, Exact):
            return op.apply_exactly(a, b)
        match op.operator:
            case "+":
                return _sum(a, b)
            case "-":
                return _sum(a, _product(Exact.of(-1), b))
            case "neg":
                return _product(Exact.of(-1), a)
            case "*":
                return _product(a, b)
            case "/":
                return _product(a, _power(b, -1))
        if op.function is not None and op.function.whole is not None:
            return _power(a, op.function.whole)
        if _steady(a) and _steady(b):
            return Plain.REPEATS
        if isinstance(a, Gains) and op.operator in ("sin", "cos", "tan"):
            k = (a.amount / PI).whole
            if k is not None:
                return Plain.FLIPS if k % 2 and op.operator != "tan" else Plain.REPEATS
            self.faults.append(a.amount)
        if a is Plain.FLIPS and op.operator in ("cos", "abs"):
            return Plain.REPEATS
        odd = a is Plain.FLIPS and op.operator in ("sin", "tan", "tanh", "atan")
        return Plain.FLIPS if odd else Plain.NONE


def repeats(outputs: list[Op], period: Exact, inputs: list[dict[Op, Exact]]) -> bool:
    """Whether the test passes, with the inputs unknown or else for each set of their values."""
    if Test(outputs, period, {}).passed:
        return True
    distinct = {tuple(value.key for value in known.values()): known for known in inputs}
    return all(Test(outputs, period, known).passed for known in distinct.values())


def nearby_period(outputs: list[Op], period: Exact) -> Exact | None:
    """The time nearest to the period in which the first angle at fault gains a multiple of pi."""
    for gain in Test(outputs, period, {}).faults[:1]:
        k = ((gain / PI).ball.mid() + 0.5).floor().unique_fmpz() if abs(gain.ball) < 1e15 else None
        if k:
            return period * PI * Exact.of(int(k)) / gain
    return None
