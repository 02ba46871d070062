"""Positive definite matrices, in floats."""

import numpy as np

from .rounding import EPS, Floats, pad


def transposed(matrices: Floats) -> Floats:
    return matrices.swapaxes(-1, -2)


def definite(middles: Floats, radii: Floats) -> bool:
    """Whether every symmetric matrix within `radii` of one of `middles` is positive definite.

    Each is `L L^T`, for a factor that need not be accurate, plus a diagonally dominant rest.
    """
    n = middles.shape[-1]
    diagonal = np.einsum("...ii->...i", middles)
    if not (np.isfinite(middles).all() and np.isfinite(radii).all() and (diagonal > 1e-290).all()):
        return False
    scales = np.ldexp(1.0, -(np.frexp(diagonal)[1] // 2))
    scales = scales[..., :, None] * scales[..., None, :]
    middles, radii = middles * scales, radii * scales
    spare = pad(radii.sum(-1)) * 1.0001 + 4 * n * (n + 2) * EPS
    try:
        factors = np.linalg.cholesky(middles - spare[..., None] * np.eye(n))
    except np.linalg.LinAlgError:
        return False
    rest = middles - factors @ transposed(factors)
    errors = radii + (n + 2) * EPS * (abs(factors) @ transposed(abs(factors))) + EPS * abs(rest)
    others = (abs(rest) * (1 - np.eye(n)) + errors).sum(-1)
    return bool((np.einsum("...ii->...i", rest) > pad(others)).all())
