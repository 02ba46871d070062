"""Families of polynomials, sections and joins (sections 1 and 5)."""

import re
from dataclasses import dataclass
from functools import cache
from math import sqrt

import numpy as np
from flint import arb, fmpq_poly

from ...reading import Node
from ..rounding import EPS, Floats, pad
from .models import CHEBYSHEV, Keys, Model, halving, in_chebyshev
from .positivity import Shape, positive

# For each try at an inequality: the bits kept beyond the stated precision, and the halvings.
EFFORTS = ((2, 40), (8, 2000))


@cache
def _bases() -> tuple[Floats, Floats]:
    """What multiplies `first`, `last`, `b_2` and so on, and the derivatives of those."""
    bases = [fmpq_poly([1, -1]) / 2, fmpq_poly([1, 1]) / 2]
    bases += [t - CHEBYSHEV[k % 2] for k, t in enumerate(CHEBYSHEV) if k >= 2]
    return in_chebyshev(bases), in_chebyshev([p.derivative() for p in bases])


@dataclass(frozen=True)
class Curve:
    """One polynomial of a family."""

    keys: Keys
    table: Floats  # a row for each term: `last`, `b_2` and so on

    @property
    def last(self) -> Model:
        return Model.gather(self.keys, self.table[:, 0], 0.0)

    def during(self, first: Model, order: int = 0) -> Model:
        """The polynomial on a step from `first`, or if `order` is 1 its slope in `s`."""
        size = self.table.shape[1] + 1
        basis = _bases()[order][:size, :size]
        keys = np.concatenate((first.keys, self.keys))[:, None] + np.arange(size, dtype=np.uint64)
        values = np.concatenate((np.outer(first.values, basis[:, 0]), self.table @ basis[:, 1:].T))
        # The products with `first` and `last` are exact, and the sums are rounded.
        sizes = abs(self.table) @ abs(basis[:, 1:]).sum(0)
        terms = np.count_nonzero(self.table, axis=1)
        rounding = float(sizes @ terms) * EPS / 2
        return Model.gather(keys.ravel(), values.ravel(), pad(first.error + rounding))


def read_family(node: Node, count: int, symbols: int) -> list[Curve]:
    """`count` polynomials in the first few symbols."""
    members = node.fields("terms exponents values")
    keys = []
    for term in members["terms"].items():
        text = term.text()
        term.check(bool(re.fullmatch("[0-9a-fA-F]{0,15}", text)), "term", "is not a term")
        term.check(len(text.rstrip("0")) <= symbols, "term", "has a symbol that it may not use")
        keys.append(int(text[::-1] + "0", 16))
    curves = []
    for exponent, values in zip(
        members["exponents"].items(count), members["values"].items(count), strict=True
    ):
        rows = [[x.integer(1 - 2**53, 2**53 - 1) for x in row.items()] for row in values.items()]
        width = max([1, *map(len, rows)])
        fits = len(rows) <= len(keys) and width <= 15
        values.check(fits, "length", "has too many coefficients")
        table = np.array([row + [0] * (width - len(row)) for row in rows], dtype=np.float64)
        table = np.ldexp(table.reshape(-1, width), exponent.integer(-900, 900))
        curves.append(Curve(np.array(keys[: len(rows)], dtype=np.uint64), table))
    return curves


def triangle(entries: list[Model]) -> Shape:
    n = int(sqrt(2 * len(entries)))
    return [entries[i * (i + 1) // 2 :][: i + 1] for i in range(n)]


def read_shape(node: Node, n: int, symbols: int) -> Shape:
    return triangle([c.last for c in read_family(node, n * (n + 1) // 2, symbols)])


def exceeds(outer: Shape, factor: arb, inner: Shape) -> bool:
    """Whether `factor outer > inner` for all the symbols."""
    rows = zip(outer, inner, strict=True)
    difference = [[x.scaled(factor) - y for x, y in zip(a, b, strict=True)] for a, b in rows]
    return positive(difference, EFFORTS[-1][1])


@dataclass(frozen=True)
class Section:
    centre: list[Model]
    shape: Shape

    @staticmethod
    def read(node: Node, n: int, symbols: int) -> "Section":
        members = node.fields("center shape")
        centre = [curve.last for curve in read_family(members["center"], n, symbols)]
        return Section(centre, read_shape(members["shape"], n, symbols))

    def half(self, variable: int, sign: int) -> "Section":
        rows = [self.centre, *self.shape]
        centre, *shape = ([x.mapped(variable, halving(sign)) for x in row] for row in rows)
        return Section(centre, shape)

    def lies_in(self, outer: "Section", join: Node, fill: float = 1.0) -> bool:
        members = join.fields("weight precision")
        weight, precision = members["weight"].positive(), members["precision"].integer(0, 255)
        members["weight"].check(weight < 1, "weight", "is not below 1")
        offset = [a - b for a, b in zip(self.centre, outer.centre, strict=True)]
        widths = [sqrt(abs(row[-1].mean)) for row in outer.shape]

        n = range(len(offset))
        room = [
            [
                outer.shape[i][j].scaled(arb(fill) ** 2) + self.shape[i][j].scaled(1 / (weight - 1))
                for j in n[: i + 1]
            ]
            for i in n
        ]

        def reduced(i: int, j: int, share: float) -> Model:
            square = offset[i].times(offset[j], share * widths[i] * widths[j] * float(weight))
            return room[i][j] + square.scaled(-1 / weight)

        # The inequality is the Schur complement of this matrix. Either can be the easier to show.
        bordered = [*room, [*offset, Model.constant(weight)]]
        return any(
            positive(bordered, most)
            or positive(
                [[reduced(i, j, 0.5 ** (precision + bits)) for j in n[: i + 1]] for i in n], most
            )
            for bits, most in EFFORTS
        )
