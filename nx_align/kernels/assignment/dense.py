"""An auction and shortest augmenting paths, on a dense matrix."""

import cython

if not cython.compiled:
    from ..common.kinds import (
        INFINITY,
        Floats,
        Floats2D,
        Int,
        Ints,
        MutableFloats,
        MutableInts,
        nextafter,
    )

# Rows are searched in blocks this long.
BLOCK = cython.declare(cython.const[Int], 32)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _two_best(scores: Floats2D, row: Int, prices: Floats) -> tuple[float, float, Int]:
    """Return a row's two largest profits, and the column of the first.

    A comparison vectorises where a running maximum does not, so each block is first
    checked for anything better than the second best so far.
    """
    promising: bool
    best, second, column = -INFINITY, -INFINITY, 0
    for block in range((len(prices) + BLOCK - 1) // BLOCK):
        start = block * BLOCK
        stop, promising = min(start + BLOCK, len(prices)), False
        for j in range(start, stop):
            promising |= scores[row, j] - prices[j] > second
        for j in range(start, stop if promising else start):
            profit = scores[row, j] - prices[j]
            if profit > second:
                second = profit
                if profit > best:
                    best, second, column = profit, best, j
    return best, second, column


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _nearest(distances: Floats, owners: Ints) -> tuple[float, Int]:
    """Return the least distance and its column, a free one if there is a tie."""
    promising: bool
    nearest, column = INFINITY, 0
    for block in range((len(owners) + BLOCK - 1) // BLOCK):
        start = block * BLOCK
        stop, promising = min(start + BLOCK, len(owners)), False
        for j in range(start, stop):
            free_tie: bool = (distances[j] == nearest) & (owners[j] < 0)
            promising |= (distances[j] < nearest) | free_tie
        for j in range(start, stop if promising else start):
            if distances[j] < nearest or (distances[j] == nearest and owners[j] < 0):
                nearest, column = distances[j], j
    return nearest, column


def bid_dense(
    scores: Floats2D,
    prices: MutableFloats,
    increment: float,
    bids: Int,
    waiting: MutableInts,
    count: Int,
    matching: MutableInts,
    owners: MutableInts,
) -> Int:
    """Let waiting rows outbid others for their best column; return how many wait."""
    with cython.nogil:
        while count and bids:
            row = waiting[count - 1]
            best, second, column = _two_best(scores, row, prices)
            # A price too large to feel the increment must still move.
            raised = prices[column] + (best - second) + increment
            prices[column] = max(raised, nextafter(prices[column], INFINITY))
            loser, owners[column], matching[row] = owners[column], row, column
            if loser >= 0:
                matching[loser], waiting[count - 1] = -1, loser
            else:
                count -= 1
            bids -= 1
    return count


def measure_slack(
    scores: Floats2D, prices: Floats, matching: Ints, out: MutableFloats
) -> None:
    """Find how much more each row's best column would give than its own."""
    with cython.nogil:
        for row in range(len(matching)):
            best, _, _ = _two_best(scores, row, prices)
            own = matching[row]
            out[row] = best - (scores[row, own] - prices[own]) if own >= 0 else INFINITY


@cython.ccall
def augment_dense(
    scores: Floats2D,
    prices: MutableFloats,
    rows: Ints,
    scans: Int,
    matching: MutableInts,
    owners: MutableInts,
    distances: MutableFloats,
    open_prices: MutableFloats,
    parents: MutableInts,
    reached: MutableInts,
) -> Int:
    """Match `rows` by Dijkstra's method until `scans` run out; return how many."""
    n = len(prices)
    with cython.nogil:
        for done in range(len(rows)):
            if scans <= 0:
                return done
            for j in range(n):
                distances[j], open_prices[j] = INFINITY, prices[j]
            row, offset, count = rows[done], 0.0, 0
            while True:
                scans -= 1
                for j in range(n):  # a reached column has an infinite open price
                    distance = offset + (open_prices[j] - scores[row, j])
                    closer: bool = distance < distances[j]
                    distances[j] = distance if closer else distances[j]
                    parents[j] = row if closer else parents[j]
                nearest, column = _nearest(distances, owners)
                if owners[column] < 0:
                    break
                row = owners[column]
                offset = nearest - (prices[column] - scores[row, column])
                prices[column] -= nearest  # the path's length is added back below
                distances[column] = open_prices[column] = INFINITY
                reached[count] = column
                count += 1
            for k in range(count):
                prices[reached[k]] += nearest
            while column >= 0:
                row = parents[column]
                owners[column] = row
                column, matching[row] = matching[row], column
    return len(rows)
