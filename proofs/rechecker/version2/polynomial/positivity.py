"""Show that a matrix of models is positive definite on the whole cube."""

from itertools import product

import numpy as np

from ..definite import definite, transposed
from ..rounding import EPS, Floats, pad
from .models import Keys, Model, degrees, halving, substitute, tabulate

# A symmetric matrix is its lower triangle, as rows of 1 to `n` entries.
Shape = list[list[Model]]
SIGNED = 8
SIGNS = np.array(list(product((1.0, -1.0), repeat=SIGNED)))


def _whiten(terms: Floats, errors: Floats) -> tuple[Floats, Floats]:
    """A congruent matrix, whose constant term is about the identity."""
    n = len(errors)
    w = np.linalg.inv(np.linalg.cholesky(terms[0]))
    errors = pad(abs(w) @ (errors + (2 * n + 4) * EPS * abs(terms).sum(0)) @ abs(w).T)
    terms = w @ terms @ w.T
    return (terms + transposed(terms)) / 2, errors


def _holds(terms: Floats, errors: Floats) -> bool:
    """Try both signs of the largest terms. Any other, `U D U^T`, takes off at most `U |D| U^T`."""
    n = len(errors)
    order = 1 + np.argsort(-(terms[1:] ** 2).sum((1, 2)))
    large, rest = terms[order[:SIGNED]], terms[order[SIGNED:]]
    values, vectors = np.linalg.eigh(rest)
    residue = abs(rest - (vectors * values[:, None]) @ transposed(vectors)).sum(0)
    loss = ((vectors * abs(values)[:, None]) @ transposed(vectors)).sum(0)
    sizes = ((abs(vectors) * abs(values)[:, None]) @ transposed(abs(vectors))).sum(0)
    rounding = (len(terms) + 2 * n + 16) * EPS * (2 * sizes + abs(terms).sum(0))
    signs = SIGNS[: 2 ** len(large), SIGNED - len(large) :]
    corners = terms[0] - loss + (signs @ large.reshape(len(large), n * n)).reshape(-1, n, n)
    return definite(corners, pad(errors + residue + rounding))


def _fails_somewhere(keys: Keys, terms: Floats) -> bool:
    """A guess from a few corners, which saves halving in vain."""
    odd = degrees(keys) % 2
    corners = np.random.default_rng(0).integers(0, 2, (32, 16))
    values = np.tensordot(1 - 2 * (corners @ odd.T % 2), terms, 1)
    return bool(np.linalg.eigvalsh(values).min() < 0)


def positive(shape: Shape, halvings: int) -> bool:
    n = len(shape)
    entries = [entry for row in shape for entry in row]
    i, j = np.indices((n, n))
    square = np.maximum(i, j) * (np.maximum(i, j) + 1) // 2 + np.minimum(i, j)
    keys, table = tabulate(entries)
    stack = [(keys, table[:, square], np.array([entry.error for entry in entries])[square])]
    for _ in range(2 * halvings + 1):
        keys, terms, errors = stack.pop()
        try:
            terms, errors = _whiten(terms, errors)
            sizes = abs(terms).sum((1, 2))
            small = (sizes < 1e-4 / len(keys)) & (keys != 0)
            errors = pad(errors + abs(terms[small]).sum(0))
            keys, terms, sizes = keys[~small], terms[~small], sizes[~small]
            if _holds(terms, errors):
                if not stack:
                    return True
                continue
            if not definite(terms[0], errors) or _fails_somewhere(keys, terms):
                return False
        except np.linalg.LinAlgError:
            return False
        orders = degrees(keys)
        variable = int(((sizes * np.where(orders.sum(1) > 1, 1, 0.2)) @ orders).argmax())
        for sign in (-1, 1):
            half, table, lost = substitute(keys, terms.reshape(-1, n * n), variable, halving(sign))
            stack.append((half, table.reshape(-1, n, n), pad(errors + lost.reshape(n, n))))
    return False
