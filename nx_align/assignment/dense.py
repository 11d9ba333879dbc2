"""Exact assignment on a dense matrix.

SciPy's solver starts cold, and takes cubic time on the tied, nearly rank-one scores
that graph matching produces. Here an auction with a shrinking increment finds nearly
right column prices, perhaps from those of a similar problem. Shortest augmenting
paths, which good prices keep short, then make the answer exact.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..core.runtime.jit import helper, kernel
from ..core.runtime.primitives import view
from ..core.typing import Floats, Ints

__all__ = ["dense_matching", "typed_dense_matching"]

# SciPy's solver is faster up to this size, and if one side is this many times longer.
SMALL = 150
LOPSIDED = 2
# The auction's increment shrinks by this factor, down to this share of the scores'
# range, or for at most so many phases.
SHRINK = 6.0
FINEST = 1e-9
MOST_PHASES = 4
# Rows are searched in blocks this long.
BLOCK = 32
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
            count = _bid(
                scores, prices, increment, bids, waiting, count, matching, owners
            )
        increment /= SHRINK

    _measure_slack(scores, prices, matching, slacks)
    loose = np.flatnonzero(slacks > 0).astype(np.int32)
    owners[matching[loose][matching[loose] >= 0]] = -1
    matching[loose] = -1
    work = np.empty(n), np.empty(n), np.empty(n, np.int32), np.empty(n, np.int32)
    while len(loose):
        loose = loose[_augment(scores, prices, loose, bids, matching, owners, *work) :]
    prices -= prices.min()
    return matching


@helper
def _two_best(scores: Floats, prices: Floats) -> tuple[float, float, int]:
    """Return the two largest profits, and the column of the first.

    A comparison vectorises where a running maximum does not, so each block is first
    checked for anything better than the second best so far.
    """
    best, second, column = -np.inf, -np.inf, 0
    for start in range(0, len(prices), BLOCK):
        stop, promising = min(start + BLOCK, len(prices)), False
        for j in range(start, stop):
            promising |= scores[j] - prices[j] > second
        for j in range(start, stop if promising else start):
            profit = scores[j] - prices[j]
            if profit > second:
                second = profit
                if profit > best:
                    best, second, column = profit, best, j
    return best, second, column


@helper
def _nearest(distances: Floats, owners: Ints) -> tuple[float, int]:
    """Return the least distance and its column, a free one if there is a tie."""
    nearest, column = np.inf, 0
    for start in range(0, len(owners), BLOCK):
        stop, promising = min(start + BLOCK, len(owners)), False
        for j in range(start, stop):
            free_tie = (distances[j] == nearest) & (owners[j] < 0)
            promising |= (distances[j] < nearest) | free_tie
        for j in range(start, stop if promising else start):
            if distances[j] < nearest or (distances[j] == nearest and owners[j] < 0):
                nearest, column = distances[j], j
    return nearest, column


@kernel
def _bid(
    scores: Floats,
    prices: Floats,
    increment: float,
    bids: int,
    waiting: Ints,
    count: int,
    matching: Ints,
    owners: Ints,
) -> int:
    """Let waiting rows outbid others for their best column; return how many wait."""
    while count and bids:
        row = waiting[count - 1]
        best, second, column = _two_best(view(scores, row), prices)
        # A price too large to feel the increment must still move.
        raised = prices[column] + (best - second) + increment
        prices[column] = max(raised, np.nextafter(prices[column], np.inf))
        loser, owners[column], matching[row] = owners[column], row, column
        if loser >= 0:
            matching[loser], waiting[count - 1] = -1, loser
        else:
            count -= 1
        bids -= 1
    return count


@kernel
def _measure_slack(scores: Floats, prices: Floats, matching: Ints, out: Floats) -> None:
    """Find how much more each row's best column would give than its own."""
    for row in range(len(matching)):
        best, _, _ = _two_best(view(scores, row), prices)
        own = matching[row]
        out[row] = best - (scores[row, own] - prices[own]) if own >= 0 else np.inf


@kernel
def _augment(
    scores: Floats,
    prices: Floats,
    rows: Ints,
    scans: int,
    matching: Ints,
    owners: Ints,
    distances: Floats,
    open_prices: Floats,
    parents: Ints,
    reached: Ints,
) -> int:
    """Match `rows` by Dijkstra's method until `scans` run out; return how many."""
    n = len(prices)
    for done in range(len(rows)):
        if scans <= 0:
            return done
        for j in range(n):
            distances[j], open_prices[j] = np.inf, prices[j]
        row, offset, count = rows[done], 0.0, 0
        while True:
            scans -= 1
            for j in range(n):  # a reached column has an infinite open price
                distance = offset + (open_prices[j] - scores[row, j])
                closer = distance < distances[j]
                distances[j] = distance if closer else distances[j]
                parents[j] = row if closer else parents[j]
            nearest, column = _nearest(distances, owners)
            if owners[column] < 0:
                break
            row = owners[column]
            offset = nearest - (prices[column] - scores[row, column])
            prices[column] -= nearest  # the path's length is added back below
            distances[column] = open_prices[column] = np.inf
            reached[count] = column
            count += 1
        for k in range(count):
            prices[reached[k]] += nearest
        while column >= 0:
            row = parents[column]
            owners[column] = row
            column, matching[row] = matching[row], column
    return len(rows)
