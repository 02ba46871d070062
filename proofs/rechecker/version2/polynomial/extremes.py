"""The largest value of `c + sqrt(q)` on the cube, by branch and bound."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush
from math import inf, nextafter, sqrt

import numpy as np

from ..rounding import EPS, UNKNOWN, Floats, Range, pad
from .models import NOUGHT, SHIFTS, Keys, Model, degrees, fixing, halving, substitute, tabulate

HALVINGS = 300
LINEAR, SQUARE = np.uint64(1) << SHIFTS, np.uint64(2) << SHIFTS
MULTIPLIERS = np.concatenate(([0.0], 2.0 ** np.arange(-2, 2, 1 / 32)))[:, None]


@dataclass(order=True)
class _Piece:
    """Part of the cube, with its variables stretched to [-1, 1]."""

    priority: float = field(init=False)
    keys: Keys = field(compare=False)
    table: Floats = field(compare=False)  # the columns are `c` and `q`
    errors: Floats = field(compare=False)
    ball: list[int] = field(compare=False)  # the variables that lie in the unit ball
    middles: Floats = field(compare=False)
    halves: Floats = field(compare=False)

    def __post_init__(self) -> None:
        self._fix_monotone()
        self._bound()
        self.priority = -self.upper

    def _terms(self, wanted: Keys) -> Floats:
        found = np.minimum(self.keys.searchsorted(wanted), len(self.keys) - 1)
        return np.asarray(self.table[found] * (self.keys[found] == wanted)[:, None])

    def _fix_monotone(self) -> None:
        """The slope of `T_k` is at most `k^2`. The errors are constants here."""
        while len(self.keys) > 1:
            slopes = self._terms(LINEAR)
            play = (degrees(self.keys) ** 2).T @ abs(self.table) * (1 + 1e-8) - abs(slopes)
            q, reach = self.table[0, 1] + self.errors[1], abs(self.table[1:, 1]).sum()
            reach += 1e-8 * (reach + abs(self.table[0, 1]) + self.errors[1])
            # Bounds on `1 / (2 sqrt(q))`, which is 0 where `q` is negative.
            least = 0.499 / sqrt(q + reach) if q > reach else 0.0
            most = 0.501 / sqrt(q - reach) if q > reach else inf
            fixed = []
            for sign in (-1, 1):
                c, dq = (sign * slopes - play).T
                rises = c + np.where(dq < 0, dq * most, dq * least) > 0
                fixed += [(v, sign) for v in rises.nonzero()[0].tolist() if v not in self.ball]
            if not fixed:
                return
            for v, sign in fixed:
                self.keys, self.table, errors = substitute(self.keys, self.table, v, fixing(sign))
                self.errors = pad(self.errors + errors)

    def _bound(self) -> None:
        """Use `sqrt(q) <= (q / z + z) / 2`, and treat each variable's `T_1` and `T_2` together."""
        c, q = self.table.T
        largest = pad(float(abs(q).sum() + self.errors[1]))
        z = sqrt(max(float(q[0]), largest / 4))
        mix = np.array([1, 0.5 / z])
        values = self.table @ mix
        a, b = self._terms(LINEAR) @ mix, self._terms(SQUARE) @ mix
        table = degrees(self.keys)
        mixed = (table.sum(1) > 2) | ((table > 0).sum(1) > 1)
        rest = float(abs(values[mixed]).sum() + self.errors @ mix)
        scale = abs(c).sum() + largest / z + z
        a, b, extra = a[None], b[None], np.zeros(1)
        if self.ball:
            # Add multiples of `1 - |p|^2`, which is not negative.
            inside = np.isin(np.arange(16), self.ball)
            m, h = self.middles * inside, self.halves * inside
            weights = MULTIPLIERS * (np.linalg.norm((a[0] / self.halves)[inside]) / 2 + 1e-9 * z)
            a, b = a - weights * 2 * m * h, b - weights * h * h / 2
            extra = weights[:, 0] * (1 - m @ m - h @ h / 2)
            scale += 50 * weights.max()
        within = abs(a) < -4 * b
        tops = np.where(within, -b - a * (a / (8 * b)), abs(a) + b).sum(1) + extra
        best = int(tops.argmin())
        upper = float(values[0] + z / 2 + tops[best] + pad(rest) + 32 * EPS * scale)
        self.upper = nextafter(upper, inf) if upper < inf else inf
        # The rest only steers the search.
        point = np.where(within[best], -a[best] / (4 * b[best]), np.sign(a[best]))
        if self.ball:
            place = (self.middles + self.halves * point)[self.ball]
            place /= max(1.0, float(np.linalg.norm(place)))
            point[self.ball] = (place - self.middles[self.ball]) / self.halves[self.ball]
            nearest = np.maximum(abs(self.middles) - self.halves, 0)[self.ball]
            self.upper = -inf if nearest @ nearest > 1.000001 else self.upper
        at = np.cos(table * np.arccos(point)).prod(1) @ self.table + self.errors
        self.reached = float(at[0] + sqrt(max(at[1], 0))) if abs(point).max() <= 1 else -inf
        loss = abs(values) * np.where(mixed, 1, 0.01) + q * q / (8 * z**3 + 1e-300)
        self.variable = int((loss @ table).argmax())

    def half(self, sign: int) -> "_Piece":
        v = self.variable
        keys, table, errors = substitute(self.keys, self.table, v, halving(sign))
        middles, halves = self.middles.copy(), self.halves.copy()
        halves[v] /= 2
        middles[v] += sign * halves[v]
        return _Piece(keys, table, pad(self.errors + errors), self.ball, middles, halves)


def largest(
    c: Model, q: Model, ball: list[int], marks: Sequence[float], tolerance: float | None
) -> float:
    """An upper bound. It is refined until it settles each mark, and to any share of the spread."""
    rough, root = c.rough_range(), pad(sqrt(q.size))
    upper = rough.widen(root).hi
    if tolerance is None and not any(rough.lo <= mark < upper for mark in marks):
        return upper
    keys, table = tabulate([c, q])
    heap = [_Piece(keys, table, np.array([c.error, q.error]), ball, np.zeros(16), np.ones(16))]
    reached, spread = heap[0].reached, rough.hi - rough.lo + 2 * root
    for _ in range(HALVINGS):
        top = heap[0]
        gap = top.upper - reached
        undecided = any(reached <= mark < top.upper for mark in marks) and gap > 1e-9 * spread
        if len(top.keys) == 1 or top.halves.min() < 1e-9:
            break
        if not (undecided or (tolerance is not None and gap > tolerance * spread)):
            break
        heappop(heap)
        for piece in (top.half(-1), top.half(1)):
            reached = max(reached, piece.reached)
            heappush(heap, piece)
    return min(upper, heap[0].upper)


def enclose(
    c: Model,
    q: Model = NOUGHT,
    ball: Sequence[int] = (),
    marks: Sequence[float] = (),
    tolerance: float | None = 1e-4,
) -> Range:
    """The range of `c ± sqrt(q)`."""
    low = -largest(-c, q, list(ball), [-mark for mark in marks], tolerance)
    found = Range(low, largest(c, q, list(ball), marks, tolerance))
    return found if found.known else UNKNOWN
