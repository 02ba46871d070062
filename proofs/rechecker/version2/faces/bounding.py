"""Upper bounds on many functions over one region, by branch and bound (section 8)."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import inf

import numpy as np

from ...operations import Op
from ..evaluation import RAMP, Program
from ..rounding import EPS, Flags, Floats, Indices, Ivs, Range, pad
from .regions import POWERS, Region, Relaxation
from .simplex import multipliers

FEW, BATCH, MAX_BOXES, MAX_DEPTH = 32, 512, 100_000, 200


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
        return _Search(self, tasks).run(None) if tasks else []

    def failures(self, tasks: list[Task]) -> list[Task]:
        return [task for task, found in zip(tasks, self.prove(tasks), strict=True) if found == inf]

    def maxima(self, tasks: list[Task], share: float) -> list[float]:
        """Bounds to within about a share of each function's plain enclosure, or infinity."""
        return _Search(self, tasks).run(share)


@dataclass(frozen=True)
class _Estimate:
    """What is known of the function on each box."""

    upper: Floats
    boxes: Ivs  # the parts that hold its greatest values
    reached: Floats  # a guess at a value that it takes, or infinity if it seems undefined
    width: Floats  # of the plain enclosure
    scores: Floats  # how much halving each variable may help


@dataclass(frozen=True)
class _Queue:
    """Boxes that are still open."""

    boxes: Ivs
    owners: Indices  # their tasks
    depths: Indices
    urgency: Floats

    def __getitem__(self, k: Indices) -> "_Queue":
        return _Queue(self.boxes[k], self.owners[k], self.depths[k], self.urgency[k])

    def __add__(self, other: "_Queue") -> "_Queue":
        return _Queue(
            Ivs(np.concatenate([self.boxes.ends, other.boxes.ends], axis=1)),
            np.concatenate([self.owners, other.owners]),
            np.concatenate([self.depths, other.depths]),
            np.concatenate([self.urgency, other.urgency]),
        )

    def divided(self, scores: Floats) -> "_Queue":
        """Halve each box. A few boxes cost no more than one, so a short queue is halved again."""
        queue = self
        for _ in range(3):
            count = len(queue.owners)
            queue = replace(queue, depths=queue.depths + 1)
            queue, scores = queue + queue, np.concatenate([scores, scores])
            rows, columns, ends = np.arange(2 * count), scores.argmax(1), queue.boxes.ends
            middles = np.clip(ends[:, rows, columns].mean(0), *ends[:, rows, columns])
            ends[(rows < count).astype(np.int64), rows, columns] = middles
            scores[rows, columns] /= 2
            if 2 * count >= FEW:
                break
        return queue


def _horner(table: Ivs, s: Ivs) -> Ivs:
    value = table[-1]
    for power in reversed(range(len(table.lo) - 1)):
        value = value * s + table[power]
    return value


class _Search:
    def __init__(self, question: Question, tasks: list[Task]) -> None:
        self.question, self.region, self.tasks = question, question.region, tasks
        self.active = np.array([task.active for task in tasks], dtype=np.int64)
        needed = set(question.program.ops)
        self.used = np.array([op in needed for op in self.region.variables] + [True])
        self.extents = np.array([x.hi - x.lo for x in self.region.box]) + 1e-300
        table = np.stack([task.weights.ends for task in tasks], axis=-1)
        powers = 1 + int(np.flatnonzero(table.any((0, 2, 3))).max(initial=0))
        self.table = Ivs(table[:, :powers])  # by power, output and task
        orders = np.arange(1.0, powers)[:, None, None]
        self.slopes = self.table[1:] * Ivs.exactly(orders) if powers > 1 else None

    def _start(self) -> _Queue:
        starts = [
            [x.meet(task.within.get(i, x)) for i, x in enumerate(self.region.box)]
            for task in self.tasks
        ]
        boxes = Ivs(np.moveaxis(np.array(starts, dtype=np.float64), -1, 0))
        owners = np.flatnonzero(~(boxes.lo > boxes.hi).any(1))
        return _Queue(boxes[owners], owners, np.zeros_like(owners), np.full(len(owners), inf))

    def run(self, share: float | None) -> list[float]:
        """With no `share`, stop at each task's goal."""
        count, queue = len(self.tasks), self._start()
        goals = np.array([task.goal if share is None else -inf for task in self.tasks])
        found, margins, spent = np.full(count, -inf), np.full(count, np.nan), np.zeros(count)
        while len(queue.owners):
            order = np.argsort(-queue.urgency, kind="stable")
            batch, queue = self._narrow(queue[order[:BATCH]]), queue[order[BATCH:]]
            owners = batch.owners
            if not len(owners):
                continue
            # A wrong guess at a value that is reached fails a proof, but only loosens a maximum.
            doubt = 1e-4 if share is None else 0.03
            estimate = self._estimate(batch.boxes, owners, goals[owners], doubt)
            upper, lost = estimate.upper, (batch.depths > MAX_DEPTH) | (estimate.reached == inf)
            spent += np.bincount(owners, minlength=count)
            if share is None:
                done = (upper < inf) & (upper <= goals[owners])
                lost |= (estimate.reached > goals[owners]) | (spent[owners] > MAX_BOXES)
            else:
                first = np.isnan(margins[owners])
                np.fmax.at(margins, owners[first], share * estimate.width[first])
                np.fmax.at(goals, owners, estimate.reached + margins[owners])
                done = (upper < inf) & ((upper <= goals[owners]) | (spent[owners] > 600))
                lost |= spent[owners] > 5000
            np.maximum.at(found, owners[done], upper[done])
            found[owners[lost & ~done]] = inf
            k = (~done).nonzero()[0]
            if len(k):
                batch = replace(batch, boxes=estimate.boxes, urgency=upper)
                queue += batch[k].divided(estimate.scores[k])
            queue = queue[(found[queue.owners] < inf).nonzero()[0]]
        return [float(x) for x in found]

    def _narrow(self, queue: _Queue) -> _Queue:
        for _ in range(2):
            boxes, alive = self.region.narrow(queue.boxes, self.active[queue.owners])
            queue = replace(queue, boxes=boxes)[alive.nonzero()[0]]
        return queue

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

    def _estimate(self, boxes: Ivs, owners: Indices, goals: Floats, doubt: float) -> _Estimate:
        """The plain enclosure, and the mean value form with weak duality."""
        values, outputs, factors = self._evaluate(boxes, owners, {})
        plain = (outputs * factors).total()
        gradient = self._gradient(boxes, owners, values, outputs, factors)
        ramps = {op: x for op, x in values.items() if op.operands and op.operator == RAMP}
        # No face stops a free variable from going to the end where the function is greatest.
        steady: Flags = plain.finite & gradient.finite.all(1)
        for ramp in ramps.values():
            steady &= (ramp.lo == ramp.hi)[0]
        free = steady[:, None] & self.region.free
        low = np.where(free & (gradient.lo >= 0), boxes.hi, boxes.lo)
        boxes = Ivs.between(low, np.where(free & (gradient.hi <= 0), low, boxes.hi))
        slopes, play = gradient.centred()
        relaxed = self.region.relax(boxes, self.active[owners])
        radii = relaxed.radii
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
        scores = play + (found[:, None] @ relaxed.losses)[:, 0] * ~flat
        value = centre.lo + (gain * point).sum(1) - 2 * scores.sum(1)
        doubts, inside = _doubts(relaxed, point * smooth[:, None])
        sure = doubts.max(1) < doubt
        reached = np.where(smooth, value, np.where(centre.finite, -inf, inf))
        reached[~(inside & sure) | empty] = -inf
        # Where the function does exceed its goal, only a closer fit to the faces can help.
        scores = np.where(((value > goals) & ~sure)[:, None], doubts, scores)
        blind = ~smooth | ~(scores.sum(1) > centre.hi - centre.lo)
        sizes = radii / self.extents * np.where(self.used, 1, 1 / 16)
        scores = np.where(blind[:, None], sizes, scores)
        return _Estimate(upper, boxes, reached, plain.hi - plain.lo, scores)


def _doubts(relaxed: Relaxation, point: Floats) -> tuple[Floats, Flags]:
    """Each variable's part in the doubt that a point meets the faces, and if it meets the rows."""
    values = (relaxed.rows @ point[..., None])[..., 0] + relaxed.offsets
    sizes, losses = abs(relaxed.rows).sum(2) + 1e-90, relaxed.losses.sum(2)
    shares = (values + 2 * losses > 0) / (sizes + losses)
    return (shares[:, None] @ relaxed.losses)[:, 0], np.asarray((values <= 1e-9 * sizes).all(1))
