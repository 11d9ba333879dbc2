"""Approximate nearest neighbours within types, among points of which many are equal."""

import numpy as np
from scipy.spatial import cKDTree

from .....core.numerics.hashing import hashed
from .....core.runtime.threads import Threads
from .....core.typing import Floats, Ints, Singles

# Neighbours may be this much further than the true nearest; it saves most of the time.
SEARCH_SLACK = 1.0
# A k-d tree is no better than brute force beyond this many dimensions.
TREE_DIMENSIONS = 12
# One more coordinate holds the types, this far apart.
TYPE_GAP = 1e3


def nearest_points(
    queries: Singles,
    points: Singles,
    types: tuple[Ints, Ints],
    k: int,
    threads: Threads,
) -> Ints:
    """Return for each query the positions of `k` near points, or of all if fewer.

    A k-d tree cannot split equal points, so it holds one of each. The queries then
    take turns at its copies.
    """
    k = min(k, len(points))
    widest = np.argsort(-points.var(axis=0))[:TREE_DIMENSIONS]
    asked, question = _distinct(np.c_[queries[:, widest], TYPE_GAP * types[0]])
    places, place = _distinct(np.c_[points[:, widest], TYPE_GAP * types[1]])
    tree = cKDTree(places, balanced_tree=False)
    ranks = range(1, min(k, len(places)) + 1)

    def search(start: int, stop: int) -> Ints:
        return tree.query(asked[start:stop], ranks, eps=SEARCH_SLACK)[1]

    nearest = np.concatenate(threads.rows(search, len(asked), chunk=256))
    copies, members = np.bincount(place), np.argsort(place, kind="stable")
    taken = np.diff(np.minimum(copies[nearest].cumsum(axis=1), k), prepend=0)
    chosen = np.repeat(nearest, taken.ravel()).reshape(-1, k)[question]
    turns = np.arange(chosen.size).reshape(-1, k) % copies[chosen]
    return members[(copies.cumsum() - copies)[chosen] + turns]


def _distinct(points: Floats) -> tuple[Floats, Ints]:
    """Return the distinct points, and which of them each point is."""
    _, first, which = np.unique(
        hashed(*points.T), return_index=True, return_inverse=True
    )
    return points[first], which
