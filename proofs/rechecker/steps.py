"""What a step has under either rule, and how steps divide time (section 3)."""

from dataclasses import dataclass

from flint import arb, arb_poly

from .intervals import ZERO
from .problem import Problem
from .reading import Node
from .schedule import Segment
from .sections import MovingShape, Section


@dataclass(frozen=True)
class Span:
    segment: Segment
    start: arb  # modulo the period
    length: arb
    period: int  # counted from 0
    ends_period: bool


@dataclass(frozen=True)
class Rate:
    value: arb
    weights: list[arb]

    @staticmethod
    def read(node: Node, problem: Problem) -> "Rate":
        rate = node.fields("value weights")
        return Rate(rate["value"].number(), rate["weights"].weights(1 + len(problem.nonlinear)))


@dataclass(frozen=True)
class Sweep:
    """The section during a step: `c`, `C_j` and `Q`, as polynomials in `s`."""

    centre: list[arb_poly]
    shifts: list[list[arb_poly]]
    shape: MovingShape

    def at(self, s: int) -> Section:
        return Section(
            [p(s) for p in self.centre],
            [[p(s) for p in shift] for shift in self.shifts],
            [[p(s) for p in row] for row in self.shape],
        )


def spans(problem: Problem, periods: Node, nodes: list[Node]) -> list[Span]:
    """Read the spans of a tube's steps, which must cover its periods in order and with no gap."""
    result = []
    period, index, reached = 0, 0, ZERO
    for node in nodes:
        number, first, last = node.items(3)
        start, end = first.number(), last.number()
        follows = number.integer() == index and start == reached
        node.check(follows, "span", f"should start in segment {index} at {float(reached)}")
        node.check(start < end <= 1, "span", "should have from < to <= 1")
        segment = problem.segments[index]
        index, reached = (index + 1, ZERO) if end == 1 else (index, end)
        ends = index == len(problem.segments)
        time = segment.start + start * segment.length
        result.append(Span(segment, time, (end - start) * segment.length, period, ends))
        if ends:
            period, index = period + 1, 0
    complete = period == periods.integer(1) and index == 0 and reached == 0
    periods.check(complete, "span", "the last step does not end the last period")
    return result
