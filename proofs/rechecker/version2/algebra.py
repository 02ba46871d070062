"""Build new expressions: by substituting, by differentiating, and by multiplying out."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import reduce

from ..expressions import Scope
from ..functions import real_power
from ..operations import Kind, Op, operation_list, walk
from .evaluation import RAMP

# A product of whole powers of operations that are left as they are, and a sum of such products.
Product = frozenset[tuple[Op, int]]
Expansion = dict[Product, Fraction]
MAX_PRODUCTS = 200


def substitute(scope: Scope, outputs: list[Op], leaves: Mapping[Op, Op]) -> list[Op]:
    """Makes every operation that is not fixed again, in the order of the list."""
    new = dict(leaves)
    for op in operation_list(outputs):
        if op.operands and op.kind > Kind.FIXED:
            operands = (new.get(x, x) for x in op.operands)
            new[op] = scope.operation(op.operator, *operands, *op.extra, function=op.function)
    return [new.get(op, op) for op in outputs]


def _slope(scope: Scope, op: Op) -> Op:
    """`F'(a)`, for the operation `F(a)`."""
    make, (a,), one = scope.operation, op.operands, scope.number(1)
    match op.operator:
        case "exp":
            return op
        case "ln":
            return make("/", one, a)
        case "sqrt":
            return make("/", scope.number(0.5), op)
        case "sin":
            return scope.call("cos", a)
        case "cos":
            return make("neg", scope.call("sin", a))
        case "tan" | "tanh":
            return make("+" if op.operator == "tan" else "-", one, make("*", op, op))
        case "atan":
            return make("/", one, make("+", one, make("*", a, a)))
    (k,) = op.extra
    lower = make("-", k, one)
    if k.value == 0 or lower.value == 0:
        return k
    if lower.whole or lower.exact is None:
        return make("*", k, scope.power(a, lower))
    # Unlike `^`, a "root" is defined at 0 for any exponent above 0.
    return make("*", k, make("root", a, lower, function=real_power(lower.exact)))


def tangents(scope: Scope, outputs: list[Op], speeds: Mapping[Op, Op]) -> list[Op]:
    """The outputs' derivatives as some leaves move. A kink's is a mix of its two sides'."""
    make, zero, found = scope.operation, scope.number(0), dict(speeds)

    def plus(a: Op, sign: str, b: Op) -> Op:
        if a is zero:
            return b if sign == "+" or b is zero else make("neg", b)
        return a if b is zero else make(sign, a, b)

    def times(a: Op, b: Op) -> Op:
        return zero if zero in (a, b) else make("*", a, b)

    for op in (op for op in walk(outputs) if any(x in found for x in op.operands)):
        a, b = op.operands[0], op.operands[-1]
        da, db = found.get(a, zero), found.get(b, zero)
        match op.operator:
            case "+" | "-":
                found[op] = plus(da, op.operator, db)
            case "neg":
                found[op] = plus(zero, "-", da)
            case "*":
                found[op] = plus(times(da, b), "+", times(a, db))
            case "/":
                found[op] = make("/", plus(da, "-", times(op, db)), b)
            case "abs":
                sign = make("-", make("*", scope.number(2), make(RAMP, a)), scope.number(1))
                found[op] = times(sign, da)
            case "min" | "max":
                ramp = make(RAMP, make("-", a, b) if op.operator == "max" else make("-", b, a))
                if da is zero:
                    found[op] = times(make("-", scope.number(1), ramp), db)
                else:
                    found[op] = plus(db, "+", times(ramp, plus(da, "-", db)))
            case _:
                found[op] = times(_slope(scope, op), da)
    return [found.get(op, zero) for op in outputs]


def _add(parts: Iterable[tuple[Product, Fraction]]) -> Expansion:
    result: Expansion = {}
    for product, factor in parts:
        result[product] = result.get(product, Fraction(0)) + factor
    return {product: factor for product, factor in result.items() if factor}


def _merge(a: Product, b: Product) -> Product:
    powers = dict(a)
    for op, k in b:
        powers[op] = powers.get(op, 0) + k
    return frozenset(item for item in powers.items() if item[1])


def _multiply(a: Expansion, b: Expansion) -> Expansion:
    return _add((_merge(p, q), x * y) for p, x in a.items() for q, y in b.items())


def _power(op: Op, a: Expansion, k: int) -> Expansion:
    """The power of an operation whose expansion is `a`."""
    if len(a) == 1 and abs(k) <= 16:
        ((product, factor),) = a.items()
        return {frozenset((x, j * k) for x, j in product if k): factor**k}
    if 0 <= k <= 3 and len(a) ** k <= MAX_PRODUCTS:
        return reduce(_multiply, [a] * k, {frozenset(): Fraction(1)})
    return {frozenset({(op, k)}): Fraction(1)}


def _expand(outputs: list[Op]) -> list[Expansion]:
    found: dict[Op, Expansion] = {}
    for op in walk(outputs):
        result: Expansion = {frozenset({(op, 1)}): Fraction(1)}
        if op.exact is not None and op.exact.rational is not None:
            result = _add([(frozenset(), op.exact.rational)])
        elif op.operands:
            a, b = found[op.operands[0]], found[op.operands[-1]]
            negated = [(product, -factor) for product, factor in b.items()]
            if op.operator in ("+", "-"):
                result = _add([*a.items(), *(b.items() if op.operator == "+" else negated)])
            elif op.operator == "neg":
                result = dict(negated)
            elif op.operator == "/":
                result = _multiply(a, _power(op.operands[1], b, -1))
            elif op.operator == "*" and len(a) * len(b) <= MAX_PRODUCTS:
                result = _multiply(a, b)
            elif op.function is not None and op.function.whole is not None:
                result = _power(op.operands[0], a, op.function.whole)
        found[op] = result
    return [found[op] for op in outputs]


def combine(scope: Scope, factors: Iterable[float], outputs: list[Op]) -> Op:
    """The plain sum of multiples of some outputs."""
    pairs = zip(factors, outputs, strict=True)
    terms = [op if x == 1 else scope.operation("*", scope.number(x), op) for x, op in pairs if x]
    return reduce(lambda a, b: scope.operation("+", a, b), terms or [scope.number(0)])


def cancel(scope: Scope, factors: list[float], outputs: list[Op]) -> Op | None:
    """That sum multiplied out, if some products then meet. It is equal wherever all are defined."""
    used = [(Fraction(x), op) for x, op in zip(factors, outputs, strict=True) if x]
    expansions = _expand([op for _, op in used])
    parts = [(p, x * y) for (x, _), e in zip(used, expansions, strict=True) for p, y in e.items()]
    result = _add(parts)
    if len(result) == len(parts) and len(used) > 1:
        return None
    position = {op: i for i, op in enumerate(walk(op for _, op in used))}
    terms = []
    for product, factor in result.items():
        term = scope.number(factor)
        for op, k in sorted(product, key=lambda item: (item[0].kind, position[item[0]])):
            power = op if abs(k) == 1 else scope.power(op, scope.number(abs(k)))
            term = scope.operation("*" if k > 0 else "/", term, power)
        terms.append(term)
    return combine(scope, [1] * len(terms), terms)
