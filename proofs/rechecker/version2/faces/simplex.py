"""Choose multipliers for many small linear programmes at once. Nothing here is trusted."""

import numpy as np

from ..rounding import Floats


def multipliers(gain: Floats, rows: Floats, offsets: Floats) -> tuple[Floats, Floats]:
    """Maximise `gain · u` on the cube, subject to `rows u + offsets <= 0`, by the dual method.

    Return multipliers for the rows, and the best point. They are huge if there is no such point.
    """
    count, height, width = rows.shape
    every = np.arange(count)
    scales = abs(rows).sum(2) + 1e-200
    cube = np.broadcast_to(np.vstack([np.eye(width), -np.eye(width)]), (count, 2 * width, width))
    rows = np.concatenate([rows / scales[..., None], cube], axis=1)
    limits = np.concatenate([-offsets / scales, np.ones((count, 2 * width))], axis=1)
    basis = height + np.arange(width) + width * (gain < 0)
    inverse = np.eye(width) * np.where(gain < 0, -1.0, 1.0)[:, None]
    weights = abs(gain)
    result = np.zeros(limits.shape)
    going = np.ones(count, dtype=bool)
    for _ in range(6 * width + 10):
        point = (inverse @ limits[every[:, None], basis][..., None])[..., 0]
        excess = (rows @ point[..., None])[..., 0] - limits
        entering = excess.argmax(1)
        going &= excess[every, entering] > 1e-10
        k = going.nonzero()[0]
        if not len(k):
            break
        entering = entering[k]
        shares = (rows[k, entering][:, None] @ inverse[k])[:, 0]
        ratios = np.where(shares > 1e-9, weights[k] / shares, np.inf)
        leaving, steps = ratios.argmin(1), ratios.min(1)
        stuck = ~(steps < np.inf)
        steps[stuck] = 1e9 * (abs(gain[k[stuck]]).sum(1) + 1e-100)
        weights[k] = np.maximum(weights[k] - steps[:, None] * shares, 0)
        result[k[stuck], entering[stuck]] = steps[stuck]
        going[k[stuck]] = False
        k, entering, shares, leaving, steps = (
            x[~stuck] for x in (k, entering, shares, leaving, steps)
        )
        column = inverse[k, :, leaving] / shares[np.arange(len(k)), leaving][:, None]
        inverse[k] -= column[..., None] * shares[:, None]
        inverse[k, :, leaving] = column
        weights[k, leaving], basis[k, leaving] = steps, entering
    np.add.at(result, (every[:, None], basis), weights)
    found = np.nan_to_num(result[:, :height] / scales, nan=0, posinf=0, neginf=0)
    return np.maximum(found, 0), np.clip(point, -1, 1)
