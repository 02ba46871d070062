"""Boxes that are cut by moving faces and by balls, and their linear relaxations (section 8)."""

from dataclasses import dataclass, field
from functools import cached_property
from math import comb

import numpy as np

from ...operations import Op
from ...problem import Spread
from ..rounding import EPS, Flags, Floats, Indices, Ivs, Range, above, pad

THICKNESS = 1e-100
POWERS = 5  # of `s` in a face, from 0
BINOMIALS = np.array([[comb(d, k) for d in range(POWERS)] for k in range(POWERS)])


@dataclass(frozen=True)
class Ball:
    columns: list[int]
    centre: Floats
    radius: float

    @staticmethod
    def of(columns: list[int], spreads: list[Spread]) -> "Ball":
        centre = [float(x.middle.mid()) for x in spreads]
        slip = sum(above(abs(x.middle - c)) for x, c in zip(spreads, centre, strict=True))
        return Ball(columns, np.array(centre), pad(above(spreads[0].half) + slip))


@dataclass(frozen=True)
class Relaxation:
    """On each box, stretched to the cube of `u`, the region has `rows u + offsets <= 0`."""

    middles: Floats
    radii: Floats
    rows: Floats
    offsets: Floats
    losses: Floats  # how far each row may be from its face, by the variable to blame


@dataclass(frozen=True)
class Region:
    """The values of some leaves, and last of `s`. Every face is thick."""

    variables: list[Op]
    box: list[Range]
    faces: Ivs  # by face, power of `s`, and variable; the last column is the constant's
    balls: list[Ball] = field(default_factory=list)

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        """The faces in floats, and what each column's error can be for a variable of size 1."""
        middles, radii = self.faces.centred()
        errors = (radii + (4 * len(self.box) + 64) * EPS * abs(middles)).sum(1)
        powers = 1 + max(1, int(np.flatnonzero(middles.any((0, 2))).max(initial=0)))
        return middles[:, :powers], errors

    @cached_property
    def free(self) -> Flags:
        """Which variables are in no face and no ball. `s` never counts."""
        free: Flags = np.asarray(~self.faces.ends.any((0, 1, 2)))
        free[[-1, *(column for ball in self.balls for column in ball.columns)]] = False
        return free

    def relax(self, boxes: Ivs, active: Indices) -> Relaxation:
        """`active` names a face that each box's points lie on, or is -1."""
        middles, radii = boxes.centred()
        table, errors = self._table
        count, powers = len(middles), table.shape[1]
        k = np.arange(powers)
        centres, spreads = (
            np.cumprod(np.where(k > 0, x[:, -1:], 1), axis=1) for x in (middles, radii)
        )
        shift = BINOMIALS[:powers, :powers] * centres[:, np.maximum(k - k[:, None], 0)]
        terms = (shift * spreads[..., None])[:, None] @ table
        point, reach = middles.copy(), radii.copy()
        point[:, -1], reach[:, -1] = 1, 0
        values = (terms @ point[:, None, :, None])[..., 0]
        rows = terms[:, :, 0] * reach[:, None]
        rows[..., -1] = values[..., 1]
        losses = abs(terms[:, :, 1:]).sum(2) * reach[:, None]
        losses[..., -1] = abs(values[..., 2:]).sum(2)
        losses[..., -1] = losses.sum(2)
        slack = pad(losses[..., -1] + (abs(point) + reach) @ errors.T + THICKNESS)
        offsets = values[..., 0] - slack
        if (active >= 0).any():
            on, chosen = np.arange(count), active >= 0
            opposite = np.where(chosen, -values[on, active, 0] - slack[on, active], -1)
            rows = np.concatenate([rows, (-rows[on, active] * chosen[:, None])[:, None]], axis=1)
            offsets = np.concatenate([offsets, opposite[:, None]], axis=1)
            losses = np.concatenate([losses, losses[on, active][:, None]], axis=1)
        return Relaxation(middles, radii, rows, offsets, losses)

    def add_tangents(self, old: Relaxation, slopes: Floats) -> Relaxation:
        """Add the planes that touch each ball towards the box's middle, and along some slopes."""
        rows, offsets, losses = [old.rows], [old.offsets], [old.losses]
        for ball in self.balls:
            away, radii = old.middles[:, ball.columns] - ball.centre, old.radii[:, ball.columns]
            for normal in (away, slopes[:, ball.columns]):
                row, loss = np.zeros((2, len(away), 1, len(self.box)))
                row[:, 0, ball.columns] = normal * radii
                length = pad(np.sqrt(pad((normal * normal).sum(1))))
                sizes = (abs(normal) * (abs(away) + radii)).sum(1) + ball.radius * length
                slack = pad(ball.radius * length + (4 * len(self.box) + 64) * EPS * sizes)
                loss[:, 0, ball.columns] = length[:, None] * radii * radii / ball.radius
                rows.append(row)
                offsets.append(((normal * away).sum(1) - slack)[:, None])
                losses.append(loss)
        parts = (np.concatenate(x, axis=1) for x in (rows, offsets, losses))
        return Relaxation(old.middles, old.radii, *parts)

    def narrow(self, boxes: Ivs, active: Indices) -> tuple[Ivs, Flags]:
        """Smaller boxes with the same points of the region, and which of them may have any."""
        relaxed = self.relax(boxes, active)
        relaxed = self.add_tangents(relaxed, np.zeros(relaxed.middles.shape))
        rows = relaxed.rows
        room = (abs(rows).sum(2) - relaxed.offsets)[..., None]
        limits = np.nan_to_num(room / abs(rows) - 1, nan=1)
        high = np.where(rows > 0, limits, 1).min(1, initial=1)
        low = np.where(rows < 0, limits, 1).min(1, initial=1)
        slop = 8 * EPS * (abs(relaxed.middles) + relaxed.radii) + 1e-300
        lo = np.fmax(boxes.lo, relaxed.middles - low * relaxed.radii - slop)
        hi = np.fmin(boxes.hi, relaxed.middles + high * relaxed.radii + slop)
        return Ivs.between(lo, hi), ~((room < 0).any((1, 2)) | (lo > hi).any(1))
