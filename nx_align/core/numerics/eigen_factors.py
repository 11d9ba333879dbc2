"""EigenAlign's similarity matrix as low-rank factors.

The power iteration, with E a matrix of ones and X starting as one too, is::

    X <- c1 A X B' + c2 A X E' + c2 E X B' + c3 E X E'

If ``X = S W R'``, the next X is ``[A S, e] W' [B R, e]'`` for a W' one row and column
larger. So k steps give rank k + 1 (Nassar et al., 2018, theorem 3.1). The columns are
scaled, and W takes up the scales.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
import scipy.sparse as sp

from ..typing import Floats
from .units import magnitude

__all__ = ["EXPANSION", "ITERATIONS", "Iterate", "Scores", "default_scores", "iterate"]

# The paper's settings: iterations, columns offered by each term, and the score of a
# conflict, which keeps the matrix positive.
ITERATIONS = 8
EXPANSION = 3
CONFLICT = 0.001

Scores: TypeAlias = tuple[float, float, float]


class Iterate(NamedTuple):
    """The matrix ``S @ W @ R.T``, with two ways to split it into two factors."""

    S: Floats
    W: Floats
    R: Floats

    def by_svd(self) -> tuple[Floats, Floats]:
        """Return factors whose first term is nearly all, for a tight bound."""
        left, singular, right = np.linalg.svd(self.W)
        # Terms below rounding error are noise, and would void the matching's bound.
        kept = singular >= np.finfo(np.float64).eps * singular[0]
        root = np.sqrt(singular[kept])
        return self.S @ (left[:, kept] * root), self.R @ (right[kept].T * root)

    def by_lu(self) -> tuple[Floats, Floats]:
        """Return factors whose terms follow ever shorter walks, for varied candidates.

        This is elimination without pivoting, which SciPy does not offer.
        """
        rest, left, right = self.W.copy(), [], []
        for k in range(len(rest)):
            if not (root := np.sqrt(abs(rest[k, k]))):
                return self.by_svd()
            left.append(rest[:, k] / root)
            right.append(rest[k] / root * np.sign(rest[k, k]))
            rest -= np.outer(left[-1], right[-1])
            rest[k], rest[:, k] = 0, 0
        return self.S @ np.transpose(left), self.R @ np.transpose(right)


def default_scores(A: sp.csr_array, B: sp.csr_array) -> Scores:
    """Return the scores of an overlap, of two non-edges, and of a conflict.

    An overlap is worth as much more as it is rarer than a conflict. The paper prints
    that ratio upside down; this is the one that its authors ran.
    """
    m1, m2 = A.sum(), B.sum()
    conflicts = m1 * (B.shape[0] ** 2 - m2) + m2 * (A.shape[0] ** 2 - m1)
    return 1 + conflicts / (m1 * m2 or 1) + CONFLICT, 1 + CONFLICT, CONFLICT


def iterate(
    A: sp.csr_array,
    B: sp.csr_array,
    iterations: int = ITERATIONS,
    scores: Scores | None = None,
) -> Iterate:
    """Return the iterate, up to a positive scale."""
    overlap, neutral, conflict = scores or default_scores(A, B)
    c1, c2, c3 = overlap + neutral - 2 * conflict, conflict - neutral, neutral
    (S, a), (R, b) = _walks(A, iterations), _walks(B, iterations)
    r, h, W = S.sum(axis=0), R.sum(axis=0), np.ones((1, 1))
    for k in range(1, iterations + 1):  # X is now S[:, -k:] @ W @ R[:, -k:].T
        grown, Wh = np.empty((k + 1, k + 1)), W @ h[-k:]
        grown[:k, :k], grown[:k, k] = c1 * W, c2 * Wh
        grown[k, :k], grown[k, k] = c2 * r[-k:] @ W, c3 * r[-k:] @ Wh
        W = a[-k - 1 :, None] * grown * b[-k - 1 :]
        W /= magnitude(W)
    return Iterate(S, W, R)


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
