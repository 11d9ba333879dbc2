"""A sparse product that stays linear in size, whatever hubs the graphs have.

In ``A @ P @ B`` each neighbour of a hub meets each neighbour of its partner. Here a row
has a bounded number of entries, though each is exact. They are those that the shortest
rows of the second factor reach, since those say the most.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ..graph import with_values
from ..runtime._random import noise
from ..runtime.jit import helper, kernel
from ..runtime.threads import Threads
from ..typing import Floats, Ints
from ._bisect import first_at_least

__all__ = ["bounded_product"]

# Of the first row of the second factor that does not fit, so many entries are taken,
# from a random place.
SAMPLE = 32
# A binary search costs about as much as reading so many entries in order.
SEARCH_COST = 8
# The product is made and pruned in blocks of about so many entries.
BLOCK_ENTRIES = 1_000_000


class _Rows(NamedTuple):
    indptr: Ints
    indices: Ints
    data: Floats


def bounded_product(
    X: sp.csr_array,
    Y: sp.csr_array,
    width: int,
    prune: Callable[[sp.csr_array, slice], sp.csr_array],
    threads: Threads,
    wanted: sp.csr_array | None = None,
) -> sp.csr_array:
    """Return about `width` entries of each row of ``X @ Y``, and those of `wanted`.

    Each block of rows, with unsorted columns, passes through ``prune(block, rows)``.
    """
    shape = X.shape[0], Y.shape[1]
    always = _rows(sp.csr_array(shape) if wanted is None else wanted)
    order = np.argsort(np.diff(Y.indptr), kind="stable")
    X, Y = X[:, order].sorted_indices(), Y[order].sorted_indices()
    first, second = _rows(X), _rows(Y)
    reach = np.minimum(np.diff(Y.indptr), width).astype(np.int64)
    sizes = np.minimum(with_values(X, np.ones(X.nnz, np.int64)) @ reach, width) + SAMPLE
    starts = np.r_[0, np.cumsum(sizes + np.diff(always.indptr))]

    def block(span: tuple[int, int]) -> sp.csr_array:
        start, stop = span
        size, slots = starts[stop] - starts[start], np.zeros(shape[1], np.int32)
        indptr = np.zeros(stop - start + 1, np.int32)
        out = _Rows(indptr, np.empty(size, np.int32), np.empty(size))
        _multiply(start, width, first, second, always, slots, out)
        entries = out.data[: indptr[-1]], out.indices[: indptr[-1]], indptr
        return prune(sp.csr_array(entries, (stop - start, shape[1])), slice(*span))

    cuts = np.flatnonzero(np.diff(starts[:-1] // BLOCK_ENTRIES)) + 1
    return sp.vstack(threads.map(block, pairwise([0, *cuts.tolist(), shape[0]])), "csr")


def _rows(matrix: sp.csr_array) -> _Rows:
    matrix = with_values(matrix, matrix.data.astype(np.float64, copy=False))
    return _Rows(matrix.indptr, matrix.indices, matrix.data)


@kernel
def _multiply(
    start: int, width: int, X: _Rows, Y: _Rows, wanted: _Rows, slots: Ints, out: _Rows
) -> None:
    """Fill `out` with the rows from `start` on.

    `slots` holds the place after each column's latest entry, or 0.
    """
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
                is_full, offset = True, int(noise(u, e) * (tail - head))
                for k in range(min(SAMPLE, tail - head)):
                    column = Y.indices[head + (offset + k) % (tail - head)]
                    high = _enter(out, slots, low, high, column)
            _add(out, slots, low, high, Y, head, tail, X.data[e])
        out.indptr[i + 1] = high


@helper
def _enter(out: _Rows, slots: Ints, low: int, high: int, column: int) -> int:
    """Let the row from `low` to `high` have this column, and return its new end."""
    if slots[column] > low:
        return high
    out.indices[high], out.data[high], slots[column] = column, 0.0, high + 1
    return high + 1


@helper
def _add(
    out: _Rows,
    slots: Ints,
    low: int,
    high: int,
    Y: _Rows,
    head: int,
    tail: int,
    factor: float,
) -> None:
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
