"""Structural node features that several methods start from."""

import numpy as np
import scipy.sparse as sp

from ...kernels import products as kernels
from ..runtime.threads import Threads
from ..sparse import with_values
from ..typing import Floats

__all__ = [
    "degree_similarity",
    "degrees",
    "egonet_features",
    "embeddedness",
    "neighbour_mean",
    "triangles",
]


def degrees(skeleton: sp.csr_array) -> Floats:
    """Return each node's number of neighbours."""
    return np.subtract(skeleton.indptr[1:], skeleton.indptr[:-1], dtype=np.float64)


def degree_similarity(first: Floats, second: Floats) -> Floats:
    """Return ``1 / (1 + |a - b| / ((a + b) / 2))``, broadcast; 1 for two zeros."""
    total = first + second
    return np.divide(
        total,
        total + 2 * np.abs(first - second),
        out=np.ones(total.shape),
        where=total > 0,
    )


def egonet_features(skeleton: sp.csr_array) -> Floats:
    """Return six numbers for each node, after NetSimile (Berlingerio et al., 2012).

    They are its degree and clustering, its neighbours' mean of each, and the edges
    within its egonet and out of it.
    """
    degree, closed = degrees(skeleton), triangles(skeleton)
    clustering = closed / np.maximum(degree * (degree - 1) / 2, 1)
    within = degree + closed
    leaving = skeleton @ degree + degree - 2 * within
    around = [neighbour_mean(skeleton, values) for values in (degree, clustering)]
    return np.column_stack([degree, clustering, *around, within, leaving])


def neighbour_mean(skeleton: sp.csr_array, values: Floats) -> Floats:
    """Return the mean of `values` over each node's neighbours; 0 if it has none."""
    return skeleton @ values / np.maximum(degrees(skeleton), 1)


def triangles(skeleton: sp.csr_array, threads: Threads | None = None) -> Floats:
    """Return the number of triangles at each node of a simple undirected graph."""
    shared = _shared_once(skeleton, threads)
    ones = np.ones(shared.shape[0], np.float32)
    return np.add(shared @ ones, shared.T @ ones, dtype=np.float64) / 2


def embeddedness(skeleton: sp.csr_array) -> sp.csr_array:
    """Return the skeleton with the number of triangles on each edge, zeros included."""
    shared = _shared_once(skeleton)
    back = shared.T.tocsr().data  # the skeleton is symmetric
    return with_values(skeleton, shared.data + back)


def _shared_once(
    skeleton: sp.csr_array, threads: Threads | None = None
) -> sp.csr_array:
    """Return the `embeddedness` at one of each edge's two entries."""
    n = skeleton.shape[0]
    shared = np.zeros(skeleton.nnz, np.float32)

    def count(start: int, stop: int) -> None:
        adjacent = np.zeros(n, np.uint8)
        kernels.count_shared(
            skeleton.indptr, skeleton.indices, adjacent, shared, start, stop
        )

    costs = degrees(skeleton) * (skeleton.nnz / max(n, 1))
    (threads or Threads(1)).balanced(count, costs)  # in pieces even so, for Ctrl-C
    return with_values(skeleton, shared)
