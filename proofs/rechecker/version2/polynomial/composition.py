"""A function of a model, by Chebyshev interpolation on the range of its argument."""

from functools import cache
from math import inf

from flint import arb, arb_mat, arb_poly, fmpq, fmpz_poly

from ...functions import Function
from ...intervals import Interval, total
from ...verdict import require
from ..rounding import Range, above, pad
from .extremes import enclose
from .models import NOUGHT, Model, add

COUNTS = (2, 3, 4, 5, 6, 8, 10, 12, 16, 22, 30)


def steepest(function: Function, span: Range, k: int) -> float:
    """A bound on `|F^(k)| / k!`. It fails unless `F` is smooth there."""
    return above(function.over(Interval(arb(span.lo), arb(span.hi)), k, 5).magnitude())


@cache
def _nodes(count: int) -> tuple[list[arb], arb_mat]:
    """The Chebyshev points, and the matrix that takes values there to coefficients."""
    angles = [fmpq(2 * j + 1, 2 * count) for j in range(count)]
    rows = [
        [arb.cos_pi_fmpq(k * x) * (2 if k else 1) / count for x in angles] for k in range(count)
    ]
    return [arb.cos_pi_fmpq(x) for x in angles], arb_mat(rows)


def _interpolate(
    function: Function, k: int, middle: float, half: float, tolerance: float
) -> tuple[list[arb], float]:
    """Coefficients for `F^(k)(middle + half x)`, where `k` is 0 or 1, and a bound on the error."""

    def series(x: arb, radius: arb, terms: int) -> list[arb]:
        found = arb_poly(function.taylor(middle + half * x, terms + k))
        found = found.derivative() if k else found
        return [found[j] * (half * radius) ** j for j in range(terms)]

    def missed(p: arb_poly, x: arb, radius: arb, terms: int, goal: float) -> float:
        """The error near `x`, by Taylor's theorem. `p` has fewer terms."""
        near = arb_poly(series(x, radius, terms)) - p(arb_poly([x, radius]))
        head = above(total(abs(c) for c in near.coeffs()))
        ends = Range.of(middle + half * (x - radius), middle + half * (x + radius))
        tail = above(
            steepest(function, ends, terms + k) * (half * radius) ** terms * (terms + 1) ** k
        )
        if head + tail <= goal or (tail <= head and radius <= 1 / 16) or radius <= 2**-10:
            return pad(head + tail)
        return max(missed(p, x + sign * radius / 2, radius / 2, terms, goal) for sign in (-1, 1))

    for count in COUNTS:
        points, matrix = _nodes(count)
        samples = [series(x, arb(1), 1)[0] for x in points]
        coefficients = (matrix * arb_mat(count, 1, samples)).entries()
        goal = tolerance * max(above(abs(x)) for x in samples)
        if count > 2 and all(abs(c) <= goal for c in coefficients[-2:]):
            break
    ends = Range.of(arb(middle) - half, arb(middle) + half)
    error = above(
        2 * steepest(function, ends, count + k) * (arb(half) / 2) ** count * (count + 1) ** k
    )
    if error > goal:  # Lagrange's remainder is loose near a singularity.
        p = sum(
            (arb_poly(fmpz_poly.chebyshev_t(j)) * c for j, c in enumerate(coefficients)), arb_poly()
        )
        error = min(error, missed(p, arb(0), arb(1), count, goal))
    return coefficients, error


def span(a: Model, careful: bool = False) -> Range:
    """The range. It is refined if it comes near 0, where most functions are singular."""
    rough = a.rough_range()
    far = min(abs(rough.lo), abs(rough.hi)) > rough.hi - rough.lo
    return rough if far and not careful else enclose(a, tolerance=3e-3)


def compose(function: Function, a: Model, share: float, k: int = 0) -> Model:
    """`F(a)`, or `F'(a)` if `k` is 1, to about a share of its size."""
    if function.whole is not None and function.whole >= 0:
        result = Model.constant(float(function.whole) ** k)
        for _ in range(function.whole - k):
            result = result.product(a, share)
        return result
    bare = a.with_error(0.0)
    ends = span(bare)
    drift = steepest(function, ends.widen(a.error), k + 1) * (k + 1) * a.error
    if a.mask == 0:
        value = Model.constant(function.taylor(arb(a.mean), k + 1)[k])
        return value.with_error(pad(value.error + drift))
    middle = (ends.lo + ends.hi) / 2
    half = pad(max(ends.hi - middle, middle - ends.lo))
    coefficients, error = _interpolate(function, k, middle, half, share)
    least = share * max(above(abs(c)) for c in coefficients) / 4
    # Clenshaw's recurrence. An error made in a round acts as one in that round's coefficient, and
    # so is not magnified.
    x = (bare - Model.constant(middle)).scaled(1 / arb(half))
    doubled, last, before = x.scaled(2.0), NOUGHT, NOUGHT
    for j, coefficient in reversed(list(enumerate(coefficients))):
        new = add([Model.constant(coefficient), (doubled if j else x).times(last, least), -before])
        error += new.error
        last, before = new.with_error(0.0), last
    require(error + drift < inf, "undefined", f"{function.name} may be infinite")
    return last.with_error(pad(error + drift))
