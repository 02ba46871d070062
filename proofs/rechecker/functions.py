"""The functions of one argument, each given once, as a power series."""

from collections.abc import Callable
from dataclasses import dataclass

from flint import arb, arb_series

from .exact import Exact
from .intervals import ONE, Interval
from .verdict import RejectionError

HALVINGS = 9


@dataclass(frozen=True)
class Function:
    """`series` is given a ball plus the variable. It is NaN unless `F` is smooth on that ball."""

    name: str
    series: Callable[[arb_series], arb_series]
    whole: int | None = None  # the exponent of a whole power
    exponent: Exact | None = None  # that of any other power

    def _expand(self, x: arb, terms: int) -> list[arb] | None:
        # With one term alone, a function would count as smooth wherever it has a value.
        series = self.series(arb_series([x, ONE], prec=max(terms, 2)))
        coefficients = [series[k] for k in range(max(terms, 2))]
        return coefficients if x.is_finite() and all(c.is_finite() for c in coefficients) else None

    def _undefined(self, x: arb) -> RejectionError:
        return RejectionError("undefined", f"{self.name} may not be smooth near {float(x):.6g}")

    def taylor(self, x: arb, terms: int) -> list[arb]:
        """`F^(k)(x) / k!` for each `k < terms`."""
        coefficients = self._expand(x, terms)
        if coefficients is None:
            raise self._undefined(x)
        return coefficients[:terms]

    def over(self, x: Interval, k: int, halvings: int = HALVINGS) -> Interval:
        """The range of `F^(k) / k!`, by halving `x` into pieces on which that is monotone."""
        ball = x.ball()
        coefficients = self._expand(ball, k + 2)
        if coefficients is not None:
            slope = coefficients[k + 1] * (k + 1)
            if slope >= 0 or slope <= 0:
                return Interval(self.taylor(x.lo, k + 1)[k], self.taylor(x.hi, k + 1)[k])
            if halvings <= 0:
                return Interval(self.taylor(ball.mid(), k + 1)[k] + slope * (ball - ball.mid()))
        elif halvings <= -60:  # Halve further beside a singularity, but not for ever.
            raise self._undefined(ball)
        low, high = Interval(x.lo, ball.mid()), Interval(ball.mid(), x.hi)
        return self.over(low, k, halvings - 1).hull(self.over(high, k, halvings - 1))


def _tanh(x: arb_series) -> arb_series:
    """Arb has no series for it. Each round of Picard's iteration for y' = 1 - y^2 adds a term."""
    y = arb_series([x[0].tanh()], prec=1)
    for _ in range(x.prec - 1):
        y = ((1 - y * y) * x.derivative()).integral() + x[0].tanh()
    return y


def whole_power(k: int) -> Function:
    return Function(f"the power {k}", lambda x: x**k if k >= 0 else x.inv() ** -k, whole=k)


def real_power(exponent: Exact, name: str = "a fractional power") -> Function:
    def binomial(x: arb_series) -> arb_series:
        """Each term is a product. Arb's own recurrences cancel, and are loose near 0."""
        terms = [(x[0].log() * exponent.ball).exp()]
        for k in range(1, x.prec):
            terms.append(terms[-1] * (exponent.ball - (k - 1)) / k / x[0])
        return arb_series(terms, prec=x.prec)

    return Function(name, binomial, exponent=exponent)


RECIPROCAL = Function("a quotient", arb_series.inv)
FUNCTIONS = {
    "sqrt": real_power(Exact.of(0.5), "sqrt"),
    "exp": Function("exp", arb_series.exp),
    "ln": Function("ln", arb_series.log),
    "sin": Function("sin", arb_series.sin),
    "cos": Function("cos", arb_series.cos),
    "tan": Function("tan", arb_series.tan),
    "tanh": Function("tanh", _tanh),
    "atan": Function("atan", arb_series.atan),
}
FUNCTIONS["log"] = FUNCTIONS["ln"]
