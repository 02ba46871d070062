"""Add up the mean of the objective over the steps of a route (section 7)."""

from dataclasses import dataclass, replace
from math import sqrt

from flint import arb

from ...intervals import ZERO
from ..rounding import Range, above
from .models import NOUGHT, Model, halving
from .steps import Mean


@dataclass(frozen=True)
class Total:
    """Two bounds on a sum of shares of means. One follows the symbols, and one is of plain ranges.

    By Cauchy and Schwarz, `(sum h sqrt(q))^2 <= (sum h z) (sum h q / z)` for any `z` above 0.
    """

    centre: Model = NOUGHT
    squares: Model = NOUGHT
    widths: arb = ZERO
    rest: arb = ZERO
    low: arb = ZERO
    high: arb = ZERO

    def plus(self, share: arb, mean: Mean | None, plain: Range) -> "Total":
        """`plain` is a known range for the same mean."""
        if mean is None or mean.rest > plain.hi - plain.lo:
            mean = Mean(Model.constant(arb(plain.lo).union(plain.hi)), NOUGHT, 0.0)
        z = sqrt(max(mean.square.mean, mean.square.size / 4))
        return Total(
            self.centre + mean.centre.scaled(share),
            self.squares + mean.square.scaled(share / z),
            self.widths + share * z,
            self.rest + share * mean.rest,
            self.low + share * plain.lo,
            self.high + share * plain.hi,
        )

    def half(self, variable: int, sign: int) -> "Total":
        centre, squares = (x.mapped(variable, halving(sign)) for x in (self.centre, self.squares))
        return replace(self, centre=centre, squares=squares)

    def range(self, ball: list[int]) -> Range:
        whole = Mean(self.centre, self.squares.scaled(self.widths), above(self.rest))
        return whole.range(ball).meet(Range.of(self.low, self.high))
