"""Functions of `s` in [-1, 1], enclosed by polynomials whose coefficients are balls.

A polynomial encloses a function if at each `s` some choice of its coefficients gives its value. So
a uniform error is just more radius in the constant term, and Arb's sums and products carry it
along. Derivatives do not: only the certificate's own curves are differentiated.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from math import comb

from flint import arb, arb_mat, arb_poly, fmpq, fmpq_poly

from .functions import Function
from .intervals import UNIT, ZERO, Interval, total

DEGREE = 11
NULL = arb_poly([])


def add(terms: Iterable[arb_poly]) -> arb_poly:
    return sum(terms, NULL)


def times(a: arb_poly, b: arb_poly) -> arb_poly:
    """The product, with the terms above `DEGREE` moved into the error."""
    product = a * b
    if product.degree() <= DEGREE:
        return product
    return product.truncate(DEGREE + 1) + product.right_shift(DEGREE + 1)(UNIT) * UNIT


def split(p: arb_poly) -> tuple[arb_poly, arb]:
    """An exact polynomial, and a bound on its distance from the function."""
    coefficients = p.coeffs()
    return arb_poly([c.mid() for c in coefficients]), total(c.rad() for c in coefficients)


def compose(function: Function, a: arb_poly, k: int = 0) -> arb_poly:
    """`F(a)`, or `F'(a)` if `k` is 1: Taylor's polynomial with a Lagrange remainder."""
    centre = a[0].mid()
    argument = bound(a).hull(Interval(centre))
    # The remainder takes the range of the offset, which can be far below the sum of its terms.
    reach = (argument - Interval(centre)).magnitude()

    def remainder(n: int) -> arb:
        power = Interval(reach**n, (-reach) ** n, ZERO)
        return (function.over(argument, n + k) * power).ball() * arb(n + 1) ** k

    # Near a singularity it grows with the order, so tubecert's lower order is tried too.
    errors = {n: remainder(n) for n in ((DEGREE + 1, DEGREE - 1) if a.degree() > 0 else (1,))}
    order = min(errors, key=lambda n: errors[n].rad())
    series = arb_poly(function.taylor(centre, order + k))
    result, offset = NULL, a - centre
    for coefficient in reversed((series.derivative() if k else series).coeffs()):
        result = times(result, offset) + coefficient
    return result + errors[order]


@cache
def _basis(degree: int) -> list[arb_poly]:
    rising, falling = fmpq_poly([1, 1]) / 2, fmpq_poly([1, -1]) / 2
    terms = range(degree + 1)
    return [arb_poly(comb(degree, j) * rising**j * falling ** (degree - j)) for j in terms]


def curve(points: Sequence[arb]) -> arb_poly:
    """The polynomial with these Bernstein control points."""
    return add(b * point for b, point in zip(_basis(len(points) - 1), points, strict=True))


@cache
def _conversion(degree: int, piece: int, pieces: int) -> arb_mat:
    """Row `k` holds the Bernstein coefficients of `s^k` on one of some equal pieces of [-1, 1]."""
    s = fmpq_poly([fmpq(2 * piece, pieces) - 1, fmpq(2 * piece + 2, pieces) - 1])
    terms = range(degree + 1)
    rows = [s**k * fmpq_poly([1, 1]) ** (degree - k) for k in terms]
    return arb_mat([[row[j] / comb(degree, j) for j in terms] for row in rows])


def _table(polynomials: Sequence[arb_poly], degree: int) -> arb_mat:
    return arb_mat([[p[k] for k in range(degree + 1)] for p in polynomials])


def bound(p: arb_poly) -> Interval:
    """The range, from Bernstein coefficients, halving up to 5 times around each extreme."""
    if p.degree() <= 0:
        return Interval(p[0])
    degree = max(DEGREE, p.degree())
    row = _table([p], degree)

    def over(piece: int, pieces: int) -> Interval:
        points = (row * _conversion(degree, piece, pieces)).entries()
        hull, ends = Interval(*points), Interval(points[0], points[-1])
        if pieces == 32 or (ends.lo <= hull.lo and hull.hi <= ends.hi):
            return hull
        return over(2 * piece, 2 * pieces).hull(over(2 * piece + 1, 2 * pieces))

    return over(0, 1)


def sup(p: arb_poly) -> arb:
    """An upper bound on the magnitude."""
    return bound(p).magnitude()


def throughout(
    polynomials: Sequence[arb_poly], test: Callable[[list[arb]], bool], halvings: int
) -> bool:
    """Whether the vector of polynomials stays in a convex set, for which `test` is sufficient."""
    degree = max(0, *(p.degree() for p in polynomials))
    table = _table(polynomials, degree)

    def holds(piece: int, pieces: int) -> bool:
        points = (table * _conversion(degree, piece, pieces)).transpose().tolist()
        # A failure is likeliest in the middle, so start there.
        if all(map(test, points[degree // 2 :] + points[: degree // 2])):
            return True
        return pieces < 2**halvings and all(holds(2 * piece + i, 2 * pieces) for i in (0, 1))

    return holds(0, 1)


def nonnegative(p: arb_poly) -> bool:
    return throughout([p], lambda point: point[0] >= 0, halvings=20)
