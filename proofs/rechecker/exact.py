"""Constants in exact form (section 1, "Exact times")."""

from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from math import floor

from flint import arb, fmpq, fmpz

from .verdict import require

# A product of powers. A base is "pi", a prime with an exponent in (0, 1), or an opaque constant.
Term = frozenset[tuple[Hashable, Fraction]]
Sum = frozenset[tuple[Term, Fraction]]
UNITY: Term = frozenset()
ONE_SUM: Sum = frozenset({(UNITY, Fraction(1))})
MAX_TERMS, MAX_BITS = 60, 12_800


def _collect(terms: list[tuple[Term, Fraction]]) -> Sum:
    totals: dict[Term, Fraction] = {}
    for term, factor in terms:
        totals[term] = totals.get(term, Fraction(0)) + factor
    return frozenset(item for item in totals.items() if item[1])


def _term(powers: list[tuple[Hashable, Fraction]], factor: Fraction) -> tuple[Term, Fraction]:
    totals: dict[Hashable, Fraction] = {}
    for base, exponent in powers:
        totals[base] = totals.get(base, Fraction(0)) + exponent
    for base, exponent in totals.items():
        if isinstance(base, int):
            factor *= Fraction(base) ** floor(exponent)
            totals[base] = exponent % 1
    return frozenset(item for item in totals.items() if item[1]), factor


def _product(a: Sum, b: Sum) -> Sum:
    return _collect([_term([*s, *t], x * y) for s, x in a for t, y in b])


@dataclass(frozen=True, eq=False)
class Exact:
    """A quotient of two sums, and a ball around its value."""

    above: Sum
    below: Sum
    ball: arb

    @staticmethod
    def of(value: Fraction | float) -> "Exact":
        value = Fraction(value)
        ball = arb(fmpq(value.numerator, value.denominator))
        return Exact(_collect([(UNITY, value)]), ONE_SUM, ball)

    @staticmethod
    def opaque(name: Hashable, ball: arb) -> "Exact":
        """A constant of which it is known only that it equals those of the same name."""
        if ball.is_exact() and (ball == 0 or 1e-300 < abs(ball) < 1e300):
            mantissa, exponent = ball.man_exp()
            return Exact.of(int(mantissa) * Fraction(2) ** int(exponent))
        return Exact(frozenset({(frozenset({(name, Fraction(1))}), Fraction(1))}), ONE_SUM, ball)

    @staticmethod
    def _quotient(above: Sum, below: Sum, ball: arb) -> "Exact":
        if not above:
            return Exact.of(0)
        if len(below) == 1 and below != ONE_SUM:
            ((term, factor),) = below
            inverse = _term([(base, -k) for base, k in term], 1 / factor)
            above, below = _product(above, frozenset({inverse})), ONE_SUM
        elif len(below) > 1 and dict(above).keys() == dict(below).keys():
            ratios = {factor / dict(below)[term] for term, factor in above}
            if len(ratios) == 1:
                return Exact.of(ratios.pop())
        numbers = [x for term, factor in (*above, *below) for x in (factor, *dict(term).values())]
        bits = sum(x.numerator.bit_length() + x.denominator.bit_length() for x in numbers)
        if len(above) + len(below) > MAX_TERMS or bits > MAX_BITS:
            return Exact.opaque(object(), ball)
        result = Exact(above, below, ball)
        return result if result.rational is None else Exact.of(result.rational)

    @property
    def key(self) -> tuple[Sum, Sum]:
        return self.above, self.below

    @property
    def rational(self) -> Fraction | None:
        if self.below != ONE_SUM or any(term for term, _ in self.above):
            return None
        return sum((factor for _, factor in self.above), Fraction(0))

    @property
    def whole(self) -> int | None:
        value = self.rational
        return value.numerator if value is not None and value.denominator == 1 else None

    def __add__(self, other: "Exact") -> "Exact":
        ball = self.ball + other.ball
        if self.below == other.below:
            return Exact._quotient(_collect([*self.above, *other.above]), self.below, ball)
        terms = [*_product(self.above, other.below), *_product(other.above, self.below)]
        return Exact._quotient(_collect(terms), _product(self.below, other.below), ball)

    def __neg__(self) -> "Exact":
        return Exact(frozenset((term, -x) for term, x in self.above), self.below, -self.ball)

    def __sub__(self, other: "Exact") -> "Exact":
        return self + -other

    def __mul__(self, other: "Exact") -> "Exact":
        above, below = _product(self.above, other.above), _product(self.below, other.below)
        return Exact._quotient(above, below, self.ball * other.ball)

    def __truediv__(self, other: "Exact") -> "Exact":
        require(other.ball > 0 or other.ball < 0, "undefined", "a divisor may be 0")
        return self * Exact(other.below, other.above, 1 / other.ball)

    def power(self, exponent: Fraction) -> "Exact | None":
        """A power that is known to be defined, if it has an exact form."""
        if abs(exponent) > 1000:
            return None
        if exponent.denominator == 1:
            result = Exact.of(1)
            for digit in f"{abs(exponent.numerator):b}":
                result = result * result * (self if digit == "1" else Exact.of(1))
            return result if exponent >= 0 else Exact.of(1) / result
        if len(self.above) != 1 or self.below != ONE_SUM:
            return None
        ((term, factor),) = self.above
        positive = factor > 0 and all(base == "pi" or isinstance(base, int) for base, _ in term)
        if not positive or max(factor.numerator, factor.denominator) > 2**80:
            return None
        powers = list(term)
        for number, sign in ((factor.numerator, 1), (factor.denominator, -1)):
            powers += [(int(prime), Fraction(sign * k)) for prime, k in fmpz(number).factor()]
        root = _term([(base, k * exponent) for base, k in powers], Fraction(1))
        return Exact._quotient(frozenset({root}), ONE_SUM, self.ball ** Exact.of(exponent).ball)

    def at_most(self, other: "Exact") -> bool:
        """Whether it is shown to be no greater."""
        return self.ball <= other.ball or (other - self).ball >= 0

    def compare(self, other: "Exact") -> int:
        """The sign of the difference, which must be decided."""
        gap = self.ball - other.ball
        gap = gap if gap > 0 or gap < 0 else (self - other).ball
        require(gap > 0 or gap < 0 or gap == 0, "times", "two times cannot be put in order")
        return int(gap > 0) - int(gap < 0)


PI = Exact.opaque("pi", arb.pi())
