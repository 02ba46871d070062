"""Intervals with exact ends, for wide ranges, whose products Arb's balls would overestimate."""

from collections.abc import Callable, Iterable

from flint import arb

from .verdict import RejectionError

ZERO, ONE, UNIT = arb(0), arb(1), arb(0, 1)


def total(terms: Iterable[arb]) -> arb:
    return sum(terms, ZERO)


def root(x: arb) -> arb:
    """An upper bound on the square root of a quantity in `x` that cannot be negative."""
    return x.upper().max(ZERO).sqrt().upper()


def norm(vector: Iterable[arb]) -> arb:
    """An upper bound on the Euclidean norm."""
    return root(total(x.abs_upper() ** 2 for x in vector))


class Interval:
    """The hull of some balls. It is never empty, unbounded or NaN."""

    __slots__ = ("hi", "lo")

    def __init__(self, *balls: arb) -> None:
        if not all(map(arb.is_finite, balls)):
            raise RejectionError("undefined", "a value may be undefined or infinite")
        self.lo, self.hi = min(map(arb.lower, balls)), max(map(arb.upper, balls))

    def __add__(self, other: "Interval") -> "Interval":
        return Interval(self.lo + other.lo, self.hi + other.hi)

    def __neg__(self) -> "Interval":
        return Interval(-self.hi, -self.lo)

    def __sub__(self, other: "Interval") -> "Interval":
        return Interval(self.lo - other.hi, self.hi - other.lo)

    def __mul__(self, other: "Interval") -> "Interval":
        a, b, c, d = self.lo, self.hi, other.lo, other.hi
        return Interval(a * c, a * d, b * c, b * d)

    def __truediv__(self, other: "Interval") -> "Interval":
        if not (other.lo > 0 or other.hi < 0):
            raise RejectionError("undefined", "a divisor may be 0")
        return self * Interval(1 / other.lo, 1 / other.hi)

    def hull(self, other: "Interval") -> "Interval":
        return Interval(self.lo, self.hi, other.lo, other.hi)

    def ball(self) -> arb:
        return self.lo.union(self.hi)

    def magnitude(self) -> arb:
        return self.hi.max(-self.lo).upper()

    def __reduce__(self) -> tuple[Callable[..., "Interval"], tuple[tuple[int, int], ...]]:
        """Arb's numbers cannot be pickled, so an interval leaves a worker as four integers."""
        return _unpickle, tuple((int(m), int(e)) for m, e in (self.lo.man_exp(), self.hi.man_exp()))


def _unpickle(*ends: tuple[int, int]) -> Interval:
    return Interval(*map(arb, ends))


def within(radius: arb) -> Interval:
    return Interval(-radius, radius)


NOTHING, HALF = Interval(ZERO), Interval(arb(0.5))
