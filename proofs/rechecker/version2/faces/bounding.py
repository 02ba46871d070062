"""Upper bounds on many functions over one region, by branch and bound (section 8)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf

import numpy as np

from ...operations import Op
from ..evaluation import RAMP, Program
from ..rounding import EPS, Flags, Floats, Indices, Ivs, Range, pad
from .regions import POWERS, Region
from .simplex import multipliers

BATCH, MAX_BOXES, MAX_DEPTH = 512, 400_000, 200


@dataclass(frozen=True)
class Task:
    """A function to bound: a sum of multiples of the outputs and, last, of 1."""

    weights: Ivs  # by power of `s`, and output
    label: str = ""
    goal: float = 0.0
    within: Mapping[int, Range] = field(default_factory=dict)  # narrower ranges of some variables
    active: int = -1  # a face that the points lie on


def weights(count: int, factors: Mapping[int, float]) -> Ivs:
    """Constant multiples of `count` outputs. Position -1 is for 1."""
    table = np.zeros((POWERS, count + 1))
    table[0, list(factors)] = list(factors.values())
    return Ivs.exactly(table)


@dataclass(frozen=True)
class Question:
    region: Region
    program: Program
    fixed: Mapping[Op, Ivs]  # the other leaves
    clock: tuple[Op, Ivs, Ivs]  # `t`, its value at `s = 0`, and its slope

    def prove(self, tasks: list[Task]) -> list[float]:
        """For each task a bound that meets its goal, or infinity if none is found."""
        return _Search(self, tasks).run(None)

    def failures(self, tasks: list[Task]) -> list[Task]:
        return [task for task, found in zip(tasks, self.prove(tasks), strict=True) if found == inf]

    def maxima(self, tasks: list[Task], share: float) -> list[float]:
        """Bounds to within about a share of each function's plain enclosure, or infinity."""
        return _Search(self, tasks).run(share)


@dataclass(frozen=True)
class _Estimate:
    """What is known of the function on each box."""

    upper: Floats
    reached: Floats  # a guess at a value that it takes
    width: Floats  # of the plain enclosure
    variable: Indices  # the one to halve


def _horner(table: Ivs, s: Ivs) -> Ivs:
    value = table[-1]
    for power in reversed(range(len(table.lo) - 1)):
        value = value * s + table[power]
    return value


class _Search:
    def __init__(self, question: Question, tasks: list[Task]) -> None:
        self.question, self.region, self.tasks = question, question.region, tasks
        self.active = np.array([task.active for task in tasks], dtype=np.int64)
        region = question.region
        needed = set(question.program.ops)
        self.used = np.array([op in needed for op in region.variables] + [True])
        self.extents = np.array([x.hi - x.lo for x in region.box]) + 1e-300

    def run(self, share: float | None) -> list[float]:
        tasks = self.tasks
        if not tasks:
            return []
        table = np.stack([task.weights.ends for task in tasks], axis=-1)
        powers = 1 + int(np.flatnonzero(table.any((0, 2, 3))).max(initial=0))
        self.table = Ivs(table[:, :powers])  # by power, output and task
        orders = np.arange(1.0, powers)[:, None, None]
        self.slopes = self.table[1:] * Ivs.exactly(orders) if powers > 1 else None
        starts = [
            [x.meet(t.within.get(i, x)) for i, x in enumerate(self.region.box)] for t in tasks
        ]
        ends = np.moveaxis(np.array(starts, dtype=np.float64), -1, 0)
        owners = (~(ends[0] > ends[1]).any(1)).nonzero()[0]
        ends, depths, urgency = ends[:, owners], np.zeros_like(owners), np.full(len(owners), inf)
        goals = np.array([task.goal if share is None else -inf for task in tasks])
        found, margins = np.full(len(tasks), -inf), np.full(len(tasks), np.nan)
        spent = np.zeros(len(tasks))
        while len(owners):
            order = np.argsort(-urgency, kind="stable")
            now, later = order[:BATCH], order[BATCH:]
            boxes, k = self._narrow(Ivs(ends[:, now]), owners[now])
            owner, depth = owners[now][k], depths[now][k]
            ends, owners, depths, urgency = (
                ends[:, later],
                owners[later],
                depths[later],
                urgency[later],
            )
            if not len(owner):
                continue
            estimate = self._estimate(boxes, owner)
            upper = estimate.upper
            spent += np.bincount(owner, minlength=len(tasks))
            if share is None:
                lost = (
                    (estimate.reached > goals[owner])
                    | (depth > MAX_DEPTH)
                    | (spent[owner] > MAX_BOXES)
                )
                done = (upper <= goals[owner]) & (upper < inf)
            else:
                first = np.isnan(margins[owner])
                np.fmax.at(margins, owner[first], share * estimate.width[first])
                np.fmax.at(goals, owner, estimate.reached + margins[owner])
                done = (upper < inf) & ((upper <= goals[owner]) | (spent[owner] > 600))
                lost = (depth > MAX_DEPTH) | (spent[owner] > 5000)
            np.maximum.at(found, owner[done], upper[done])
            found[owner[lost & ~done]] = inf
            k = (~done).nonzero()[0]
            low, high = boxes.ends[:, k], boxes.ends[:, k]
            places = np.arange(len(k)), estimate.variable[k]
            low[1][places] = high[0][places] = (low[0][places] + low[1][places]) / 2
            ends = np.concatenate([ends, low, high], axis=1)
            owners, depths, urgency = (
                np.concatenate([old, new, new])
                for old, new in ((owners, owner[k]), (depths, depth[k] + 1), (urgency, upper[k]))
            )
            k = (found[owners] < inf).nonzero()[0]
            ends, owners, depths, urgency = ends[:, k], owners[k], depths[k], urgency[k]
        return [float(x) for x in found]

    def _narrow(self, boxes: Ivs, owners: Indices) -> tuple[Ivs, Indices]:
        kept = np.arange(len(owners))
        for _ in range(3):
            boxes, alive = self.region.narrow(boxes, self.active[owners[kept]])
            boxes, kept = boxes[alive.nonzero()[0]], kept[alive]
        return boxes, kept

    def _evaluate(
        self, boxes: Ivs, owners: Indices, known: Mapping[Op, Ivs]
    ) -> tuple[dict[Op, Ivs], Ivs, Ivs]:
        """Every operation's value, the outputs with 1, and their weights."""
        question, columns = self.question, Ivs(np.ascontiguousarray(boxes.transposed().ends))
        (time, start, length), s = question.clock, columns[-1:]
        leaves = {op: columns[i : i + 1] for i, op in enumerate(self.region.variables)}
        values = question.program.values(
            {**question.fixed, **leaves, time: start + length * s, **known}
        )
        outputs = [values[op] for op in question.program.outputs] + [Ivs.scalar(1.0)]
        return (
            values,
            Ivs.stack(outputs, (1, len(owners)))[:, 0],
            _horner(self.table[:, :, owners], s),
        )

    def _gradient(
        self, boxes: Ivs, owners: Indices, values: dict[Op, Ivs], outputs: Ivs, factors: Ivs
    ) -> Ivs:
        count, (time, _, length) = len(self.region.box), self.question.clock
        units = [Ivs.exactly(row[:, None]) for row in np.eye(count)]
        seeds = dict(zip(self.region.variables, units, strict=False)) | {time: units[-1] * length}
        parts = self.question.program.gradients(values, seeds)
        stacked = Ivs.stack([*parts, Ivs.scalar(0.0)], (count, len(owners)))
        (a, da), (b, db) = factors[:, None].centred(), stacked.centred()
        absent = (a == 0) & (da == 0)
        middle = np.where(absent, 0, a * b).sum(0)
        errors = abs(a) * (db + (len(a) + 2) * EPS * abs(b)) + da * (abs(b) + db)
        radius = pad(np.where(absent, 0, errors).sum(0))
        gradient = Ivs.exactly(middle) + Ivs.between(-radius, radius)
        if self.slopes is not None:
            moving = _horner(self.slopes[:, :, owners], boxes[None, :, -1]) * outputs
            gradient.ends[:, -1] = (gradient[-1] + moving.total()).ends
        return gradient.transposed()

    def _estimate(self, boxes: Ivs, owners: Indices) -> _Estimate:
        """The plain enclosure, and the mean value form with weak duality."""
        values, outputs, factors = self._evaluate(boxes, owners, {})
        plain = (outputs * factors).total()
        slopes, play = self._gradient(boxes, owners, values, outputs, factors).centred()
        relaxed = self.region.relax(boxes, self.active[owners])
        radii = relaxed.radii
        ramps = {op: x for op, x in values.items() if op.operands and op.operator == RAMP}
        _, outputs, factors = self._evaluate(Ivs.exactly(relaxed.middles), owners, ramps)
        centre = (outputs * factors).total()
        smooth: Flags = plain.finite & centre.finite & np.isfinite(play).all(1)
        slopes, play = (
            np.where(smooth[:, None], slopes, 0),
            np.where(smooth[:, None], play, 0) * radii,
        )
        relaxed = self.region.add_tangents(relaxed, slopes)
        gain, rows, offsets = slopes * radii, relaxed.rows, relaxed.offsets
        flat = abs(gain).sum(1, keepdims=True) == 0
        found, point = multipliers(gain + flat, rows, offsets)
        pull, push = (found[:, None] @ rows)[:, 0], (found * offsets).sum(1)
        sizes = (found * (abs(rows).sum(2) + abs(offsets))).sum(1) + abs(gain).sum(1)
        rounding = pad((rows.shape[1] + rows.shape[2] + 8) * EPS * sizes)
        rise = (abs(gain - pull).sum(1) - push) + pad(play.sum(1) + rounding)
        rise = np.where(flat[:, 0], pad(play.sum(1)), rise)
        upper = np.nextafter(centre.hi + (rise + EPS * abs(rise)), inf)
        upper = np.where(plain.finite, np.fmin(plain.hi, np.where(smooth, upper, inf)), inf)
        empty = push - abs(pull).sum(1) > rounding
        upper[empty] = -inf

        # The rest only steers the search.
        blame = (found[:, None] @ relaxed.losses)[:, 0] * ~flat
        scores = play + blame
        inside = ((rows @ point[..., None])[..., 0] + offsets <= 1e-9 * abs(rows).sum(2)).all(1)
        reached = centre.lo + (gain * point).sum(1) - play.sum(1) - 2 * blame.sum(1)
        exact = (relaxed.losses.sum(2) <= 0.01 * abs(rows).sum(2) + 1e-90).all(1)
        reached = np.where(smooth & inside & exact & ~empty, reached, -inf)
        blind = ~smooth | ~(scores.sum(1) > centre.hi - centre.lo)
        scores = np.where(
            blind[:, None], radii / self.extents * np.where(self.used, 1, 1 / 16), scores
        )
        return _Estimate(upper, reached, plain.hi - plain.lo, scores.argmax(1))
