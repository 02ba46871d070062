"""Parse expressions (section 1) into operations, writing out parameters and definitions."""

import re
from unicodedata import category

from flint import arb, fmpq, fmpz

from .functions import FUNCTIONS, Function, real_power, whole_power
from .operations import Kind, Op
from .reading import Node
from .verdict import RejectionError, at, require

NUMBER = re.compile(r"(?=\.?[0-9])([0-9]*)\.?([0-9]*)(?:[eE]([+-]?)([0-9]+))?")
NAME = re.compile(r"(?![0-9])(?:\w|[^\x00-\x7f\s])+")
TOKEN = re.compile(rf"{NUMBER.pattern}|{NAME.pattern}|\*\*|[\S\x1c-\x1f]")


def _is_name(text: str) -> bool:
    """Python lacks Unicode's Alphabetic, so letters, letter-like numerals and marks stand in."""
    kinds = ["L" if c == "_" else category(c) for c in text]
    starts = bool(kinds) and kinds[0] not in ("Nd", "No")
    return starts and all(kind[0] in "LMN" for kind in kinds)


class Scope:
    """The names of one problem, and the operations met so far."""

    def __init__(self) -> None:
        self.time = Op("t", Kind.TIMED)
        self.names: dict[str, Op | Node | None] = {}  # None while it is being written out
        self.built_in = {"t": self.time, "pi": Op("pi", Kind.CONSTANT, value=arb.pi())}
        self.met: dict[tuple[str | Op, ...], Op] = {}  # in the order of the operation list
        self.depth = 0

    def declare(self, name: str, meaning: Op | Node, where: Node) -> None:
        where.check(_is_name(name), "name", f"{name!r} cannot be a name")
        where.check(name not in self.names, "repeated-name", f"{name!r} is declared twice")
        self.names[name] = meaning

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

    def constant(self, node: Node) -> arb:
        value = self.parse(node).value
        if value is None:
            raise RejectionError("constant", "is not a constant", node.place)
        return value

    def literal(self, number: re.Match[str]) -> Op:
        integral, fraction, sign, power = number.groups("")
        digits, value = (integral + fraction).lstrip("0"), fmpq(0)
        if digits:
            shift = fmpz(power or "0") * (-1 if sign == "-" else 1) - len(fraction)
            require(abs(shift + len(digits) - 1) <= 300, "limit", "a decimal exponent is over 300")
            value = fmpz(digits) * fmpq(10) ** int(shift)
        op = Op(number[0], Kind.CONSTANT, value=arb(value), whole=value.q == 1)
        return self.met.setdefault((number[0],), op)

    def operation(self, operator: str, *operands: Op, function: Function | None = None) -> Op:
        key: tuple[str | Op, ...] = (operator, *operands)
        if key not in self.met:
            # A power keeps its constant exponent in `function`, and has the base as its operand.
            operands = operands[:1] if function else operands
            op = Op(operator, max(x.kind for x in operands), operands, function)
            a, b = operands[0].value, operands[-1].value
            if a is not None and b is not None:
                op.value = op.apply(a, b)
            op.whole = operator in ("+", "-", "*", "neg") and all(x.whole for x in operands)
            self.met[key] = op
            require(len(self.met) <= 10**6, "limit", "the problem has too many operations")
        return self.met[key]

    def call(self, name: str, argument: Op) -> Op:
        return self.operation(FUNCTIONS[name].name, argument, function=FUNCTIONS[name])

    def power(self, a: Op, b: Op) -> Op:
        if b.value is None:
            return self.call("exp", self.operation("*", b, self.call("ln", a)))
        if not b.whole:
            return self.operation("^", a, b, function=real_power(b.value))
        k = b.value.unique_fmpz() if abs(b.value) <= 1000 else None
        if k is None:
            raise RejectionError("limit", "a whole exponent is over 1,000")
        return self.operation("^", a, b, function=whole_power(int(k)))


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
            return self.scope.resolve(token)
        return self.bracket()

    def bracket(self) -> Op:
        self.expect("(")
        op = self.sum()
        self.expect(")")
        return op
