"""Read tubes, their steps and their handovers (sections 1 to 4)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import inf

import numpy as np
from flint import arb

from ...reading import Node
from ...schedule import Jump, Segment
from ..rounding import UNKNOWN, Floats, Ivs, Range
from ..system import System
from .regions import POWERS

Poly = list[float]
Phase = tuple[int, int, float]
ORIGIN: Phase = (0, 0, 0.0)
# The powers of `s` in a polynomial, from its control points.
MONOMIALS = {1: [[1]], 2: [[1, 0], [-1, 1]], 3: [[1, 0, 0], [-2, 2, 0], [1, -2, 1]]}


def powers(polys: list[Poly]) -> Ivs:
    """By power of `s`, and polynomial."""
    factors, points = np.zeros((3, POWERS, len(polys))), np.zeros((3, 1, len(polys)))
    for i, poly in enumerate(polys):
        factors[: len(poly), : len(poly), i] = np.transpose(MONOMIALS[len(poly)])
        points[: len(poly), 0, i] = poly
    return (Ivs.exactly(factors) * Ivs.exactly(points)).total()


def greatest(points: Sequence[arb]) -> arb:
    """The greatest value of the quadratic with these control points, or a little more."""
    a, b, c = (x.upper() for x in points)
    return (b * b - a * c) / (2 * b - a - c) if b > a and b > c else a.max(c)


def extremes(poly: Poly) -> Range:
    if len(poly) < 3:
        return Range(min(poly), max(poly))
    return Range.of(-greatest([arb(-x) for x in poly]), greatest([*map(arb, poly)]))


def rescale(faces: Ivs, start: arb, length: arb) -> Ivs:
    """Put `start + length s` for `s`."""
    a, b = Ivs.scalar(start)[None], Ivs.scalar(length)[None]
    result = Ivs(np.zeros(faces.ends.shape))
    for power in reversed(range(POWERS)):
        result = result * a + Ivs(np.roll(result.ends, 1, axis=2)) * b
        result.ends[:, :, 0] = (result[:, 0] + faces[:, power]).ends
    return result


def read_walls(node: Node, n: int) -> list[Range]:
    walls = []
    for pair in node.items(n):
        low, high = pair.items(2)
        walls.append(
            Range(
                -inf if low.value is None else low.real(),
                inf if high.value is None else high.real(),
            )
        )
    return walls


@dataclass(frozen=True)
class Exit:
    place: str
    cuts: list[list[float]]  # each `c` says `c · (z, 1) <= 0`
    into: tuple[int, int]


def read_exits(node: Node, width: int) -> list[Exit]:
    kind, body = node.variant("into cut")
    if kind == "into":
        tube, step = (item.integer() for item in body.items(2))
        return [Exit(body.place, [], (tube, step))]
    members = body.fields("normal offset below above")
    cut = [*members["normal"].reals(width), -members["offset"].real()]
    return [
        Exit(x.place, [[sign * c for c in cut], *x.cuts], x.into)
        for key, sign in (("below", 1), ("above", -1))
        for x in read_exits(members[key], width)
    ]


@dataclass(eq=False)
class Step:
    place: str
    number: int
    segment: Segment
    fractions: tuple[float, float]
    jump: Jump | None
    begins: Phase
    finishes: Phase
    walls: list[Range]
    normals: list[list[float]]  # those of the states too
    frame_normals: list[list[float]]
    centre: list[Poly]
    rows: list[list[Poly]]
    ends: list[list[Poly]]
    exits: list[tuple[Exit, "Step"]] = field(default_factory=list)

    @property
    def start(self) -> arb:
        return self.segment.start + self.segment.length * self.fractions[0]

    @property
    def length(self) -> arb:
        return self.segment.length * (arb(self.fractions[1]) - self.fractions[0])

    def states(self, at: int | None = None) -> list[Range]:
        """The states' ranges throughout, at the start (0) or at the end (-1)."""
        return [
            wall.meet(
                Range(extremes(low).lo, extremes(high).hi)
                if at is None
                else Range(low[at], high[at])
            )
            for wall, (low, high) in zip(self.walls, self.ends, strict=False)
        ]

    @cached_property
    def directions(self) -> Ivs:
        """By direction, power of `s`, and entry of `(z, 1)`."""
        n, width = len(self.walls), len(self.normals[0])
        plain = np.zeros((len(self.normals), POWERS, width + 1))
        plain[:, 0, :-1] = self.normals
        if not self.frame_normals:
            return Ivs.exactly(plain)
        rows = Ivs.stack([powers(row) for row in self.rows], (POWERS, width))
        centre = powers(self.centre or [[0.0]] * width)
        shifted = [Ivs(np.roll(rows.ends, k, axis=2)) * centre[None, None, k] for k in range(3)]
        terms = (shifted[0] + shifted[1] + shifted[2]).ends
        offsets = -Ivs(np.moveaxis(terms, -1, 1)).total()
        frame = Ivs(np.concatenate([rows.ends, offsets.ends[..., None]], axis=-1))
        mixes: Floats = np.array(self.frame_normals).T.reshape(n, -1, 1, 1)
        framed = (Ivs.exactly(mixes) * frame[:, None]).total()
        return Ivs(np.concatenate([Ivs.exactly(plain).ends, framed.ends], axis=1))

    @cached_property
    def faces(self) -> Ivs:
        """The functions `g`, likewise. Face `2 k` is the low one of direction `k`."""
        ends = powers([poly for pair in self.ends for poly in pair]).transposed()
        faces = Ivs(np.repeat(self.directions.ends, 2, axis=1))
        faces.ends[..., -1] = (faces[:, :, -1] - ends).ends
        faces.ends[:, ::2] = (-faces[::2]).ends
        return faces

    def keeps(self, face: int, before: "Step") -> bool:
        """Whether the step before ends within one of the faces that this starts with."""
        k, side = divmod(face, 2)
        if k >= len(before.ends) or self._direction(k, 0) != before._direction(k, -1):
            return False
        old, new = before.ends[k][side][-1], self.ends[k][side][0]
        return old <= new if side else old >= new

    def _direction(self, k: int, at: int) -> list[list[float]]:
        if k < len(self.normals):
            return [self.normals[k]]
        frame = [[poly[at] for poly in polys] for polys in (self.centre, *self.rows)]
        return [self.frame_normals[k - len(self.normals)], *frame]


def read_tube(system: System, node: Node, lap: int, is_gaps: bool) -> tuple[list[Step], list[Exit]]:
    """The steps, and the exits of the last. A lap has `lap` segments."""
    members, n = node.fields("steps", "next", "walls normals frame_normals"), system.n
    width = n if is_gaps else n + len(system.unknowns)
    walls = read_walls(members["walls"], n) if members["walls"].items() else [UNKNOWN] * n
    normals = np.eye(n, width).tolist() + [item.reals(width) for item in members["normals"].items()]
    framed = [item.reals(n) for item in members["frame_normals"].items()]
    node.check(len(normals) + len(framed) <= 1000, "limit", "has over 1,000 directions")
    plain = "next" not in members and not members["walls"].items()
    node.check(plain or not is_gaps, "gaps-form", "may have neither walls nor next")
    steps = []
    for item in members["steps"].some():
        step = item.fields("span ends", "jump frame")
        position, first, last = step["span"].items(3)
        number, fractions = position.integer(0, lap - 1), (first.real(), last.real())
        segment = system.segments[number % len(system.segments)]
        made, jump = len(segment.jumps), None
        if "jump" in step:
            made = step["jump"].integer()
            item.check(made < len(segment.jumps) and fractions == (0, 0), "span", "is no jump")
            jump, finishes = segment.jumps[made], (number, made + 1, 0.0)
        else:
            item.check(0 <= fractions[0] < fractions[1] <= 1, "span", "needs 0 <= from < to <= 1")
            after = number + 1 if system.has_horizon else (number + 1) % lap
            finishes = (after, 0, 0.0) if fractions[1] == 1 else (number, made, fractions[1])
        item.check(
            ("frame" in step) == bool(framed), "frame", "needs a frame exactly with frame normals"
        )
        most, centre, rows = 1 if jump else 3, [], []
        if framed:
            frame = step["frame"].fields("center rows")
            centre = _polys(frame["center"], 0 if is_gaps else width, most)
            rows = [_polys(row, width, most) for row in frame["rows"].items(n)]
        ends = [_polys(pair, 2, most) for pair in step["ends"].items(len(normals) + len(framed))]
        begins = (number, made, fractions[0])
        steps.append(
            Step(
                item.place,
                number,
                segment,
                fractions,
                jump,
                begins,
                finishes,
                walls,
                normals,
                framed,
                centre,
                rows,
                ends,
            )
        )
    return steps, read_exits(members["next"], width) if "next" in members else []


def _polys(node: Node, count: int, most: int) -> list[Poly]:
    return [[x.real() for x in item.some(most)] for item in node.items(count)]
