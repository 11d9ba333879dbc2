"""A sparse product that stays linear in size, whatever hubs the graphs have.

In ``A @ P @ B`` each neighbour of a hub meets each neighbour of its partner. Here a row
has a bounded number of entries, though each is exact. They are those that the shortest
rows of the second factor reach, since those say the most.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
import scipy.sparse as sp

from ...kernels import products as kernels
from ..matchings import inverse_matching
from ..runtime.threads import Threads
from ..sparse import from_rows, stacked, with_values
from ..typing import Ints

__all__ = ["bounded_product"]

# The product is made and pruned in blocks of about this many entries.
BLOCK_ENTRIES = 1_000_000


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
    lengths, none = np.diff(Y.indptr), np.zeros(shape[0] + 1, np.int32)
    always = (
        kernels.Rows(none, none[:0], np.zeros(0)) if wanted is None else _rows(wanted)
    )
    first = _shortest_first(X, lengths)
    second = _rows(Y if Y.has_sorted_indices else Y.sorted_indices())
    reached = np.append(0, np.minimum(lengths, width)[X.indices].cumsum())[X.indptr]
    sizes = np.minimum(np.diff(reached), width) + kernels.SAMPLE
    starts = np.append(0, sizes.cumsum()) + always.indptr

    def block(span: tuple[int, int]) -> sp.csr_array:
        start, stop = span
        size, slots = starts[stop] - starts[start], np.zeros(shape[1], np.int32)
        indptr = np.zeros(stop - start + 1, np.int32)
        out = kernels.Rows(indptr, np.empty(size, np.int32), np.empty(size))
        kernels.multiply(start, width, first, second, always, slots, out)
        entries = out.data[: indptr[-1]], out.indices[: indptr[-1]], indptr
        return prune(from_rows(*entries, shape[1]), slice(*span))

    cuts = np.flatnonzero(np.diff(starts[:-1] // BLOCK_ENTRIES)) + 1
    blocks = threads.map(block, pairwise([0, *cuts.tolist(), shape[0]]))
    return stacked(sp.vstack, blocks)


def _shortest_first(X: sp.csr_array, lengths: Ints) -> kernels.Rows:
    """Return the rows of `X`, each in the order of its columns' `lengths`."""
    order = lengths.argsort(kind="stable").astype(np.int32)
    ranked = with_values(X, X.data.astype(np.float64))
    ranked.indices = inverse_matching(order, len(order))[X.indices]
    ranked.has_sorted_indices = False
    ranked.sort_indices()
    return kernels.Rows(ranked.indptr, order[ranked.indices], ranked.data)


def _rows(matrix: sp.csr_array) -> kernels.Rows:
    matrix = with_values(matrix, matrix.data.astype(np.float64, copy=False))
    return kernels.Rows(matrix.indptr, matrix.indices, matrix.data)
