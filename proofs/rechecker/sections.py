"""Positive definite matrices, and one section inside another (sections 3 and 4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import mul

from flint import arb, arb_mat, arb_poly

from .intervals import ZERO, root, total
from .polynomials import throughout
from .verdict import require

Vector = list[arb]
# A symmetric matrix is its lower triangle, as rows of 1 to `n` entries.
Shape = list[Vector]
MovingShape = list[list[arb_poly]]


def definite(entries: Sequence[arb]) -> bool:
    """Whether Cholesky's method proves a lower triangle, row after row, positive definite."""
    factor: Shape = []
    start = 0
    while start < len(entries):
        row: Vector = []
        for j, above in enumerate(factor):
            row.append((entries[start + j] - sum(map(mul, row, above), ZERO)) / above[j])
        start += len(row) + 1
        pivot = entries[start - 1] - sum(map(mul, row, row), ZERO)
        if not pivot > 0:
            return False
        factor.append([*row, pivot.sqrt()])
    return True


def definite_throughout(matrix: MovingShape) -> bool:
    return throughout([entry for row in matrix for entry in row], definite, halvings=8)


def full(shape: Shape) -> arb_mat:
    n = range(len(shape))
    return arb_mat([[shape[max(i, j)][min(i, j)] for j in n] for i in n])


def lower(matrix: arb_mat) -> Shape:
    return [row[: i + 1] for i, row in enumerate(matrix.tolist())]


def length(vector: Vector, shape: Shape) -> arb:
    """An upper bound on `|vector|_shape`."""
    column = arb_mat(len(vector), 1, vector)
    return root((column.transpose() * full(shape).solve(column, nonstop=True))[0, 0])


def stretch(inner: Shape, shape: Shape) -> arb:
    """An `a` with `a^2 shape >= inner`, for a positive semidefinite `inner`."""
    a, q = [x for row in inner for x in row], [x for row in shape for x in row]
    require(definite(q), "shape", "a shape is not shown to be positive definite")
    # The sum of the eigenvalues bounds the largest, within a factor of `n`. Bisect from there.
    low, high = ZERO, full(shape).solve(full(inner), nonstop=True).trace().upper()
    for _ in range(64):
        middle = ((low + high) / 2).mid()
        if definite([middle * y - x for x, y in zip(a, q, strict=True)]):
            high = middle
        else:
            low = middle
    return root(high)


@dataclass(frozen=True)
class Section:
    centre: Vector
    shifts: list[Vector]
    shape: Shape

    def fill(self, other: "Section") -> arb:
        """How much of the other section this one fills."""
        pairs = zip([self.centre, *self.shifts], [other.centre, *other.shifts], strict=True)
        offsets = [[x - y for x, y in zip(a, b, strict=True)] for a, b in pairs]
        return stretch(self.shape, other.shape) + total(length(v, other.shape) for v in offsets)
