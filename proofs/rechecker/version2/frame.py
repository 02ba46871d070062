"""The scale, the requirements and the claim (sections 2, 5, 6 and 7)."""

from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf, isfinite

import numpy as np
from flint import arb

from ..intervals import norm
from ..problem import Bound, Problem
from ..reading import Node
from ..verdict import RejectionError, require
from .arguments import establish
from .findings import Findings, Slab, complete, ends
from .rounding import Range, above, below
from .system import System


def check(problem: Problem, claim: Node, proof: Node, workers: int) -> None:
    members = proof.fields("scale argument")
    scale = _scale(problem, members["scale"])
    system = _system(problem, scale, workers)
    stated = Claim.read(problem, claim)
    marks = {
        state: [end for _, box in stated.boxes.values() for end in box[i]]
        for i, state in enumerate(system.states)
    }
    # Overflow and undefined operations give values that fail every check.
    with np.errstate(all="ignore"):
        found = establish(replace(system, marks=marks), members["argument"])
        try:
            stated.judge(problem, system, scale, found)
        except RejectionError:
            # Ranges that were refined only as far as the claim asks can be too loose for a fence.
            stated.judge(problem, system, scale, establish(system, members["argument"]))


def _scale(problem: Problem, node: Node) -> float:
    scale, schedule = float(node.positive()), problem.schedule
    if not schedule.autonomous or (schedule.states_period and problem.objective is not None):
        node.check(scale == 1, "scale", "must be 1 for this problem")
    elif schedule.states_period:
        whole = scale.is_integer() and scale <= 2**24
        fits = whole or scale in [2.0**-k for k in range(1, 25)]
        node.check(fits, "scale", "is neither a whole number nor 2^-k, up to 2^24")
    return scale


def _system(problem: Problem, scale: float, workers: int) -> System:
    return System(
        problem.scope,
        problem.states,
        problem.derivatives,
        problem.unknowns,
        problem.ball,
        problem.box,
        problem.starts_in_ball,
        problem.initial,
        [replace(segment, length=segment.length * scale) for segment in problem.segments],
        problem.period * scale,
        problem.schedule.horizon is not None,
        problem.schedule.autonomous,
        problem.safe,
        problem.target,
        problem.objective,
        workers,
    )


def _require(problem: Problem, system: System, found: Findings) -> None:
    """Section 5."""
    for state, always, late in zip(system.states, found.always, found.late, strict=False):
        require(always.known and late.known, "unbounded", f"{state.operator!r} has no range")
    for holds, (k, bound, side) in zip(found.safe, ends(system.safe, system.n), strict=True):
        message = f"its {('low', 'high')[side]} end is not shown to hold"
        require(holds and found.always[k].known, "safe", message, bound.place)
    targets = ends(system.target, len(found.always))
    for time, (k, bound, side) in zip(found.target, targets, strict=True):
        message = f"its {('low', 'high')[side]} end is not shown to hold"
        holds = time == 0 if system.has_horizon else time < inf
        require(holds and found.late[k].known, "target", message, bound.place)
        in_time = problem.settle_by is None or arb(time) <= problem.settle_by
        require(in_time, "settle-by", f"{message} by settle_by", bound.place)
    bounded = system.objective is None or all(x.known for x in found.objective)
    require(bounded, "objective", "the objective has no range")
    if not (system.has_horizon or problem.bounds_only):
        converges = found.convergence is not None and all(map(isfinite, found.convergence.gaps))
        require(converges, "convergence", "the argument does not show convergence")


def _cut(system: System, ranges: list[Range], bounds: list[Bound]) -> list[Range]:
    cut = dict(zip(system.states, ranges, strict=False))
    for bound in (bound for bound in bounds if bound.op in cut):
        low = -inf if bound.low is None else below(bound.low)
        cut[bound.op] = cut[bound.op].meet(
            Range(low, inf if bound.high is None else above(bound.high))
        )
    return list(cut.values())


def _half_diagonal(box: list[Range]) -> float:
    return above(norm(arb(x.hi) - x.lo for x in box) / 2)


def _slab_radius(slabs: list[Slab]) -> float:
    segments: dict[int, list[Slab]] = {}
    for slab in slabs:
        if slab.first < slab.last:
            segments.setdefault(slab.segment, []).append(slab)
    radii = []
    for some in segments.values():
        for first, last in pairwise(sorted({x for slab in some for x in (slab.first, slab.last)})):
            boxes = [slab.box for slab in some if slab.first <= first and last <= slab.last]
            radii.append(_half_diagonal([*map(Range.around, zip(*boxes, strict=True))]))
    return max(radii, default=inf)


@dataclass(frozen=True)
class Claim:
    """The claim, once its form is checked."""

    figures: dict[str, Node]
    boxes: dict[str, tuple[Node, list[Range]]]
    objective: list[tuple[Node, Range]]

    @staticmethod
    def read(problem: Problem, node: Node) -> "Claim":
        numbers = "periods entry_time radius contraction objective"
        members = node.fields("range", numbers, "cycle_range final_range")
        present = {key for key, value in members.items() if value.value != [] or key in numbers}
        horizon = problem.schedule.horizon is not None
        wanted = {
            "range",
            *(["final_range"] if horizon else ["periods", "entry_time", "cycle_range"]),
        }
        wanted |= set() if horizon or problem.bounds_only else {"radius", "contraction"}
        wanted |= set() if problem.objective is None else {"objective"}
        node.check(present == wanted, "claim-keys", f"needs exactly {', '.join(sorted(wanted))}")
        boxes = {}
        for key in ("range", "final_range" if horizon else "cycle_range"):
            entries = members[key].named("range")
            in_order = [name for name, _ in entries] == [x.operator for x in problem.states]
            members[key].check(in_order, "claim-names", "does not name every state, in order")
            boxes[key] = members[key], [Range(*pair.reals(2)) for _, pair in entries]
        objective = []
        if "objective" in wanted:
            parts = members["objective"].fields("", "first_period cycle horizon")
            keys = ["horizon"] if horizon else ["first_period", "cycle"]
            matches = set(parts) == set(keys)
            members["objective"].check(matches, "claim-keys", f"needs exactly {', '.join(keys)}")
            objective = [(parts[key], Range(*parts[key].reals(2))) for key in keys]
        return Claim(members, boxes, objective)

    def judge(self, problem: Problem, system: System, scale: float, found: Findings) -> None:
        found = complete(system, found)
        _require(problem, system, found)
        always = _cut(system, found.always, system.safe)
        late = _cut(system, found.late, system.safe + system.target)
        for (key, (node, box)), derived in zip(self.boxes.items(), (always, late), strict=True):
            for item, claimed, shown in zip(node.items(), box, derived, strict=True):
                holds = claimed.lo <= shown.lo and shown.hi <= claimed.hi
                item.check(holds, f"claim-{key.replace('_', '-')}", f"does not hold {list(shown)}")
        for (node, claimed), shown in zip(self.objective, found.objective, strict=False):
            holds = claimed.lo <= shown.lo and shown.hi <= claimed.hi
            node.check(holds, "claim-objective", f"does not hold {list(shown)}")
        if system.has_horizon:
            return
        scale = scale if problem.schedule.states_period else 1.0
        node, periods = self.figures["periods"], found.periods * max(1, int(scale))
        node.check(node.integer(0, 2**53) == periods, "claim-periods", f"is not {periods}")
        self._at_least("entry_time", max([found.entry(system), *found.target]))
        if found.convergence is not None and not problem.bounds_only:
            node = self.figures["contraction"]
            node.check(node.real() < 1, "contraction", "is not below 1")
            laps = max(1, int(1 / scale))
            self._at_least("contraction", above(arb(found.convergence.contraction) ** laps))
            radii = found.convergence.radius, _slab_radius(found.convergence.slabs)
            self._at_least("radius", min(*radii, _half_diagonal(late)))

    def _at_least(self, key: str, derived: float) -> None:
        node = self.figures[key]
        node.check(node.real() >= derived, f"claim-{key.replace('_', '-')}", f"is below {derived}")
