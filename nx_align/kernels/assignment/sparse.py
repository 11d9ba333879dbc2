"""An auction, and the Hungarian method with a heap, on a sparse matrix."""

import cython

if not cython.compiled:
    from dataclasses import dataclass

    from ..common.kinds import INFINITY, Floats, Int, Ints, MutableFloats, MutableInts
    from ..common.records import Record


@cython.cclass
@dataclass(eq=False, repr=False)
class Side(Record):
    """The rows of a CSR matrix of scores, with their duals and their partners."""

    indptr: Ints
    indices: Ints
    scores: Floats
    duals: MutableFloats
    partners: MutableInts
    tolerance: float  # the share of its dual by which a row's path may be too long


@cython.cclass
@dataclass(eq=False, repr=False)
class Dijkstra(Record):
    """Dijkstra's state. Between searches distances are infinite, and places -1."""

    distances: MutableFloats
    parents: MutableInts
    heap: MutableInts
    places: MutableInts  # in the heap; -2 once settled
    seen: MutableInts


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _rise(search: Dijkstra, column: Int, place: Int) -> cython.void:
    while place > 0:
        above = search.heap[(place - 1) >> 1]
        if search.distances[above] <= search.distances[column]:
            break
        search.heap[place], search.places[above] = above, place
        place = (place - 1) >> 1
    search.heap[place], search.places[column] = column, place


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _drop_top(search: Dijkstra, size: Int) -> cython.void:
    """Refill the top of a heap that now has `size` entries."""
    place: Int = 0
    last = search.heap[size]
    while 2 * place + 1 < size:
        child: Int = 2 * place + 1
        child += (
            child + 1 < size
            and search.distances[search.heap[child + 1]]
            < search.distances[search.heap[child]]
        )
        if search.distances[last] <= search.distances[search.heap[child]]:
            break
        search.heap[place], search.places[search.heap[child]] = (
            search.heap[child],
            place,
        )
        place = child
    search.heap[place], search.places[last] = last, place


def fit_duals(side: Side, prices: Floats) -> None:
    """Give the rows the least dual values that go with the columns' `prices`."""
    with cython.nogil:
        for row in range(len(side.duals)):
            most: float = 0.0
            for e in range(side.indptr[row], side.indptr[row + 1]):
                most = max(most, side.scores[e] - prices[side.indices[e]])
            side.duals[row] = most


@cython.ccall
def augment_sparse(
    rows: Ints,
    side: Side,
    prices: MutableFloats,
    owners: MutableInts,
    search: Dijkstra,
    budget: Int,
) -> Int:
    """Match each of `rows`, or bring its dual to zero; return how many were done.

    No further row is begun once the entries visited exceed the `budget`.
    """
    distances, places, work = search.distances, search.places, 0
    with cython.nogil:
        for done in range(len(rows)):
            if work > budget:
                return done
            row, distance, size, seen = rows[done], 0.0, 0, 0
            # The path ends at a free column, or at a row that gives its column up.
            length, end_column, end_row = INFINITY, -1, row
            margin = side.tolerance * side.duals[row]
            while True:
                if distance + side.duals[row] < length:
                    length, end_column, end_row = distance + side.duals[row], -1, row
                work += 1 + side.indptr[row + 1] - side.indptr[row]
                for e in range(side.indptr[row], side.indptr[row + 1]):
                    column = side.indices[e]
                    slack = side.duals[row] - (side.scores[e] - prices[column])
                    through = distance + max(slack, 0.0)
                    if (
                        through >= min(length, distances[column])
                        or places[column] == -2
                    ):
                        continue
                    search.parents[column] = row
                    if owners[column] < 0:
                        length, end_column = through, column
                        if through <= distance:
                            break
                        continue
                    distances[column] = through
                    if places[column] < 0:
                        places[column], search.seen[seen] = size, column
                        size, seen = size + 1, seen + 1
                    _rise(search, column, places[column])
                if size == 0 or distances[search.heap[0]] >= length - margin:
                    break
                column = search.heap[0]
                size -= 1
                _drop_top(search, size)
                places[column], row, distance = -2, owners[column], distances[column]

            side.duals[rows[done]] = max(side.duals[rows[done]] - length, 0.0)
            for k in range(seen):
                column = search.seen[k]
                if places[column] == -2:
                    shift = length - distances[column]
                    prices[column] += shift
                    side.duals[owners[column]] = max(
                        side.duals[owners[column]] - shift, 0.0
                    )
                distances[column], places[column] = INFINITY, -1
            if end_column < 0:
                end_column, side.partners[end_row] = side.partners[end_row], -1
                side.duals[end_row] = 0
            while end_column >= 0:
                row = search.parents[end_column]
                owners[end_column] = row
                end_column, side.partners[row] = side.partners[row], end_column
    return len(rows)


def bid_sparse(
    indptr: Ints,
    indices: Ints,
    values: Floats,
    increment: float,
    prices: MutableFloats,
    owners: MutableInts,
    waiting: MutableInts,
    first: Int,
    count: Int,
    budget: Int,
) -> tuple[Int, Int]:
    """Let the `count` who are `waiting` bid in turn, within a `budget` of entries.

    The queue is a ring, which begins at `first`. Return the new `first` and `count`.
    """
    work = 0
    with cython.nogil:
        while count and work < budget:
            bidder = waiting[first]
            wanted: Int = bidder
            best, second = -INFINITY, -INFINITY
            for e in range(indptr[bidder], indptr[bidder + 1]):
                profit = values[e] - prices[indices[e]]
                if profit > best:
                    best, second, wanted = profit, best, indices[e]
                elif profit > second:
                    second = profit
            work += 1 + indptr[bidder + 1] - indptr[bidder]
            # Values are at most 1, which bounds the bid of one who has no other choice.
            prices[wanted] += min(best - second, 1.0) + increment
            last: Int = first + count
            last -= len(waiting) * (last >= len(waiting))
            waiting[last] = owners[wanted]
            first = first + 1 if first + 1 < len(waiting) else 0
            count -= owners[wanted] < 0
            owners[wanted] = bidder
    return first, count
