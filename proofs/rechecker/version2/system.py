"""The problem as an argument sees it: scaled, in a cell, and perhaps in other coordinates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from flint import arb

from ..expressions import Scope
from ..intervals import ZERO, total
from ..operations import Op
from ..problem import Bound, Spread
from ..schedule import Segment
from .rounding import UNKNOWN, Range


def extent(spread: Spread) -> Range:
    return Range.of(spread.low.ball, spread.high.ball)


@dataclass(frozen=True)
class System:
    scope: Scope
    states: list[Op]
    derivatives: list[Op]
    unknowns: dict[Op, Spread]
    ball: dict[Op, Spread]
    box: dict[Op, Spread]
    starts_in_ball: bool
    initial: list[Spread]
    segments: list[Segment]
    period: arb  # the horizon, if there is one
    has_horizon: bool
    autonomous: bool
    safe: list[Bound]
    target: list[Bound]
    objective: Op | dict[int, arb] | None
    workers: int
    # Operations that cancelled out of the derivatives, and must still be Lipschitz.
    guards: list[Op] = field(default_factory=list)
    # Advice: a state's range need be refined only until it is on one side of each of its marks.
    marks: Mapping[Op, list[float]] = field(default_factory=dict)
    # Under `recast`, the derivatives and segments with the operation lists that it lays down.
    listed: tuple[list[Op], list[Segment]] | None = None

    def as_listed(self) -> "System":
        """The same system, for a proof that refers to its operations by position."""
        if self.listed is None:
            return self
        return replace(self, derivatives=self.listed[0], segments=self.listed[1], guards=[])

    @property
    def n(self) -> int:
        return len(self.states)

    @property
    def quantities(self) -> list[Op]:
        """The states, the `safe` quantities and the `target` quantities."""
        return self.states + [bound.op for bound in self.safe + self.target]

    @property
    def uncertain(self) -> dict[Op, Spread]:
        return self.unknowns | self.ball | self.box

    def leaves(self, states: Sequence[Range], segment: Segment, time: Range) -> dict[Op, Range]:
        """The range of every leaf."""
        ranges = {op: extent(spread) for op, spread in self.uncertain.items()}
        ranges |= {op: Range.of(value) for op, value in segment.inputs.items()}
        return ranges | dict(zip(self.states, states, strict=True)) | {self.scope.time: time}

    def distance(self, states: Sequence[Range]) -> Range:
        """The distance from the points of a box to the goals of a `reach`."""
        if not isinstance(self.objective, dict) or not all(states[i].known for i in self.objective):
            return UNKNOWN
        offsets = [(states[i].lo - x, states[i].hi - x) for i, x in self.objective.items()]
        least = total(low.max(-high).lower().max(ZERO) ** 2 for low, high in offsets)
        most = total(high.max(-low).upper() ** 2 for low, high in offsets)
        return Range.of(least.sqrt(), most.sqrt())


def during(segment: Segment, first: float, last: float) -> Range:
    """The times between two fractions of a segment."""
    return Range.of(segment.start + segment.length * first, segment.start + segment.length * last)
