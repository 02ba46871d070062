"""Walls for an argument by any rule (section 9)."""

from dataclasses import replace
from math import inf

from flint import arb

from ...intervals import ZERO
from ...reading import Node
from ..findings import Findings
from ..rounding import Range
from ..system import System
from .bounding import Task, weights
from .conditions import Stage, check_walls, demand, within_walls
from .polytopes import read_walls


def cut_off(system: System, node: Node, found: Findings) -> Findings:
    walls = read_walls(node, system.n)
    box = [*map(Range.meet, found.always, walls)]
    node.check(all(x.known and x.lo <= x.hi for x in box), "wall", "leave a state no known range")
    for wall, start in zip(walls, system.initial, strict=True):
        holds = wall.lo == -inf or start.low.ball >= arb(wall.lo)
        holds &= wall.hi == inf or start.high.ball <= arb(wall.hi)
        node.check(holds, "wall", "do not hold the initial set")
    for segment in system.segments:
        check_walls(Stage.of_box(system, box, segment, segment.length), walls)
        for jump in segment.jumps:
            tasks = [Task(weights(system.n, {}), "any wall"), *within_walls(walls, system.n)]
            question = Stage.of_box(system, box, segment, ZERO).ask(jump)
            demand(question, tasks, "wall", "a jump is not shown to keep to {}")
    return replace(found, always=box + found.always[system.n :])
