"""The conditions on a flow and on an exit (section 5). The gaps use them too (section 7)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf

import numpy as np
from flint import arb

from ...intervals import ONE, ZERO
from ...operations import Op
from ...schedule import Segment
from ...verdict import RejectionError, require
from ..algebra import cancel
from ..evaluation import Program
from ..rounding import Ivs, Range
from ..system import System, extent
from .bounding import Question, Task, weights
from .polytopes import Step, extremes, rescale
from .regions import POWERS, THICKNESS, Ball, Region


@dataclass(frozen=True)
class Stage:
    """A set of `z`, or of `z` and `δ`, at some times. The disturbances are added as needed."""

    system: System
    variables: list[Op]
    box: list[Range]
    faces: Ivs
    segment: Segment
    start: arb
    length: arb
    balls: tuple[Ball, ...] = ()

    @staticmethod
    def of_box(system: System, states: list[Range], segment: Segment, length: arb) -> "Stage":
        variables = [*system.states, *system.unknowns]
        box = states + [extent(x) for x in system.unknowns.values()]
        faces = Ivs(np.zeros((2, 0, POWERS, len(box) + 1)))
        return Stage(system, variables, box, faces, segment, segment.start, length)

    @staticmethod
    def initial(system: System) -> "Stage":
        stage = Stage.of_box(system, [*map(extent, system.initial)], system.segments[0], ZERO)
        balls = (Ball.of([*range(system.n)], system.initial),) if system.starts_in_ball else ()
        return replace(stage, balls=balls)

    @staticmethod
    def during(system: System, step: Step, thin: bool = False) -> "Stage":
        """The thick sections, or only their part within the states' own ends."""
        box = step.states() if thin else thick(step)
        stage = Stage.of_box(system, box, step.segment, step.length)
        return replace(stage, faces=step.faces, start=step.start)

    @staticmethod
    def at_end(system: System, step: Step) -> "Stage":
        stage = Stage.of_box(system, step.states(-1), step.segment, ZERO)
        return replace(stage, faces=rescale(step.faces, ONE, ZERO), start=step.start + step.length)

    def cut(self, cuts: list[list[float]]) -> "Stage":
        table = np.zeros((len(cuts), POWERS, len(self.box) + 1))
        box = list(self.box)
        for row, cut in zip(table, cuts, strict=True):
            row[0] = cut
            (used,) = row[0, :-1].nonzero()
            if len(used) == 1:
                i, end = int(used[0]), Range.of(-arb(cut[-1]) / cut[used[0]])
                box[i] = box[i].meet(Range(-inf, end.hi) if cut[i] > 0 else Range(end.lo, inf))
        faces = np.concatenate([self.faces.ends, Ivs.exactly(table).ends], axis=1)
        return replace(self, box=box, faces=Ivs(faces))

    def ask(self, outputs: list[Op], lipschitz: bool = False) -> Question:
        system = self.system
        program = Program(outputs, system.states if lipschitz else ())
        used = set(program.ops)
        noise = {op: x for op, x in (system.ball | system.box).items() if op in used}
        variables, balls = self.variables + list(noise), list(self.balls)
        if inside := [op for op in noise if op in system.ball]:
            balls += [Ball.of([*map(variables.index, inside)], [noise[op] for op in inside])] * (
                len(inside) > 1
            )
        box = [
            *self.box,
            *map(extent, noise.values()),
            Range(0.0, 0.0 if self.length == 0 else 1.0),
        ]
        faces = (
            Ivs(np.insert(self.faces.ends, [-1] * len(noise), 0.0, axis=-1))
            if noise
            else self.faces
        )
        fixed = {op: Ivs.scalar(value) for op, value in self.segment.inputs.items()}
        clock = system.scope.time, Ivs.scalar(self.start), Ivs.scalar(self.length)
        return Question(Region(variables, box, faces, balls), program, fixed, clock)


def thick(step: Step) -> list[Range]:
    ranges = (
        Range(extremes(low).lo, extremes(high).hi).widen(THICKNESS) for low, high in step.ends
    )
    return [*map(Range.meet, step.walls, ranges)]


def face_name(face: int) -> str:
    return f"the {('low', 'high')[face % 2]} face of direction {face // 2}"


def demand(question: Question, tasks: list[Task], reason: str, message: str) -> None:
    for task in question.failures(tasks)[:1]:
        raise RejectionError(reason, message.format(task.label))


def check_walls(stage: Stage, walls: list[Range]) -> None:
    """Conditions 1 and 2."""
    outputs = stage.system.derivatives + stage.system.guards
    question, count = stage.ask(outputs, lipschitz=True), len(outputs)
    tasks = [Task(weights(count, {}))]
    for i, wall in enumerate(walls):
        for end, sign in zip(wall, (-1, 1), strict=True):
            if abs(end) < inf:
                tasks.append(
                    Task(
                        weights(count, {i: sign}),
                        f"{end} of state {i}",
                        within={i: Range(end, end)},
                    )
                )
    for task in question.failures(tasks)[:1]:
        require(task is not tasks[0], "undefined", "the field is not shown to be Lipschitz")
        raise RejectionError("wall", f"the field is not shown to keep to the wall at {task.label}")


def check_faces(
    stage: Stage, step: Step, point: list[Op], field: list[Op], faces: Sequence[int]
) -> None:
    """Condition 3 or 5. The step's faces are functions of `point`, and are the stage's last."""
    n, table = len(field), step.faces
    rates = table[:, :, :n] * Ivs.scalar(stage.length)[None]
    drifts = Ivs(
        np.roll(
            (table * Ivs.exactly(np.arange(POWERS, dtype=np.float64)[None, :, None])).ends,
            -1,
            axis=2,
        )
    )
    first = len(stage.faces.lo) - len(table.lo)

    def task(face: int, moved: Ivs) -> Task:
        k, side = divmod(face, 2)
        within = {}
        if k < n:
            end = step.ends[k][side]
            part = Range(min(end), inf) if side else Range(-inf, max(end))
            within = {stage.variables.index(point[k]): part}
        total = Ivs(np.concatenate([moved.ends, drifts[face].ends], axis=-1))
        return Task(total, face_name(face), within=within, active=first + face)

    # First try each plain normal's sum with its cancellations, since it may leave no slack.
    left = list(faces)
    normals = dict.fromkeys(face // 2 for face in faces if n <= face // 2 < len(step.normals))
    sums = {
        k: op for k in normals if (op := cancel(stage.system.scope, step.normals[k][:n], field))
    }
    if sums:
        tried = [face for face in faces if face // 2 in sums]
        picks = (weights(len(sums), {list(sums).index(x // 2): 2 * (x % 2) - 1}) for x in tried)
        tasks = [
            task(x, pick[:, :-1] * Ivs.scalar(stage.length))
            for x, pick in zip(tried, picks, strict=True)
        ]
        found = stage.ask([*sums.values(), *point]).prove(tasks)
        left = [x for x in faces if x not in tried or found[tried.index(x)] == inf]
    tasks = [task(face, rates[face]) for face in left]
    demand(stage.ask(field + point), tasks, "face", "solutions are not shown to keep within {}")


def within_walls(walls: list[Range], count: int) -> list[Task]:
    """That the first of `count` outputs lie within some walls."""
    return [
        Task(weights(count, {i: sign}), f"the wall at {end} of state {i}", goal=sign * end)
        for i, wall in enumerate(walls)
        for end, sign in zip(wall, (-1, 1), strict=True)
        if abs(end) < inf
    ]


def check_handover(
    stage: Stage,
    point: list[Op],
    image: list[Op],
    before: Step | None,
    after: Step,
    faces: Sequence[int],
) -> None:
    """Condition 4 or 6: `image`, a function of `point`, lies in the first section of `after`."""
    kept = [face for face in faces if before is not None and after.keeps(face, before)]
    table, count = rescale(after.faces, ZERO, ZERO), len(point)
    if kept and image != point:
        # They hold if the jump does not raise them.
        scope = stage.system.scope
        moves = []
        for new, old in zip(image, point, strict=True):
            moves.append(cancel(scope, [1, -1], [new, old]) or scope.operation("-", new, old))
        sums = {}
        for k in dict.fromkeys(x // 2 for x in kept if x // 2 < len(after.normals)):
            if (op := cancel(scope, after.normals[k], moves)) is not None:
                sums[k] = op
        tasks = []
        for face in kept:
            if face // 2 in sums:
                position = count + list(sums).index(face // 2)
                tasks.append(Task(weights(count + len(sums), {position: 2 * (face % 2) - 1})))
            else:
                tasks.append(
                    Task(
                        Ivs(np.pad(table[face, :, :-1].ends, [(0, 0), (0, 0), (0, len(sums) + 1)]))
                    )
                )
        found = stage.ask(moves + list(sums.values())).prove(tasks)
        kept = [face for face, bound in zip(kept, found, strict=True) if bound < inf]
    tasks = [Task(weights(count, {}), "any set, as the jump may be undefined")] * (image != point)
    tasks += within_walls(after.walls, count)
    tasks += [Task(table[face], face_name(face)) for face in faces if face not in kept]
    demand(stage.ask(image), tasks, "handover", f"is not shown to end within {{}} of {after.place}")
