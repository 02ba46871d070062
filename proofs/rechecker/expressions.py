"""Parse expressions (section 1) into operations, writing out parameters and definitions."""

import re
from fractions import Fraction
from unicodedata import category, decomposition

from flint import arb, fmpq, fmpz

from .exact import PI, Exact
from .functions import FUNCTIONS, Function, real_power, whole_power
from .operations import KINKS, Kind, Op
from .reading import Node
from .verdict import RejectionError, at, require

NUMBER = re.compile(r"(?=\.?[0-9])([0-9]*)\.?([0-9]*)(?:[eE]([+-]?)([0-9]+))?")
NAME = re.compile(r"(?![0-9])(?:\w|[^\x00-\x7f\s])+")
TOKEN = re.compile(rf"{NUMBER.pattern}|{NAME.pattern}|\*\*|[\S\x1c-\x1f]")
# Unicode's default ignorable code points that a name could otherwise have, and two blanks.
INVISIBLE = re.compile(
    "[\u034f\u115f\u1160\u17b4\u17b5\u180b-\u180f\u3164\ufe00-\ufe0f\uffa0"
    "\U00013441\U00013442\U000e0000-\U000e0fff]"
)
ARITY = {"abs": 1, "min": 2, "max": 2, "clamp": 3}


def _is_name(text: str) -> bool:
    """Python lacks Unicode's Alphabetic, so letters, letter-like numerals and marks stand in."""
    kinds = ["L" if c == "_" else category(c) for c in text]
    starts = bool(kinds) and kinds[0] not in ("Nd", "No")
    return starts and all(kind[0] in "LMN" for kind in kinds) and not INVISIBLE.search(text)


def _build(operator: str, operands: tuple[Op, ...], function: Function | None) -> Op:
    # A power keeps its constant exponent in `function`, and has the base as its operand.
    operands, extra = (operands[:1], operands[1:]) if function else (operands, ())
    op = Op(operator, max(x.kind for x in operands), operands, function, extra=extra)
    a, b = operands[0].exact, operands[-1].exact
    if a is not None and b is not None:
        op.exact = op.apply_exactly(a, b)
    op.whole = operator in ("+", "-", "*", "neg") and all(x.whole for x in operands)
    return op


class Scope:
    """The names of one problem, and the operations met so far."""

    def __init__(self) -> None:
        self.time = Op("t", Kind.TIMED)
        self.names: dict[str, Op | Node | None] = {}  # None while it is being written out
        self.built_in = {"t": self.time, "pi": Op("pi", Kind.CONSTANT, exact=PI)}
        self.met: dict[tuple[str | Op, ...], Op] = {}  # in the order of the operation list
        self.depth = 0
        self.has_kink = False

    def declare(self, name: str, meaning: Op | Node, where: Node) -> None:
        where.check(_is_name(name), "name", f"{name!r} cannot be a name")
        where.check(name not in self.names, "repeated-name", f"{name!r} is declared twice")
        self.names[name] = meaning

    def refuse_powers(self, where: Node) -> None:
        """Reject a name that reads as a power, once all are declared."""
        for name in self.names:
            raised = [i for i, c in enumerate(name) if decomposition(c).startswith("<super>")]
            power = any(name[i].isdigit() for i in raised) or any(
                name[:i] in self.names or name[:i] in ("e", "t", "pi") for i in raised[:1]
            )
            where.check(not power, "name", f"{name!r} reads as a power")

    def leaf(self, name: str, kind: Kind, where: Node) -> Op:
        op = Op(name, kind)
        self.declare(name, op, where)
        return op

    def resolve(self, name: str) -> Op:
        if name not in self.names:
            require(name in self.built_in, "unknown-name", f"unknown name {name!r}")
            return self.built_in[name]
        meaning = self.names[name]
        if meaning is None:
            raise RejectionError("circular", f"{name!r} is defined in terms of itself")
        if isinstance(meaning, Node):
            self.names[name] = None
            meaning = self.names[name] = self.parse(meaning)
        return meaning

    def parse(self, node: Node) -> Op:
        text = node.text()
        with at(node.place):
            require(len(text.encode()) <= 20_000, "limit", "is over 20,000 bytes")
            parser = _Parser(self, text)
            op = parser.sum()
            parser.expect("")
        return op

    def exact(self, node: Node) -> Exact:
        value = self.parse(node).exact
        if value is None:
            raise RejectionError("constant", "is not a constant", node.place)
        return value

    def constant(self, node: Node) -> arb:
        return self.exact(node).ball

    def number(self, value: Fraction | float) -> Op:
        """A constant that the checker brings in."""
        op = Op(f"({Fraction(value)})", Kind.CONSTANT, exact=Exact.of(value), whole=value % 1 == 0)
        return self.met.setdefault((op.operator,), op)

    def literal(self, number: re.Match[str]) -> Op:
        integral, fraction, sign, power = number.groups("")
        digits, value = (integral + fraction).lstrip("0"), fmpq(0)
        if digits:
            shift = fmpz(power or "0") * (-1 if sign == "-" else 1) - len(fraction)
            require(abs(shift + len(digits) - 1) <= 300, "limit", "a decimal exponent is over 300")
            value = fmpz(digits) * fmpq(10) ** int(shift)
        exact = Exact.of(Fraction(int(value.p), int(value.q)))
        op = Op(number[0], Kind.CONSTANT, exact=exact, whole=value.q == 1)
        return self.met.setdefault((number[0],), op)

    def operation(self, operator: str, *operands: Op, function: Function | None = None) -> Op:
        key: tuple[str | Op, ...] = (operator, *operands)
        return self.met.get(key) or self._keep(key, _build(operator, operands, function))

    def _keep(self, key: tuple[str | Op, ...], op: Op) -> Op:
        self.met[key] = op
        require(len(self.met) <= 10**6, "limit", "the problem has too many operations")
        return op

    def call(self, name: str, argument: Op) -> Op:
        return self.operation(FUNCTIONS[name].name, argument, function=FUNCTIONS[name])

    def power(self, a: Op, b: Op) -> Op:
        if b.exact is None:
            op = self.call("exp", self.operation("*", b, self.call("ln", a)))
            op.first = (a, b)
            return op
        if not b.whole:
            return self.operation("^", a, b, function=real_power(b.exact))
        k = b.exact.whole
        if k is None or abs(k) > 1000:
            raise RejectionError("limit", "a whole exponent is over 1,000")
        return self.operation("^", a, b, function=whole_power(k))

    def kink(self, name: str, operands: list[Op]) -> Op:
        self.has_kink = True
        require(len(operands) == ARITY[name], "syntax", f"{name} takes {ARITY[name]} arguments")
        if name in KINKS:
            return self.operation(name, *operands)
        x, low, high = operands
        in_order = low.value is None or high.value is None or not low.value > high.value
        require(in_order, "reversed", "the ends of a clamp are reversed")
        return self.operation("min", self.operation("max", x, low), high)


class Listing(Scope):
    """Adds operations to a scope. None is the same as an earlier one, and each has its position."""

    def __init__(self, scope: Scope) -> None:
        super().__init__()
        self.met = scope.met

    def operation(self, operator: str, *operands: Op, function: Function | None = None) -> Op:
        op = _build(operator, operands, function)
        op.position = len(self.met)
        return self._keep((op,), op)


class _Parser:
    """Recursive descent, one method for each rule of the grammar. The empty token is the end."""

    def __init__(self, scope: Scope, text: str) -> None:
        self.scope = scope
        self.tokens = ["", *reversed([token[0] for token in TOKEN.finditer(text)])]

    def take(self, *choices: str) -> str:
        return self.tokens.pop() if self.tokens[-1] in choices else ""

    def expect(self, token: str) -> None:
        found = self.tokens.pop()
        message = f"expected {token or 'the end'} but found {found!a}"
        require(found == token, "syntax", message)

    def sum(self) -> Op:
        op = self.product()
        while operator := self.take("+", "-"):
            op = self.scope.operation(operator, op, self.product())
        return op

    def product(self) -> Op:
        op = self.unary()
        while operator := self.take("*", "/"):
            op = self.scope.operation(operator, op, self.unary())
        return op

    def unary(self) -> Op:
        self.scope.depth += 1
        require(self.scope.depth <= 400, "limit", "nests over 400 deep")
        if self.take("-"):
            op = self.scope.operation("neg", self.unary())
        else:
            op = self.unary() if self.take("+") else self.power()
        self.scope.depth -= 1
        return op

    def power(self) -> Op:
        base = self.atom()
        return self.scope.power(base, self.unary()) if self.take("^", "**") else base

    def atom(self) -> Op:
        token = self.tokens[-1]
        if number := NUMBER.fullmatch(token):
            self.tokens.pop()
            return self.scope.literal(number)
        if NAME.fullmatch(token):
            self.tokens.pop()
            if token in FUNCTIONS and token not in self.scope.names:
                return self.scope.call(token, self.bracket())
            if token in ARITY and token not in self.scope.names:
                return self.scope.kink(token, self.arguments())
            return self.scope.resolve(token)
        return self.bracket()

    def arguments(self) -> list[Op]:
        self.expect("(")
        operands = [self.sum()]
        while self.take(","):
            operands.append(self.sum())
        self.expect(")")
        return operands

    def bracket(self) -> Op:
        self.expect("(")
        op = self.sum()
        self.expect(")")
        return op
