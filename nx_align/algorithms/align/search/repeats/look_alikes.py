"""Find nodes that look alike, as hints at two copies of one module.

Noise hides that a graph holds such copies. But whichever a matching has chosen, the
edges that either graph has restore what was lost, and those that both have leave out
what was added. In one of these two views the copies are nearly exact, so nodes that
look alike there are hints, from which a rival can percolate.
"""

import numpy as np
import scipy.sparse as sp
from scipy.spatial import KDTree

from .....core.matchings import inverse_matching, overruled
from .....core.numerics.features import degrees
from .....core.problem import Problem
from .....core.runtime.threads import Threads
from .....core.sparse import entry_rows, with_values
from .....core.typing import Floats, Ints, Singles
from ...model.edges.model import EdgeModel
from .regions import supported

# Only this many rows of top degree are compared.
MOST_ROWS = 2_000
# Each must keep at least this many edges.
LEAST_KEPT = 3
# The frequencies at which the logs of the neighbours' degrees are summed, and the
# weight of a row's own degree beside those sums.
FREQUENCIES = 1, 2, 4, 8
DEGREE_WEIGHT = 8
# Rows with this share of their neighbours in common are left to single swaps.
NEAR_TWINS = 0.5


def look_alikes(
    problem: Problem, edges: EdgeModel, matching: Ints, kept: Singles, threads: Threads
) -> Ints:
    """Give rows the partner of their look-alike, where such hints support each other.

    `kept` is the number of each row's conserved edges.
    """
    A, B = problem.g1.skeleton, problem.g2.skeleton
    rows = np.flatnonzero((kept >= LEAST_KEPT) & (problem.seeds < 0))[:MOST_ROWS]
    if len(rows) < 2:
        return np.full(len(matching), -1, np.int32)
    theirs = B[matching[rows]]
    owners = inverse_matching(matching, problem.g2.n)[theirs.indices]
    ends = entry_rows(theirs)[owners >= 0], owners[owners >= 0]
    counts = A[rows] + sp.csr_array(
        (np.ones(len(ends[0])), ends), (len(rows), len(kept))
    )
    either = degrees(A) + np.append(degrees(B), 0)[matching] - kept

    def in_view(least: int, degree: Floats) -> Ints:
        view = with_values(counts, (counts.data >= least).astype(np.float64))
        others = _mutually_nearest(_looks(view, degree))
        shared = view.multiply(view[others]).sum(axis=1)
        others[shared > NEAR_TWINS * view.sum(axis=1)] = -1
        found = np.full(len(matching), -1, np.int32)
        found[rows] = np.append(matching[rows], -1)[others]
        return supported(edges, found)

    return overruled(
        *threads.map(lambda view: in_view(*view), [(2, kept), (1, either)])
    )


def _looks(view: sp.csr_array, degree: Floats) -> Floats:
    """Describe each row by its degree, and by the spectrum of its neighbours'."""
    logs, own = np.log1p(degree[view.indices], dtype=np.float32), view.sum(axis=1)
    sums = [
        with_values(view, view.data * wave(k * logs)).sum(axis=1)
        for k in FREQUENCIES
        for wave in (np.cos, np.sin)
    ]
    return np.column_stack([DEGREE_WEIGHT * own, *sums]) / np.sqrt(own[:, None])


def _mutually_nearest(points: Floats) -> Ints:
    """Return each point's nearest other, or -1 if that has a nearer one."""
    places = np.arange(len(points))
    first, second = KDTree(points).query(points, 2)[1].T
    nearest = np.where(first == places, second, first)
    return np.where(nearest[nearest] == places, nearest, -1)
