"""A sparse product with a bounded number of entries in each row."""

import cython

if not cython.compiled:
    from dataclasses import dataclass

    from ..common.kinds import Int, Ints, MutableFloats, MutableInts
    from ..common.ordering import first_at_least
    from ..common.randomness import noise
    from ..common.records import Record, export

# Of the first row of the second factor that does not fit, this many entries are taken,
# from a random place.
SAMPLE = cython.declare(cython.const[Int], 32)
# A binary search costs about as much as reading this many entries in order.
SEARCH_COST = cython.declare(cython.const[Int], 8)
export(SAMPLE=SAMPLE)


@cython.cclass
@dataclass(eq=False, repr=False)
class Rows(Record):
    """The arrays of a CSR matrix."""

    indptr: MutableInts
    indices: MutableInts
    data: MutableFloats


def multiply(
    start: Int,
    width: Int,
    X: Rows,
    Y: Rows,
    wanted: Rows,
    slots: MutableInts,
    out: Rows,
) -> None:
    """Fill `out` with the rows from `start` on.

    `slots` holds the place after each column's latest entry, or 0.
    """
    with cython.nogil:
        for i in range(len(out.indptr) - 1):
            u, low = start + i, out.indptr[i]
            high = low
            for f in range(wanted.indptr[u], wanted.indptr[u + 1]):
                high = _enter(out, slots, low, high, wanted.indices[f])
            most, is_full = high + width, False
            for e in range(X.indptr[u], X.indptr[u + 1]):
                head, tail = Y.indptr[X.indices[e]], Y.indptr[X.indices[e] + 1]
                if not is_full and high + tail - head <= most:
                    for f in range(head, tail):
                        high = _enter(out, slots, low, high, Y.indices[f])
                        out.data[slots[Y.indices[f]] - 1] += X.data[e] * Y.data[f]
                    continue
                if not is_full:
                    is_full, offset = (
                        True,
                        cython.cast(Int, noise(u, e) * (tail - head)),
                    )
                    for k in range(min(SAMPLE, tail - head)):
                        column = Y.indices[head + (offset + k) % (tail - head)]
                        high = _enter(out, slots, low, high, column)
                _add(out, slots, low, high, Y, head, tail, X.data[e])
            out.indptr[i + 1] = high


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _enter(out: Rows, slots: MutableInts, low: Int, high: Int, column: Int) -> Int:
    """Let the row from `low` to `high` have this column, and return its new end."""
    if slots[column] > low:
        return high
    out.indices[high], out.data[high], slots[column] = column, 0.0, high + 1
    return high + 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _add(
    out: Rows,
    slots: Ints,
    low: Int,
    high: Int,
    Y: Rows,
    head: Int,
    tail: Int,
    factor: float,
) -> cython.void:
    """Add a multiple of the row of `Y` from `head` to `tail`, without new entries."""
    if tail - head <= SEARCH_COST * (high - low):
        for f in range(head, tail):
            if slots[Y.indices[f]] > low:
                out.data[slots[Y.indices[f]] - 1] += factor * Y.data[f]
        return
    for k in range(low, high):
        f = first_at_least(Y.indices, head, tail, out.indices[k])
        if f < tail and Y.indices[f] == out.indices[k]:
            out.data[k] += factor * Y.data[f]
