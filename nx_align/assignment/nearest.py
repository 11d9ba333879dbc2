"""Match points to nearby points, without the matrix of all distances."""

from functools import reduce
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.constants import golden_ratio
from scipy.spatial import cKDTree

from ..core.matchings import unpaired
from ..core.numerics.units import magnitude
from ..core.typing import Floats, Ints
from .completion import complete
from .greedy import greedy_among

__all__ = ["nearest_matching"]

# Each point is offered this many others in a round.
NEIGHBOURS = 6
# Rounds end when one matches less than this share of what is left.
LEAST_PROGRESS = 0.05
# A neighbour may be this much further than the true nearest. Far from all points, as
# noisy ones are, an exact search visits most of the tree.
SEARCH_SLACK = 0.5
# A k-d tree is no better than brute force beyond this many dimensions.
TREE_DIMENSIONS = 24
BRUTE_FORCE_BLOCK = 2**22
# Equal points are spread along one more axis, over this share of the data's scale.
TIE_SPREAD = 1e-5


class Nearest(NamedTuple):
    """A matching, and the rows, columns and distances that each round considered."""

    matching: Ints
    rounds: list[tuple[Ints, Ints, Floats]]

    def closeness(self, shape: tuple[int, int]) -> sp.csr_array:
        """Return the pairs that were considered, scored ``1 / (1 + distance ** 2)``."""
        scores = [
            sp.csr_array((1 / (1 + distances**2), (us, vs)), shape)
            for us, vs, distances in self.rounds
        ]
        return reduce(sp.csr_array.maximum, scores) if scores else sp.csr_array(shape)


def nearest_matching(
    points1: Floats, points2: Floats, types1: Ints, types2: Ints
) -> Nearest:
    """Match greedily by distance, within types, in rounds on what is left."""
    shape = len(points1), len(points2)
    matching, considered = np.full(shape[0], -1, np.int32), []
    scale = magnitude(points1, points2)
    gap = 4 * scale * np.sqrt(points1.shape[1] + 1)
    while True:
        rows, columns = unpaired(matching, shape[1])
        if not len(rows) or not len(columns):
            break
        first, second = (
            np.column_stack(
                [points[nodes], gap * types[nodes] + _spread(len(nodes), scale)]
            )
            for points, types, nodes in (
                (points1, types1, rows),
                (points2, types2, columns),
            )
        )
        distances, nearest = _nearest(first, second, min(NEIGHBOURS, len(columns)))
        us, vs = np.repeat(rows, nearest.shape[1]), columns[nearest.ravel()]
        allowed = types1[us] == types2[vs]
        pairs = us[allowed], vs[allowed]
        found = greedy_among(*pairs, -distances.ravel()[allowed], shape)
        matching = np.maximum(matching, found)
        considered.append((*pairs, distances.ravel()[allowed]))
        if (found >= 0).sum() <= LEAST_PROGRESS * min(len(rows), len(columns)):
            break
    ranks = (np.linalg.norm(points, axis=1) for points in (points1, points2))
    return Nearest(complete(matching, types1, types2, *ranks), considered)


def _spread(count: int, scale: float) -> Floats:
    """Return even offsets, in an order that has nothing to do with the points'.

    Equal points are offered their neighbours on this axis, and so form a chain. If it
    followed the rows, each search of a later assignment would run back along all of it.
    """
    return TIE_SPREAD * scale * (np.arange(count) * golden_ratio % 1)


def _nearest(first: Floats, second: Floats, k: int) -> tuple[Floats, Ints]:
    """Return the distances to each point's `k` nearest, and their positions."""
    if first.shape[1] <= TREE_DIMENSIONS:
        tree = cKDTree(second, balanced_tree=False)
        return tree.query(first, range(1, k + 1), eps=SEARCH_SLACK)
    distances, nearest = np.empty((len(first), k)), np.empty((len(first), k), np.int64)
    norms, step = (second**2).sum(axis=1), BRUTE_FORCE_BLOCK // len(second) + 1
    for start in range(0, len(first), step):
        block = slice(start, start + step)
        squares = norms - 2 * first[block] @ second.T
        nearest[block] = np.argpartition(squares, k - 1, axis=1)[:, :k]
        squares = np.take_along_axis(squares, nearest[block], axis=1)
        squares += (first[block] ** 2).sum(axis=1, keepdims=True)
        distances[block] = np.sqrt(np.maximum(squares, 0))
    return distances, nearest
