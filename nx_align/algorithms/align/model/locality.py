"""Keep edges from counting twice where they join nodes that lie close.

In a mesh or a road map, whatever lies near a node has many of its neighbours too. Two
points that are paired by position then keep their edges far more often than chance
would have it, even if they are not the same point.
"""

import numpy as np
import scipy.sparse as sp
from scipy.spatial import cKDTree

from ....core.typing import Singles
from .likelihood import Fit, Model
from .nodes.metric import Space

# This many nodes are compared with their nearest.
SAMPLE = 200
# The edges give up at most this share of what the positions have proved to say.
MOST_RESTATED = 2 / 3


def lift(model: Model, fit: Fit, belief: Singles, skeleton: sp.csr_array) -> float:
    """Return how many times likelier the second graph's edges are kept by chance."""
    rows, n = np.flatnonzero(fit.matching >= 0), skeleton.shape[0]
    kept, density = belief @ fit.kept / 2, skeleton.nnz / n**2
    most = 1.0
    for space in model.nodes.spaces[1:] if kept > 0 else ():
        said = belief[rows] @ np.nan_to_num(space.log_ratios(rows, fit.matching[rows]))
        if said > 0:
            bound = float(np.exp(min(MOST_RESTATED * said / kept, np.log(n))))
            most = max(most, min(_shared_edges(space, skeleton) / density, bound))
    return most


def _shared_edges(space: Space, skeleton: sp.csr_array) -> float:
    """Return the share of a node's neighbours that the nearest other node has too."""
    nodes = np.flatnonzero(space.present[1])
    if len(nodes) < 2:
        return 0.0
    points, some = space.points[1][nodes], slice(None, None, len(nodes) // SAMPLE + 1)
    two = nodes[cKDTree(points, balanced_tree=False).query(points[some], 2)[1]]
    ours, theirs = skeleton[two[:, 0]], skeleton[two[:, 1]]
    return ours.multiply(theirs).nnz / max(ours.nnz, theirs.nnz, 1)
