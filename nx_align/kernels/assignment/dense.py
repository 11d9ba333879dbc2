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

# One running maximum cannot be vectorised, but several side by side can. So column j is
# in lane j % LANES, and only the lanes that hold the extreme are then searched for it.
LANES = cython.declare(cython.const[Int], 32)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _two_best(scores: Floats2D, row: Int, prices: Floats) -> tuple[float, float, Int]:
    """Return a row's two largest profits, and the first column of the largest."""
    tops = cython.declare(cython.double[32])
    j: Int
    column: Int = 0
    n = len(prices)
    for lane in range(LANES):
        tops[lane] = -INFINITY
    for block in range((n + LANES - 1) // LANES):
        for lane in range(min(LANES, n - block * LANES)):
            j = block * LANES + lane
            tops[lane] = max(tops[lane], scores[row, j] - prices[j])
    top, best, second = -INFINITY, -INFINITY, -INFINITY
    for lane in range(LANES):
        top = max(top, tops[lane])
    for lane in range(LANES):
        if tops[lane] < top:
            second = max(second, tops[lane])
            continue
        for block in range((n - lane + LANES - 1) // LANES):
            j = block * LANES + lane
            profit = scores[row, j] - prices[j]
            if profit >= second:
                second = max(second, min(profit, best))
                if profit > best or (profit == best and j < column):
                    best, column = profit, j
    return best, second, column


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _relax(
    scores: Floats2D,
    row: Int,
    offset: float,
    prices: Floats,
    owners: Ints,
    distances: MutableFloats,
) -> tuple[float, Int]:
    """Shorten the distances by way of a row, and return the least and its column.

    Of equally near columns that is the last free one or, without any, the first.
    """
    lows = cython.declare(cython.double[32])
    j: Int
    first: Int = len(prices)
    free: Int = -1
    n = len(prices)
    for lane in range(LANES):
        lows[lane] = INFINITY
    for block in range((n + LANES - 1) // LANES):
        for lane in range(min(LANES, n - block * LANES)):
            j = block * LANES + lane
            distance = min(distances[j], offset + (prices[j] - scores[row, j]))
            distances[j], lows[lane] = distance, min(lows[lane], distance)
    nearest = INFINITY
    for lane in range(LANES):
        nearest = min(nearest, lows[lane])
    for lane in range(LANES):
        for block in range(
            (n - lane + LANES - 1) // LANES if lows[lane] == nearest else 0
        ):
            j = block * LANES + lane
            if distances[j] == nearest:
                first, free = min(first, j), max(free, j if owners[j] < 0 else -1)
    return nearest, first if free < 0 else free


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
    scanned: MutableInts,
    offsets: MutableFloats,
    reached: MutableInts,
    lengths: MutableFloats,
) -> Int:
    """Match `rows` by Dijkstra's method until `scans` run out; return how many.

    Step k of a search scans the row ``scanned[k]``, and reaches ``reached[k]``.
    """
    step: Int
    n = len(prices)
    with cython.nogil:
        for done in range(len(rows)):
            if scans <= 0:
                return done
            for j in range(n):
                distances[j], open_prices[j] = INFINITY, prices[j]
            scanned[0], offsets[0], last = rows[done], 0.0, 0
            while True:
                scans -= 1
                nearest, column = _relax(
                    scores, scanned[last], offsets[last], open_prices, owners, distances
                )
                reached[last], lengths[last] = column, nearest
                if owners[column] < 0:
                    break
                distances[column] = open_prices[column] = INFINITY
                last += 1
                scanned[last] = row = owners[column]
                offsets[last] = nearest - (prices[column] - scores[row, column])
            # Few columns are on the path, so their parents are found again.
            step = last
            while step >= 0:
                column, parent, least = reached[step], 0, INFINITY
                for k in range(step + 1):
                    distance = offsets[k] + (
                        prices[column] - scores[scanned[k], column]
                    )
                    if distance < least:
                        parent, least = k, distance
                owners[column], matching[scanned[parent]] = scanned[parent], column
                step = parent - 1
            for k in range(last):
                prices[reached[k]] = prices[reached[k]] - lengths[k] + nearest
    return len(rows)
