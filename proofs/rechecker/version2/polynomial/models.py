"""Functions on a cube, each enclosed by a sparse Chebyshev polynomial and a uniform error.

A term's key has four bits for its degree in each variable. Variable 0 is `s`.
The symbols follow.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from math import inf

import numpy as np
from flint import arb, fmpq_mat, fmpq_poly, fmpz_poly
from numpy.typing import NDArray

from ...verdict import require
from ..rounding import EPS, Floats, Indices, Range, above, pad

Keys = NDArray[np.uint64]
MAX_DEGREE = 15
MAX_PAIRS = 2**18
SHIFTS = np.arange(0, 64, 4, dtype=np.uint64)


def degrees(keys: Keys) -> Indices:
    """A row for each term, and a column for each variable."""
    return ((keys[:, None] >> SHIFTS) & 15).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Model:
    keys: Keys  # rising
    values: Floats
    error: float

    @staticmethod
    def constant(value: arb | float) -> "Model":
        ball = arb(value)
        middle = float(ball.mid())
        error = above(abs(ball - middle))
        return Model(np.zeros(1, np.uint64), np.array([middle]), error)

    @staticmethod
    def line(middle: arb, half: arb, variable: int) -> "Model":
        term = Model(np.array([1 << 4 * variable], np.uint64), np.ones(1), 0.0)
        return Model.constant(middle) + term.scaled(half)

    @staticmethod
    def gather(keys: Keys, values: Floats, error: float) -> "Model":
        """Add up the terms that have the same key. Each value may have been rounded once."""
        if not len(keys):
            return Model(keys, values, pad(error))
        order = keys.argsort(kind="stable")
        keys, values = keys[order], values[order]
        starts = np.concatenate(([True], keys[1:] != keys[:-1])).nonzero()[0]
        counts = np.concatenate((starts[1:], [len(keys)])) - starts
        rounding = float(np.add.reduceat(abs(values), starts) @ counts) * EPS
        values = np.add.reduceat(values, starts)
        kept = values != 0
        return Model(keys[starts][kept], values[kept], pad(error + rounding))

    @cached_property
    def norm(self) -> float:
        """A bound on the polynomial's size."""
        return pad(float(abs(self.values).sum()))

    @property
    def size(self) -> float:
        size = pad(self.norm + self.error)
        return size if size < inf else inf

    @property
    def mean(self) -> float:
        """The constant term."""
        return float(self.values[0]) if len(self.keys) and self.keys[0] == 0 else 0.0

    @cached_property
    def mask(self) -> int:
        return int(np.bitwise_or.reduce(self.keys))

    def rough_range(self) -> Range:
        spread = pad(float(abs(self.values[self.keys != 0]).sum()) + self.error)
        found = Range(self.mean, self.mean).widen(spread)
        require(found.known, "undefined", "a value may be undefined or infinite")
        return found

    def with_error(self, error: float) -> "Model":
        return Model(self.keys, self.values, error)

    def __neg__(self) -> "Model":
        return Model(self.keys, -self.values, self.error)

    def __add__(self, other: "Model") -> "Model":
        return add([self, other])

    def __sub__(self, other: "Model") -> "Model":
        return add([self, -other])

    def scaled(self, factor: arb | float) -> "Model":
        return self.times(Model.constant(factor), 0.0)

    def trimmed(self, least: float) -> "Model":
        """Move the terms below a size into the error."""
        small = abs(self.values) < least
        error = pad(self.error + float(abs(self.values[small]).sum()))
        return Model(self.keys[~small], self.values[~small], error)

    def product(self, other: "Model", share: float) -> "Model":
        """The product, without the pairs of terms that are below a share of it."""
        return self.times(other, share * self.norm * other.norm)

    def times(self, other: "Model", least: float) -> "Model":
        """The product, with the pairs of terms below a size moved into the error."""
        error = self.error * other.size + self.norm * other.error
        for a, b in ((self, other), (other, self)):
            if b.mask == 0:
                return Model(a.keys, a.values * b.mean, pad(error + EPS * a.norm * b.norm))
        order = abs(other.values).argsort()
        rising, sizes = abs(other.values[order]), abs(self.values) + 1e-320
        skipped = rising.searchsorted(least / sizes)
        while len(sizes) * len(rising) - skipped.sum() > MAX_PAIRS:
            least = max(4 * least, EPS * self.norm * other.norm)
            require(least < inf, "undefined", "a value may be undefined or infinite")
            skipped = rising.searchsorted(least / sizes)
        error += float(np.concatenate(([0.0], rising.cumsum()))[skipped] @ sizes)
        counts = len(rising) - skipped
        i = np.arange(len(sizes)).repeat(counts)
        j = order[np.arange(len(i)) - (counts.cumsum() - len(rising)).repeat(counts)]
        left, right, values = self.keys[i], other.keys[j], self.values[i] * other.values[j]
        keys = left + right
        # T_a T_b = (T_(a+b) + T_|a-b|) / 2. A sum above 15 carries, but that term is then dropped.
        for shift in range(0, 64, 4):
            if not (self.mask >> shift & 15 and other.mask >> shift & 15):
                continue
            a_degree, b_degree = left >> shift & 15, right >> shift & 15
            lesser = np.minimum(a_degree, b_degree)
            both = lesser.nonzero()[0]
            values[both] *= 0.5
            lower = keys[both] - (lesser[both] << (shift + 1))
            keys, values = np.concatenate((keys, lower)), np.concatenate((values, values[both]))
            left, right = np.concatenate((left, left[both])), np.concatenate((right, right[both]))
            over = (a_degree + b_degree > MAX_DEGREE).nonzero()[0]
            error += float(abs(values[over]).sum())
            values[over] = 0
            require(len(keys) <= 32 * MAX_PAIRS, "limit", "a product has too many terms")
        return Model.gather(keys, values, error).trimmed(least / 4)

    def mapped(self, variable: int, matrix: Floats) -> "Model":
        """Substitute for a variable, by a map that makes no function larger."""
        keys, table, errors = substitute(self.keys, self.values[:, None], variable, matrix)
        return Model(keys, table[:, 0], pad(self.error + float(errors[0])))


NOUGHT = Model(np.zeros(0, np.uint64), np.zeros(0), 0.0)
IDENTITY = Model.constant(1.0)


def add(models: Iterable[Model]) -> Model:
    parts = list(models)
    if len(parts) <= 1:
        return parts[0] if parts else NOUGHT
    keys, values = (
        np.concatenate([x.keys for x in parts]),
        np.concatenate([x.values for x in parts]),
    )
    return Model.gather(keys, values, sum(x.error for x in parts))


def tabulate(models: Sequence[Model]) -> tuple[Keys, Floats]:
    """The keys of some polynomials, from 0, and a column of coefficients for each."""
    keys = np.unique(np.concatenate([IDENTITY.keys, *(model.keys for model in models)]))
    table = np.zeros((len(keys), len(models)))
    for column, model in enumerate(models):
        table[keys.searchsorted(model.keys), column] = model.values
    return keys, table


def substitute(
    keys: Keys, table: Floats, variable: int, matrix: Floats
) -> tuple[Keys, Floats, Floats]:
    """Replace `T_k` of a variable by `sum_j matrix[j, k] T_j`. Also give each column's error."""
    shift = 4 * variable
    degree = keys >> shift & 15
    rests, group = np.unique(keys - (degree << shift), return_inverse=True)
    size = int(degree.max(initial=0)) + 1
    dense = np.zeros((size, len(rests), table.shape[1]))
    dense[degree, group] = table
    part = matrix[:size, :size]
    result = (part @ dense.reshape(size, -1)).reshape(size * len(rests), table.shape[1])
    errors = pad((size + 2) * EPS * (abs(part).sum(0)[degree] @ abs(table)))
    keys = ((np.arange(size, dtype=np.uint64) << shift)[:, None] + rests).ravel()
    kept = (result.any(1) | (keys == 0)).nonzero()[0]
    kept = kept[keys[kept].argsort()]
    return keys[kept], result[kept], errors


def in_chebyshev(polynomials: list[fmpq_poly]) -> Floats:
    """A column of Chebyshev coefficients for each, correctly rounded."""
    terms = range(MAX_DEGREE + 1)
    basis = fmpq_mat([[fmpz_poly.chebyshev_t(k)[j] for k in terms] for j in terms])
    found = basis.inv() * fmpq_mat([[p[j] for p in polynomials] for j in terms])
    return np.array([[float(Fraction(int(x.p), int(x.q))) for x in row] for row in found.tolist()])


CHEBYSHEV = [fmpq_poly(fmpz_poly.chebyshev_t(k)) for k in range(MAX_DEGREE + 1)]


@cache
def halving(sign: int) -> Floats:
    """The map that puts `(p + sign) / 2` for `p`."""
    return in_chebyshev([t(fmpq_poly([sign, 1]) / 2) for t in CHEBYSHEV])


@cache
def fixing(sign: int) -> Floats:
    return in_chebyshev([fmpq_poly([t(sign)]) for t in CHEBYSHEV])


@cache
def averaging() -> Floats:
    return in_chebyshev([fmpq_poly([t.integral()(1) - t.integral()(-1)]) / 2 for t in CHEBYSHEV])
