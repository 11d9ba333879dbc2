"""Find the regions of a matching that would fit elsewhere too.

A lost edge can tip the first pairs of a module into a copy of that module, and then all
its pairs agree with each other. But pairs that lead to the copy percolate just as well.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from .....core.matchings import inverse_matching, overruled
from .....core.numerics.features import degrees
from .....core.problem import Problem
from .....core.runtime.run import Run
from .....core.typing import Ints, Mask
from ...model.edges.model import EdgeModel
from ..percolation import Percolation

# A rival's pair needs this many nats from its edges to the rival's other pairs.
SUPPORTED = 10.0
# Wrong hints stand in a rival's way, so it percolates again from its supported pairs.
PERCOLATIONS = 2
# A rival's pair, or its region's border, must have this share of the other's evidence.
AS_GOOD = 0.5
# A region takes in the rows that have this share of their neighbours in it.
ENCLOSED = 0.4
# That is repeated this many times.
ENCLOSINGS = 4
# A hub has this many times the degree of any row of a region.
HUB = 2


class Regions(NamedTuple):
    """The rows that a rival pairs as well, and those where its border fits too."""

    contested: Mask
    interchangeable: Mask


def contested_regions(
    problem: Problem, edges: EdgeModel, matching: Ints, hints: Ints, run: Run
) -> Regions:
    """Let a rival percolate from `hints`, which give some rows another column."""
    skeleton, free = problem.g1.skeleton, problem.seeds < 0
    rival = percolated_rival(problem, edges, matching, hints, run)
    rows = np.flatnonzero(rival >= 0).astype(np.int32)
    contested, interchangeable = np.zeros((2, len(matching)), np.bool_)
    if not len(rows):
        return Regions(contested, interchangeable)

    both = overruled(matching, rival)
    own = np.maximum(edges.evidence(rows, matching), SUPPORTED)
    rows = rows[edges.evidence(rows, both) > AS_GOOD * own]
    contested[rows] = True
    contested = _enclosed(skeleton, contested | np.isin(matching, rival[rows])) & free

    inner = np.flatnonzero(contested).astype(np.int32)
    count, region = connected_components(skeleton[inner][:, inner], directed=False)
    regions = np.full(len(matching), count)
    regions[inner] = region
    outer = ~contested & (matching >= 0)
    ours, theirs = (
        np.bincount(regions[some], edges.evidence(some, pairs, outer), count + 1)
        for some, pairs in ((inner, matching), (rows, both))
    )
    fits = theirs >= AS_GOOD * ours
    fits[regions[np.isin(matching, rival[rows[fits[regions[rows]]]])]] = True  # copies
    interchangeable = contested & fits[regions]
    return Regions(contested, interchangeable)


def percolated_rival(
    problem: Problem, edges: EdgeModel, matching: Ints, hints: Ints, run: Run
) -> Ints:
    """Return the supported pairs, none of `matching`, that percolate from `hints`."""
    rival = inverse_matching(inverse_matching(hints, problem.g2.n), problem.g1.n)
    for _ in range(PERCOLATIONS):
        if (rival >= 0).any():
            other = Percolation(problem, edges, rival, run.nested())
            other.percolate(avoided=matching)
            rival = supported(edges, other.matching)
    free = (problem.seeds < 0) & ~np.isin(rival, problem.seeds)
    return np.where(free, rival, np.int32(-1))


def supported(edges: EdgeModel, pairs: Ints) -> Ints:
    """Return the `pairs` that their edges to each other bear out."""
    rows, pairs = np.flatnonzero(pairs >= 0).astype(np.int32), pairs.copy()
    pairs[rows[edges.evidence(rows, pairs) < SUPPORTED]] = -1
    return pairs


def _enclosed(skeleton: sp.csr_array, region: Mask) -> Mask:
    """Add the rows that rest largely on `region`."""
    region, newest = region.copy(), np.flatnonzero(region)
    counts = degrees(skeleton)
    # A hub that many copies hang from is their border, and no part of them.
    hubs = counts > HUB * counts[region].max(initial=0)
    wanting = np.where(hubs, np.inf, ENCLOSED * counts)
    for _ in range(ENCLOSINGS):
        around = skeleton[newest].indices
        np.subtract.at(wanting, around, 1)
        newest = np.unique(around[(wanting[around] <= 0) & ~region[around]])
        region[newest] = True
    return region
