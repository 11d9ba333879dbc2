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
from ..runtime.threads import Threads
from ..sparse import with_values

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
    always = _rows(sp.csr_array(shape) if wanted is None else wanted)
    order = np.argsort(np.diff(Y.indptr), kind="stable")
    X, Y = X[:, order].sorted_indices(), Y[order].sorted_indices()
    first, second = _rows(X), _rows(Y)
    reach = np.minimum(np.diff(Y.indptr), width).astype(np.int64)
    sizes = (
        np.minimum(with_values(X, np.ones(X.nnz, np.int64)) @ reach, width)
        + kernels.SAMPLE
    )
    starts = np.r_[0, np.cumsum(sizes + np.diff(always.indptr))]

    def block(span: tuple[int, int]) -> sp.csr_array:
        start, stop = span
        size, slots = starts[stop] - starts[start], np.zeros(shape[1], np.int32)
        indptr = np.zeros(stop - start + 1, np.int32)
        out = kernels.Rows(indptr, np.empty(size, np.int32), np.empty(size))
        kernels.multiply(start, width, first, second, always, slots, out)
        entries = out.data[: indptr[-1]], out.indices[: indptr[-1]], indptr
        return prune(sp.csr_array(entries, (stop - start, shape[1])), slice(*span))

    cuts = np.flatnonzero(np.diff(starts[:-1] // BLOCK_ENTRIES)) + 1
    return sp.vstack(threads.map(block, pairwise([0, *cuts.tolist(), shape[0]])), "csr")


def _rows(matrix: sp.csr_array) -> kernels.Rows:
    matrix = with_values(matrix, matrix.data.astype(np.float64, copy=False))
    return kernels.Rows(matrix.indptr, matrix.indices, matrix.data)
