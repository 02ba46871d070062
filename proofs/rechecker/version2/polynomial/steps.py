"""One step: its inequalities (section 4), and the ranges on it."""

from dataclasses import dataclass, replace
from math import sqrt

from flint import arb

from ...intervals import ZERO, total
from ...operations import Op, operation_list
from ...reading import Node
from ...schedule import Jump, Segment
from ...verdict import RejectionError, at, require
from ..rounding import UNKNOWN, Range, above, below, pad
from ..system import System
from .extremes import enclose, largest
from .forms import Form, Linearisation, Setting, has_line
from .models import NOUGHT, Model, add, averaging
from .positivity import Shape, positive
from .stored import EFFORTS, Curve, Section, read_family, triangle

# Columns that share a weight, by their symbols, and what their squares are multiplied by.
Source = tuple[list[Op], float]


@dataclass(frozen=True)
class Shaping:
    first: Shape
    curves: list[Curve]
    weights: Node
    precision: int

    @staticmethod
    def read(node: Node, first: Shape, symbols: int) -> "Shaping":
        members = node.fields("matrix weights precision")
        curves = read_family(members["matrix"], sum(map(len, first)), symbols)
        return Shaping(first, curves, members["weights"], members["precision"].integer(0, 255))

    @property
    def last(self) -> Shape:
        return triangle([curve.last for curve in self.curves])

    def during(self, order: int = 0) -> Shape:
        firsts = [entry for row in self.first for entry in row]
        return triangle([c.during(x, order) for c, x in zip(self.curves, firsts, strict=True)])


@dataclass(frozen=True)
class Symbols:
    """What the symbols mean on part of a route."""

    count: int
    constants: dict[Op, tuple[Model, bool]]
    ball: list[int]  # the variables that lie in the unit ball


@dataclass(frozen=True)
class Mean:
    """For each value of the symbols, a mean over time lies in `centre ± (sqrt(square) + rest)`."""

    centre: Model
    square: Model
    rest: float

    def range(self, ball: list[int]) -> Range:
        return enclose(self.centre, self.square, ball).widen(self.rest)


@dataclass(frozen=True)
class View:
    """What is known of the quantities on a step or a section, before fences."""

    ranges: list[Range]
    radius: float = 0.0
    gaps: tuple[float, ...] = ()
    mean: Mean | None = None  # of the objective


@dataclass(frozen=True)
class Step:
    system: System
    place: str
    symbols: Symbols
    number: int  # of its segment, counted through the periods
    fractions: tuple[float, float]
    jump: Jump | None
    precision: list[int]
    lines: Node
    first: list[Model]
    centre: list[Curve]
    shape: Shaping
    gaps: Shaping | None
    in_cycle: bool

    @property
    def segment(self) -> Segment:
        return self.system.segments[self.number % len(self.system.segments)]

    @property
    def length(self) -> arb:
        return self.segment.length * (arb(self.fractions[1]) - self.fractions[0])

    @property
    def last(self) -> Section:
        return Section([curve.last for curve in self.centre], self.shape.last)

    @property
    def ends_period(self) -> bool:
        return self.fractions[1] == 1 and (self.number + 1) % len(self.system.segments) == 0

    def check(self) -> tuple[View, View | None]:
        """Check the step. Give its view, or that before a jump, and where needed one of its end."""
        with at(self.place):
            setting = self._setting()
            for effort in EFFORTS:
                forms = self._linearise(setting, effort)
                try:
                    self._check_inequalities(forms, *effort)
                    break
                except RejectionError:
                    if effort is EFFORTS[-1]:
                        raise
            view = self._view(setting, self.in_cycle)
            wants_end = self.system.has_horizon or isinstance(self.system.objective, dict)
            if self.jump is None and not (self.ends_period and wants_end):
                return view, None
            time = Model.constant(self.segment.start + self.segment.length * self.fractions[1])
            end = replace(
                setting, tube=self.last, time=time, gaps=self.gaps.last if self.gaps else None
            )
            tight = self.in_cycle or self.jump is None
            return view, self._view(end, tight)

    def _setting(self) -> Setting:
        start = self.segment.start + self.segment.length * self.fractions[0]
        if self.jump is None:
            centre = [c.during(x) for c, x in zip(self.centre, self.first, strict=True)]
            tube, gaps = (
                Section(centre, self.shape.during()),
                self.gaps.during() if self.gaps else None,
            )
            time = Model.line(start + self.length / 2, self.length / 2, 0)
        else:
            tube, gaps = (
                Section(self.first, self.shape.first),
                self.gaps.first if self.gaps else None,
            )
            time = Model.constant(start)
        return Setting(self.system, tube, gaps, time, self.segment.inputs, self.symbols.constants)

    def _linearise(self, setting: Setting, effort: tuple[int, int]) -> Linearisation:
        exact, fine = (0.5 ** min(52, max(8, bits) + effort[0]) for bits in self.precision)
        return Linearisation(setting, exact, fine, careful=effort is EFFORTS[-1])

    def _check_inequalities(self, forms: Linearisation, bits: int, halvings: int) -> None:
        system, outputs = self.system, self.jump or self.system.derivatives
        kinks = [op for op in operation_list(outputs) if has_line(op)]
        lines = self.lines.items(len(kinks))
        forms.lines = {op: line.reals(2) for op, line in zip(kinks, lines, strict=True)}
        rows = forms.of(outputs)
        defects = []
        for row, curve, first in zip(rows, self.centre, self.first, strict=True):
            moved = curve.last if self.jump else curve.during(first, 1).scaled(2 / self.length)
            defects.append(forms.size(row.a0 - moved))
        groups = [[op] for op in system.unknowns if op not in self.symbols.constants]
        groups += ([list(system.ball)] if system.ball else []) + [[op] for op in system.box]
        sources = [(group, 1.0) for group in groups]
        sources += [([op], r.size) for op, r in forms.remainders.items()]
        room = self._room(self.shape, forms.setting.tube.shape, rows, defects, sources, bits)
        require(positive(room, halvings), "inward", "the tube is not shown to hold the solutions")
        if self.gaps is not None and forms.setting.gaps is not None:
            sources = [([op], r.change) for op, r in forms.remainders.items()]
            room = self._room(self.gaps, forms.setting.gaps, rows, [], sources, bits)
            require(positive(room, halvings), "gaps", "the tube of gaps is not shown to hold them")

    def _room(
        self,
        shaping: Shaping,
        q: Shape,
        rows: list[Form],
        defects: list[float],
        sources: list[Source],
        bits: int,
    ) -> Shape:
        """The left side of the inequality less its right. That of a flow is times `h / 2`."""
        n, index = range(len(rows)), rows[0].step.index
        weights = shaping.weights.weights(len(sources) + bool(defects))
        widths = [sqrt(abs(row[-1].mean)) + 1e-150 for row in q]
        share, unit = 0.5 ** (max(6, shaping.precision) + bits), self.length / 2
        if self.jump:
            shaping.weights.check(total(weights) < 1, "weight", "add up to 1 or more")
            ends = [sqrt(abs(row[-1].mean)) + 1e-150 for row in shaping.last]
            unit = arb(1)
        else:
            ends = widths
        jacobian = [
            [(index[x], c.scaled(unit)) for x, c in f.terms.items() if x in index] for f in rows
        ]
        jq = [
            [
                add(c.times(q[max(k, j)][min(k, j)], share * ends[i] * widths[j]) for k, c in row)
                for j in n
            ]
            for i, row in enumerate(jacobian)
        ]
        parts: list[list[list[Model]]] = []
        for i, row in enumerate(shaping.last if self.jump else shaping.during(1)):
            parts.append([[entry] for entry in row])
            for j, entry in enumerate(parts[i]):
                if self.jump:
                    least = share * ends[i] * ends[j]
                    carried = add(jq[i][k].times(c, least) for k, c in jacobian[j])
                    entry.append(carried.scaled(1 / (total(weights) - 1)))
                else:
                    entry += [-jq[i][j], -jq[j][i], q[i][j].scaled(-total(weights) * unit)]
        for i, size in enumerate(defects):
            parts[i][i].append(Model.constant(-len(n) * arb(size) ** 2 * unit / weights[0]))
        for (group, size), weight in zip(sources, weights[bool(defects) :], strict=True):
            factor = size * (unit / weight).sqrt()
            for symbol in group:
                column = {
                    i: f.terms[symbol].scaled(factor)
                    for i, f in enumerate(rows)
                    if symbol in f.terms
                }
                for i, a in column.items():
                    for j in (j for j in column if j <= i):
                        parts[i][j].append(-a.times(column[j], share * ends[i] * ends[j]))
        return [[add(entry) for entry in row] for row in parts]

    def _view(self, setting: Setting, tight: bool) -> View:
        system, tube, gaps = self.system, setting.tube, setting.gaps
        # The step's `precision` suits its field, and may be too low for a bound or the objective.
        forms = Linearisation(setting, 2.0**-22, 2.0**-14, careful=False)
        found: dict[Op, Range] = {}
        for op in dict.fromkeys(system.quantities):
            bounds = [b for b in system.safe + system.target if b.op is op]
            marks = [below(b.high) for b in bounds if b.high is not None]
            marks += [above(b.low) for b in bounds if b.low is not None]
            if op in forms.index:
                i, marks = forms.index[op], [0.0, *marks, *system.marks.get(op, [])]
                tolerance = 1e-4 if tight or op not in system.marks else None
                found[op] = enclose(
                    tube.centre[i], tube.shape[i][i], self.symbols.ball, marks, tolerance
                )
            elif form := _smooth(forms, op):
                marks = [x + sign * pad(form.rest) for x in marks for sign in (-1, 1)]
                inner = enclose(form.a0, form.square(tube.shape), self.symbols.ball, marks, None)
                found[op] = inner.widen(form.rest)
        view = View([found.get(op, UNKNOWN) for op in system.quantities])
        if gaps is not None:
            sizes = [largest(NOUGHT, row[-1], [], [], 1e-2) for row in gaps]
            view = replace(view, gaps=tuple(2 * size for size in sizes))
        if self.in_cycle:
            squares = shifts = norm = ZERO
            for c, row in zip(tube.centre, tube.shape, strict=True):
                offset = Model(c.keys[c.keys > 15], c.values[c.keys > 15], c.error)
                squares += arb(enclose(offset, row[-1]).size) ** 2
                shifts += arb(enclose(offset, NOUGHT).size) ** 2
                entries = [arb(enclose(entry, NOUGHT).size) ** 2 for entry in row]
                norm += 2 * sum(entries[:-1], ZERO) + entries[-1]
            by_norm = arb(above(shifts)).sqrt() + arb(above(norm)).sqrt().sqrt()
            view = replace(view, radius=min(above(squares.sqrt()), above(by_norm)))
        counts = self.in_cycle or self.number < len(system.segments)
        if (
            counts
            and isinstance(system.objective, Op)
            and (form := _smooth(forms, system.objective))
        ):
            # The mean of a root is at most the root of the mean.
            centre, square = (x.mapped(0, averaging()) for x in (form.a0, form.square(tube.shape)))
            view = replace(view, mean=Mean(centre, square, form.rest))
        return view


def _smooth(forms: Linearisation, op: Op) -> Form | None:
    """The form of a quantity, if it has one."""
    try:
        form = forms.of([op])[0]
        return form if form.span.known else None
    except RejectionError:
        return None
