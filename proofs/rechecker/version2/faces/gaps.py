"""Convergence (section 7)."""

from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
from flint import arb

from ...intervals import ONE, ZERO, norm
from ...operations import Kind, Op
from ...reading import Node
from ...verdict import RejectionError, at, require
from ...workers import run
from ..algebra import tangents
from ..findings import Convergence, Slab
from ..rounding import Ivs, Range, above, pad
from ..system import System
from .bounding import Task
from .conditions import Stage, check_faces, check_handover, thick
from .polytopes import ORIGIN, Step, greatest, read_tube, rescale


def _is_lap(steps: list[Step]) -> bool:
    joined = all(a.finishes == b.begins != ORIGIN for a, b in pairwise(steps))
    return joined and steps[0].begins == steps[-1].finishes == ORIGIN


def _host(cycle: list[Step], step: Step) -> Step:
    for host in cycle:
        same = host.begins[:2] == step.begins[:2]
        if (
            same
            and host.fractions[0] <= step.fractions[0]
            and step.fractions[1] <= host.fractions[1]
        ):
            return host
    raise RejectionError("span", "lies within no step of the cycle", step.place)


class _Gaps:
    def __init__(self, system: System, cycle: list[Step]) -> None:
        self.system, self.cycle = system, cycle
        self.delta = [Op(f"δ{i}", Kind.VARIES) for i in range(system.n)]

    def _tangents(self, outputs: list[Op]) -> list[Op]:
        return tangents(
            self.system.scope, outputs, dict(zip(self.system.states, self.delta, strict=True))
        )

    def _joint(self, step: Step) -> Stage:
        """The thick sections of the cycle and of the gaps, together."""
        host = _host(self.cycle, step)
        stage, faces = Stage.during(self.system, host), host.faces
        if step.jump is None:
            (a, b), (c, d) = map(arb, host.fractions), map(arb, step.fractions)
            faces = rescale(faces, (c - a) / (b - a), (d - c) / (b - a))
        outer = np.insert(faces.ends, [-1] * self.system.n, 0.0, axis=-1)
        inner = np.insert(step.faces.ends, [0] * len(stage.box), 0.0, axis=-1)
        return replace(
            stage,
            variables=stage.variables + self.delta,
            box=stage.box + thick(step),
            faces=Ivs(np.concatenate([outer, inner], axis=1)),
            start=step.start,
            length=step.length,
        )

    def at_end(self, step: Step) -> Stage:
        faces = rescale(step.faces, ONE, ZERO)
        return Stage(self.system, self.delta, step.states(-1), faces, step.segment, ZERO, ZERO)

    def check(self, step: Step, after: Step | None) -> None:
        """Conditions 5 and 6. By symmetry the high faces are enough."""
        faces, delta = range(1, 2 * len(step.ends), 2), self.delta
        with at(step.place):
            if step.jump is None:
                check_faces(
                    self._joint(step), step, delta, self._tangents(self.system.derivatives), faces
                )
            if after is not None:
                stage = self._joint(step) if step.jump else self.at_end(step)
                image = self._tangents(step.jump) if step.jump else delta
                check_handover(stage, delta, image, step, after, faces)


def convergence(system: System, node: Node, cycle: list[Step], lap: int) -> Convergence:
    node.check(bool(cycle) and _is_lap(cycle), "cycle", "the recurrent steps do not make one lap")
    steps, _ = read_tube(system, node, lap, is_gaps=True)
    node.check(_is_lap(steps), "span", "its steps do not make one lap")
    for step in steps:
        mirrored = all(low == [-x for x in high] for low, high in step.ends)
        require(mirrored, "gaps-form", "a low end is not the high end negated", step.place)
    highs = [high[0] for _, high in steps[0].ends]
    node.check(min(highs) > 0, "gaps-form", "a high end does not start above 0")
    gaps = _Gaps(system, cycle)
    run(
        [partial(gaps.check, a, b) for a, b in zip(steps, [*steps[1:], None], strict=True)],
        system.workers,
    )

    norms = rescale(steps[0].directions, ZERO, ZERO) / Ivs.exactly(np.array(highs)[:, None, None])
    tasks = [Task(norms[k]) for k in range(len(highs))]
    contraction = max(0.0, *gaps.at_end(steps[-1]).ask(gaps.delta).maxima(tasks, 1e-9))
    node.check(contraction < 1, "contraction", "is not shown to shrink in a lap")
    widths = np.array([pad(max(0.0, x.hi - x.lo)) for x in cycle[0].states(0)])
    size = pad(float((norms.size[:, 0, :-1] @ widths).max()))
    ranges = map(Range.around, zip(*(step.states() for step in steps), strict=True))
    radius = max(
        above(norm(_half_width(*pair) for pair in step.ends[: system.n])) for step in cycle
    )
    slabs = [Slab(step.number, *step.fractions, step.states()) for step in cycle]
    return Convergence(contraction, [pad(size * x.size) for x in ranges], radius, slabs)


def _half_width(low: list[float], high: list[float]) -> arb:
    """The greatest `(high(s) - low(s)) / 2`, from both as quadratics."""
    lows, highs = (
        [arb(p[0]), arb(p[1]) if len(p) == 3 else (arb(p[0]) + p[-1]) / 2, arb(p[-1])]
        for p in (low, high)
    )
    return greatest([(y - x) / 2 for x, y in zip(lows, highs, strict=True)])
