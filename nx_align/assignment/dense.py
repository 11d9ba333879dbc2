"""Exact assignment on a dense matrix.

SciPy's solver starts cold, and takes cubic time on the tied, nearly rank-one scores
that graph matching produces. Here an auction with a shrinking increment finds nearly
right column prices, perhaps from those of a similar problem. Shortest augmenting
paths, which good prices keep short, then make the answer exact.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..core.typing import Floats, Ints
from ..kernels import assignment as kernels

__all__ = ["dense_matching", "typed_dense_matching"]

# SciPy's solver is faster up to this size, and if one side is this many times longer.
SMALL = 150
LOPSIDED = 2
# The auction's increment shrinks by this factor, down to this share of the scores'
# range, or for at most this many phases.
SHRINK = 6.0
FINEST = 1e-9
MOST_PHASES = 4
# Entries read in one call of a kernel, so that Ctrl-C is prompt.
WORK_PER_CALL = 100_000_000


def dense_matching(scores: Floats, prices: Floats | None = None) -> Ints:
    """Match the smaller side in full, with the largest total score.

    Parameters
    ----------
    scores : ndarray
        Finite numbers of any sign.
    prices : ndarray, optional
        For a square matrix, the column prices to start from, zero at first. They are
        updated in place, ready for a similar problem.
    """
    n1, n2 = scores.shape
    n = max(n1, n2)
    if min(n1, n2) <= SMALL or n > LOPSIDED * min(n1, n2):
        matching = np.full(n1, -1, np.int32)
        rows, columns = linear_sum_assignment(scores, maximize=True)
        matching[rows] = columns
        return matching
    if n1 != n2:
        padded = np.full((n, n), scores.min())
        padded[:n1, :n2] = scores
        found = dense_matching(padded)[:n1]
        return np.where(found < n2, found, np.int32(-1))
    scores = np.ascontiguousarray(scores, np.float64)
    return _solve_square(scores, np.zeros(n) if prices is None else prices)


def typed_dense_matching(scores: Floats, types1: Ints, types2: Ints) -> Ints:
    """Solve a `dense_matching` within each type."""
    if not types1.any() and not types2.any():
        return dense_matching(scores)
    matching = np.full(len(types1), -1, np.int32)
    for kind in np.intersect1d(types1, types2):
        rows, columns = np.flatnonzero(types1 == kind), np.flatnonzero(types2 == kind)
        found = dense_matching(scores[np.ix_(rows, columns)])
        matching[rows] = np.append(columns, -1)[found]
    return matching


def _solve_square(scores: Floats, prices: Floats) -> Ints:
    n = len(scores)
    matching, owners = np.full(n, -1, np.int32), np.full(n, -1, np.int32)
    slacks, waiting = np.empty(n), np.empty(n, np.int32)
    bids = WORK_PER_CALL // n
    spread = np.ptp(scores[:: n // SMALL])
    np.minimum(prices, spread, out=prices)  # larger ones would swamp the scores
    increment = np.ptp(scores[:: n // SMALL] - prices, axis=1).mean() / SHRINK**2
    for _ in range(MOST_PHASES):
        if increment <= FINEST * spread:
            break
        matching[:] = owners[:] = -1
        waiting[:], count = np.arange(n), n
        while count:
            count = kernels.bid_dense(
                scores, prices, increment, bids, waiting, count, matching, owners
            )
        increment /= SHRINK

    kernels.measure_slack(scores, prices, matching, slacks)
    loose = np.flatnonzero(slacks > 0).astype(np.int32)
    owners[matching[loose][matching[loose] >= 0]] = -1
    matching[loose] = -1
    work = [np.empty(n, kind) for kind in "ddidid"]
    while len(loose):
        done = kernels.augment_dense(
            scores, prices, loose, bids, matching, owners, *work
        )
        loose = loose[done:]
    prices -= prices.min()
    return matching
