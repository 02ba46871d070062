"""The period, the jumps and the segments (section 1)."""

from dataclasses import dataclass, field, replace
from functools import cmp_to_key
from itertools import accumulate

from flint import arb

from .exact import Exact
from .expressions import Scope
from .operations import Kind, Op, walk
from .periodicity import nearby_period, repeats
from .reading import Node
from .verdict import RejectionError, require

MAX_EVENTS = 100_000
START = Exact.of(0)
# The new value of every state.
Jump = list[Op]


@dataclass(frozen=True)
class Segment:
    start: arb
    length: arb
    inputs: dict[Op, arb]
    jumps: list[Jump] = field(default_factory=list)


@dataclass(frozen=True)
class _Event:
    """The start of a segment. It has new inputs, or a jump."""

    time: Exact
    inputs: dict[Op, Exact] | None = None
    jump: Jump | None = None


def _rounds(a: Exact, b: Exact) -> bool:
    """Whether one is a rounding of the other. Enclosures in binary64 are wider than ours."""
    return abs(a.ball - b.ball) <= b.ball * 1e-10


class Schedule:
    """How time is divided. `outputs` are the expressions that must repeat, apart from the jumps."""

    def __init__(
        self,
        scope: Scope,
        fields: dict[str, Node],
        states: list[Op],
        inputs: dict[Op, Node],
        outputs: list[Op],
    ) -> None:
        self._scope = scope
        self.horizon = self._duration(fields["horizon"]) if "horizon" in fields else None
        self._stated = stated = self._duration(fields["period"]) if "period" in fields else None
        self._controlled = "control" in fields
        jumps = [item.fields("set", "every", "at") for item in fields["jumps"].items()]
        fields["jumps"].check(len(jumps) <= 100, "limit", "has over 100 jumps")
        timed = any(op.kind == Kind.TIMED for op in walk(outputs))
        self.autonomous = not (self.horizon or self._controlled or jumps or timed)
        self.states_period = stated is not None or self._controlled

        if self._controlled:
            durations = fields["control"].fields("durations pattern")["durations"]
            slots, period = self._slots(durations, inputs)
            if stated is not None:
                agrees = (stated - period).rational == 0 or (not jumps and _rounds(stated, period))
                fields["period"].check(agrees, "period", "is not the sum of the durations")
        else:
            known = self.states_period or self.horizon is not None or self.autonomous
            require(known, "missing-key", "needs a period, a control or a horizon")
            # With no pattern and no jump, nothing is repeated up to a horizon.
            repeated = stated if jumps or self.horizon is None else None
            slots, period = [_Event(START, {})], repeated or self.horizon or Exact.of(1)

        events = list(slots)
        for members in jumps:
            jump = self._jump(members["set"], states)
            outputs = outputs + jump
            events += [_Event(time, None, jump) for time in self._times(members, period)]
            require(len(events) <= MAX_EVENTS, "limit", "has over 100,000 segments and jumps")
        events.sort(key=cmp_to_key(lambda a, b: a.time.compare(b.time)))

        if self.horizon is not None:
            self.period = self.horizon.ball
            self.segments = _segments(_unroll(events, period, self.horizon), self.horizon)
            return
        self.period, self.segments = period.ball, _segments(events, period)
        values = [slot.inputs or {} for slot in slots]
        if not repeats(outputs, period, values):
            other = stated if self._controlled else nearby_period(outputs, period)
            if jumps or not (other and _rounds(other, period) and repeats(outputs, other, values)):
                raise RejectionError("periodic", "is not shown to repeat with its period")
            last = self.segments[-1]
            length = last.length.union(other.ball - last.start)
            require(length > 0, "period", "leaves no time for the last slot")
            self.period = self.period.union(other.ball)
            self.segments[-1] = replace(last, length=length)

    def _duration(self, node: Node) -> Exact:
        duration = self._scope.exact(node)
        node.check(duration.ball > 0, "sign", "is not above 0")
        return duration

    def _slots(self, durations: Node, inputs: dict[Op, Node]) -> tuple[list[_Event], Exact]:
        """The slots, merged, and their total length."""
        lengths = [self._duration(item) for item in durations.some(MAX_EVENTS)]
        columns = {op: values.items(len(lengths)) for op, values in inputs.items()}
        starts = list(accumulate(lengths, initial=START))
        slots = [
            _Event(starts[i], {op: self._scope.exact(c[i]) for op, c in columns.items()})
            for i in range(len(lengths))
            if i == 0 or any(c[i].text() != c[i - 1].text() for c in columns.values())
        ]
        return slots, starts[-1]

    def _jump(self, node: Node, states: list[Op]) -> Jump:
        node.some()
        names = {state.operator for state in states}
        new: dict[str, Op] = {}
        for name, value in node.named("value"):
            value.check(name in names, "unknown-name", f"{name!r} is not a state")
            value.check(name not in new, "repeated-name", f"{name!r} is set twice")
            new[name] = self._scope.parse(value)
        return [new.get(state.operator, state) for state in states]

    def _times(self, jump: dict[str, Node], period: Exact) -> list[Exact]:
        """The times of one jump that come before the end of the period."""
        listed = jump["at"].items()
        jump["at"].check(bool(listed) != ("every" in jump), "jump", "needs one of at and every")
        if "every" in jump:
            gap = self._duration(jump["every"])
            ratio = period / gap
            divides = ratio.whole is not None or not self.states_period
            jump["every"].check(divides, "jump", "is not shown to divide the period")
            jump["every"].check(ratio.ball <= MAX_EVENTS, "limit", "comes over 100,000 times")
            times = [gap * Exact.of(k) for k in range(int(float(ratio.ball)) + 2)]
        else:
            times = sorted(map(self._scope.exact, listed), key=cmp_to_key(Exact.compare))
            early = times[-1].compare(period) < 0 if self.states_period else True
            jump["at"].check(times[0].compare(START) >= 0 and early, "jump", "is not in the period")
            distinct = all(map(Exact.compare, times, times[1:]))
            jump["at"].check(distinct, "jump", "has a time twice")
        return [time for time in times if time.compare(period) < 0]


def _unroll(events: list[_Event], period: Exact, horizon: Exact) -> list[_Event]:
    result: list[_Event] = []
    offset = START
    while True:
        for event in events:
            time = offset + event.time
            if time.compare(horizon) >= 0:
                return result
            result.append(replace(event, time=time))
        require(len(result) <= MAX_EVENTS, "limit", "has over 100,000 segments and jumps")
        offset += period


def _segments(events: list[_Event], end: Exact) -> list[Segment]:
    """The events are in order, and at one time the inputs come first."""
    segments: list[Segment] = []
    inputs: dict[Op, arb] = {}
    jumps: list[Jump] = []
    for event, until in zip(events, [*(event.time for event in events[1:]), end], strict=True):
        if event.inputs is not None:
            inputs = {op: value.ball for op, value in event.inputs.items()}
        if event.jump is not None:
            jumps.append(event.jump)
        if event.time.compare(until) < 0:
            segments.append(Segment(event.time.ball, (until - event.time).ball, inputs, jumps))
            jumps = []
    return segments
