"""The convex relaxation of graph matching, by the alternating direction method.

It minimises ``|A X - X B|^2`` over the doubly stochastic matrices X. In the bases of
the eigenvectors of A and B that is a weighted sum of squares, so half of each step is a
division. The other half projects onto the constraints.
"""

import numpy as np
import scipy.sparse as sp

from ..runtime.deadline import check_deadline
from ..typing import Mask, Singles

__all__ = ["convex_relaxation", "standardised"]

STEPS = 25
# The weight that ties the two halves of a step, for eigenvalues of mean square 1.
COUPLING = 0.5
# Over-relaxation, as in Boyd et al., "Distributed Optimization and Statistical Learning
# via the Alternating Direction Method of Multipliers", 2011, section 3.4.3.
OVERSHOOT = 1.7
# Newton steps towards rows and columns that sum to 1. Each projection resumes the last.
BALANCING_STEPS = 2


def standardised(A: sp.sparray, size: int) -> Singles:
    """Return `A` symmetric, centred, of unit spectrum, and padded with zeros."""
    n, dense = A.shape[0], (A + A.T).toarray().astype(np.float64)
    dense /= np.abs(dense).max(initial=0) or 1
    dense -= (dense.sum() - dense.trace()) / max(n * (n - 1), 1) * (1 - np.eye(n))
    dense /= np.linalg.norm(dense) / np.sqrt(max(n, 1)) or 1
    return np.pad(dense.astype(np.float32), (0, size - n))


def convex_relaxation(A: Singles, B: Singles, allowed: Mask) -> Singles:
    """Return the part of X that `allowed` covers, for `standardised` matrices.

    X is 0 for the pairs that are not allowed. Dummy nodes may take any partner.
    """
    n, (n1, n2) = len(A), allowed.shape
    is_open = np.pad(allowed, ((0, n - n1), (0, n - n2)), constant_values=True)
    (ours, U), (theirs, V) = np.linalg.eigh(A), np.linalg.eigh(B)
    shrinking = 1 / (1 + np.square(ours[:, None] - theirs) / COUPLING)
    X, duals = np.full((n, n), 1 / max(n, 1), np.float32), np.zeros((n, n), np.float32)
    prices = np.zeros((n, 1), np.float32), np.zeros((1, n), np.float32)
    for _ in range(STEPS):
        check_deadline()
        fitted = U @ (U.T @ (X - duals) @ V * shrinking) @ V.T
        duals += OVERSHOOT * fitted + (1 - OVERSHOOT) * X
        X = _projected(np.where(is_open, duals, -np.inf), prices)
        duals -= X
    return X[:n1, :n2]


def _projected(Y: Singles, prices: tuple[Singles, Singles]) -> Singles:
    """Return the nearest doubly stochastic matrix, and update its `prices` in place."""
    rows, columns = prices
    for _ in range(BALANCING_STEPS):
        for axis, own in (1, rows), (0, columns):
            X = np.maximum(Y - rows - columns, 0)
            support = np.count_nonzero(X, axis, keepdims=True).clip(1)
            own += (X.sum(axis, keepdims=True) - 1) / support
    return np.maximum(Y - rows - columns, 0)
