"""Structural node features that several methods start from."""

import numpy as np
import scipy.sparse as sp

from ..core.jit import kernel
from ..core.threads import Threads
from ..core.typing import Floats, Ints

__all__ = ["degrees", "neighbour_mean", "triangles"]

# Each task clears a table of one byte a node, so tasks must be few.
TRIANGLE_TASKS = 32


def degrees(skeleton: sp.csr_array) -> Floats:
    """Return each node's number of neighbours."""
    return np.diff(skeleton.indptr).astype(np.float64)


def neighbour_mean(skeleton: sp.csr_array, values: Floats) -> Floats:
    """Return the mean of `values` over each node's neighbours; 0 if it has none."""
    return skeleton @ values / np.maximum(degrees(skeleton), 1)


def triangles(skeleton: sp.csr_array, threads: Threads) -> Floats:
    """Return the number of triangles at each node of a simple undirected graph."""
    n = skeleton.shape[0]
    shared = np.zeros(skeleton.nnz, np.float32)
    chunk = max(n // TRIANGLE_TASKS, 16)
    threads.rows(
        _count_shared, n, skeleton.indptr, skeleton.indices, shared, chunk=chunk
    )
    counts = sp.csr_array((shared, skeleton.indices, skeleton.indptr), shape=(n, n))
    ones = np.ones(n)
    return (counts @ ones + counts.T @ ones) / 2


@kernel
def _count_shared(
    start: int, stop: int, indptr: Ints, indices: Ints, shared: np.ndarray
) -> None:
    """Count each edge's common neighbours, from its end of higher degree.

    ``A @ A`` would need memory quadratic in the degree of a hub.
    """
    adjacent = np.zeros(len(indptr), np.uint8)
    for u in range(start, stop):
        degree = indptr[u + 1] - indptr[u]
        for e in range(indptr[u], indptr[u + 1]):
            adjacent[indices[e]] = 1
        for e in range(indptr[u], indptr[u + 1]):
            v = indices[e]
            other = indptr[v + 1] - indptr[v]
            if other < degree or (other == degree and v < u):
                count = 0
                for f in range(indptr[v], indptr[v + 1]):
                    count += adjacent[indices[f]]
                shared[e] = count
        for e in range(indptr[u], indptr[u + 1]):
            adjacent[indices[e]] = 0
