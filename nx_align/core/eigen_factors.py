"""EigenAlign's similarity matrix as low-rank factors.

The power iteration, with E a matrix of ones and X starting as one too, is::

    X <- c1 A X B' + c2 A X E' + c2 E X B' + c3 E X E'

If ``X = S W R'``, the next X is ``[A S, e] W' [B R, e]'`` for a W' one row and column
larger. So k steps give rank k + 1 (Nassar et al., 2018, theorem 3.1). The columns are
scaled, and W takes up the scales.
"""

import numpy as np
import scipy.sparse as sp

from .typing import Floats

__all__ = ["EXPANSION", "ITERATIONS", "coefficients", "eigenalign_factors"]

# The paper's settings: iterations, columns offered by each term, and the score of a
# conflict, which keeps the matrix positive.
ITERATIONS = 8
EXPANSION = 3
CONFLICT = 0.001


def coefficients(A: sp.csr_array, B: sp.csr_array) -> tuple[float, float, float]:
    """Return c1, c2 and c3, from the scores of overlaps, non-edges and conflicts."""
    m1, m2 = A.sum(), B.sum()
    conflicts = m1 * (B.shape[0] ** 2 - m2) + m2 * (A.shape[0] ** 2 - m1)
    overlap = 1 + m1 * m2 / (conflicts or 1) + CONFLICT
    neutral = 1 + CONFLICT
    return overlap + neutral - 2 * CONFLICT, CONFLICT - neutral, neutral


def eigenalign_factors(
    A: sp.csr_array, B: sp.csr_array, iterations: int = ITERATIONS
) -> tuple[Floats, Floats]:
    """Return U and V such that ``U @ V.T`` is the iterate, up to a positive scale."""
    c1, c2, c3 = coefficients(A, B)
    (S, a), (R, b) = _walks(A, iterations), _walks(B, iterations)
    r, h, W = S.sum(axis=0), R.sum(axis=0), np.ones((1, 1))
    for k in range(1, iterations + 1):  # X is now S[:, -k:] @ W @ R[:, -k:].T
        grown, Wh = np.empty((k + 1, k + 1)), W @ h[-k:]
        grown[:k, :k], grown[:k, k] = c1 * W, c2 * Wh
        grown[k, :k], grown[k, k] = c2 * r[-k:] @ W, c3 * r[-k:] @ Wh
        W = a[-k - 1 :, None] * grown * b[-k - 1 :]
        W /= np.abs(W).max() or 1
    left, singular, right = np.linalg.svd(W)
    # Terms below rounding error are noise, and would void the matching's bound.
    kept = singular >= np.finfo(np.float64).eps * singular[0]
    root = np.sqrt(singular[kept])
    return S @ (left[:, kept] * root), R @ (right[kept].T * root)


def _walks(A: sp.csr_array, steps: int) -> tuple[Floats, Floats]:
    """Return the columns ``A^steps e, ..., A e, e``, each scaled to a maximum of 1.

    Also return what each was divided by, after multiplying the next by A.
    """
    walks, scales = np.ones((steps + 1, A.shape[0])), np.ones(steps + 1)
    for k in reversed(range(steps)):
        walks[k] = A @ walks[k + 1]
        scales[k] = walks[k].max(initial=0)
        walks[k] /= scales[k] or 1
    return walks.T, scales
