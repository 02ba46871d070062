"""Binary64 with rounding accounted for: ranges, arrays of intervals, and bounds on errors.

It relies on `+ - * /` and `sqrt` being correctly rounded, and on a sum of `k` products, in any
order, being within `(k + 1) EPS` times the sum of their sizes. Other functions come from Arb.
"""

from collections.abc import Iterable, Sequence
from math import inf, nextafter
from typing import NamedTuple, TypeVar

import numpy as np
from flint import arb
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.int64]
Index = slice | int | Indices | None
Size = TypeVar("Size", float, Floats)
EPS = 2.0**-52
TINY = 1e-300  # more than underflow can lose in any one array


def pad(size: Size) -> Size:
    """An upper bound on a size that took up to a million roundings, with no cancellation."""
    return size * (1 + 2.0**-32) + TINY


def above(x: arb) -> float:
    """The least float that is certainly no less, or infinity."""
    if not x.is_finite():
        return inf
    end = x.upper()
    near = float(end)
    return near if arb(near) >= end else nextafter(near, inf)


def below(x: arb) -> float:
    return -above(-x)


class Range(NamedTuple):
    lo: float
    hi: float

    @staticmethod
    def of(low: arb, high: arb | None = None) -> "Range":
        return Range(below(low), above(low if high is None else high))

    @staticmethod
    def around(ranges: Iterable["Range"]) -> "Range":
        lows, highs = zip(*ranges, strict=True)
        return Range(min(lows), max(highs))

    @property
    def known(self) -> bool:
        return -inf < self.lo < inf and -inf < self.hi < inf

    @property
    def size(self) -> float:
        return max(-self.lo, self.hi)

    def meet(self, other: "Range") -> "Range":
        return Range(max(self.lo, other.lo), min(self.hi, other.hi))

    def widen(self, margin: float) -> "Range":
        return Range(nextafter(self.lo - margin, -inf), nextafter(self.hi + margin, inf))


# A value with this range may also be undefined.
UNKNOWN = Range(-inf, inf)


def _short(x: Floats) -> Flags:
    """Which have at most 26 significant bits, so that the product of two is exact."""
    return np.asarray((x.view(np.int64) & (2**27 - 1)) == 0)


class Ivs:
    """An array of intervals. NaN stands for a value that may be undefined, and always spreads.

    Most exact results stay exact, since a wall or a conserved sum leaves no slack.
    """

    __slots__ = ("ends",)

    def __init__(self, ends: Floats) -> None:
        self.ends = ends  # the first axis is low, high

    @staticmethod
    def between(low: Floats, high: Floats) -> "Ivs":
        return Ivs(np.array([low, high], dtype=np.float64))

    @staticmethod
    def exactly(points: Floats) -> "Ivs":
        return Ivs.between(points, points)

    @staticmethod
    def scalar(value: Range | arb | float) -> "Ivs":
        """One interval, as a 1 by 1 array."""
        ends = value if isinstance(value, Range) else Range.of(arb(value))
        return Ivs(np.array(ends if ends.known else (np.nan, np.nan)).reshape(2, 1, 1))

    @staticmethod
    def stack(parts: Sequence["Ivs"], shape: tuple[int, ...]) -> "Ivs":
        result = np.empty((2, len(parts), *shape))
        for i, part in enumerate(parts):
            result[:, i] = part.ends
        return Ivs(result)

    @staticmethod
    def _around(results: Floats, exact: Flags) -> "Ivs":
        slack = np.where(exact, 0.0, abs(results) * EPS + 5e-324)
        return Ivs.between((results - slack).min((0, 1)), (results + slack).max((0, 1)))

    @property
    def lo(self) -> Floats:
        return np.asarray(self.ends[0])

    @property
    def hi(self) -> Floats:
        return np.asarray(self.ends[1])

    @property
    def size(self) -> Floats:
        return np.asarray(abs(self.ends).max(0))

    @property
    def finite(self) -> Flags:
        return np.asarray(np.isfinite(self.ends).all(0))

    def centred(self) -> tuple[Floats, Floats]:
        """Middles and radii."""
        middle = (self.lo + self.hi) / 2
        return middle, np.maximum(self.hi - middle, middle - self.lo) * (1 + 2 * EPS)

    def range(self) -> Range:
        """The hull of them all."""
        hull = Range(float(self.lo.min()), float(self.hi.max()))
        return hull if hull.known else UNKNOWN

    def where(self, defined: Flags) -> "Ivs":
        return Ivs(np.where(defined, self.ends, np.nan))

    def __neg__(self) -> "Ivs":
        return Ivs(-self.ends[::-1])

    def __add__(self, other: "Ivs") -> "Ivs":
        a, b = self.ends, other.ends
        total = a + b
        part = total - a
        error = (a - (total - part)) + (b - part)  # exactly, by Knuth's two-sum
        error[0], error[1] = np.minimum(error[0], 0), np.maximum(error[1], 0)
        return Ivs(np.nextafter(total, total + np.sign(error) * abs(total)))

    def __sub__(self, other: "Ivs") -> "Ivs":
        return self + -other

    def __mul__(self, other: "Ivs") -> "Ivs":
        a, b = self.ends[:, None], other.ends[None]
        products = a * b
        exact = (_short(a) & _short(b) & (abs(products) > TINY)) | (a == 0) | (b == 0)
        return Ivs._around(products, exact | (abs(a) == 1) | (abs(b) == 1))

    def __truediv__(self, other: "Ivs") -> "Ivs":
        a, b = self.ends[:, None], other.where((other.lo > 0) | (other.hi < 0)).ends[None]
        quotients = a / b
        exact = _short(quotients) & _short(b) & (quotients * b == a) & (abs(a) > TINY)
        return Ivs._around(quotients, exact | (a == 0) | (a == b))

    def __abs__(self) -> "Ivs":
        return Ivs.between(np.maximum(np.maximum(self.lo, -self.hi), 0), self.size)

    def __getitem__(self, index: Index | tuple[Index, ...]) -> "Ivs":
        return Ivs(self.ends[(slice(None), *(index if isinstance(index, tuple) else (index,)))])

    def transposed(self) -> "Ivs":
        return Ivs(self.ends.swapaxes(-1, -2))

    def __matmul__(self, other: "Ivs") -> "Ivs":
        (a, da), (b, db) = self.centred(), other.centred()
        middle = a @ b
        radius = pad(abs(a) @ (db + (len(b) + 2) * EPS * abs(b)) + da @ (abs(b) + db))
        return Ivs.exactly(middle) + Ivs.between(-radius, radius)

    def total(self) -> "Ivs":
        """The sum along the array's first axis."""
        ends = self.ends
        while ends.shape[1] > 1:
            half = ends.shape[1] // 2
            pairs = Ivs(ends[:, :half]) + Ivs(ends[:, half : 2 * half])
            ends = np.concatenate([pairs.ends, ends[:, 2 * half :]], axis=1)
        return Ivs(ends[:, 0])
