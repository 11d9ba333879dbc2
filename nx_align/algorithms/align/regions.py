"""Find the regions of a spread matching that would fit elsewhere too.

A lost edge can tip the first pairs of a module into a copy of that module, and then all
its pairs agree with each other. But pairs that lead to the copy spread just as well.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from ...core.features import degrees
from ...core.problem import inverse_matching, overruled
from ...core.typing import Ints, Mask, Singles
from .evidence.edges import EdgeModel
from .search.spreading import Spreading

# Wrong hints stand in a rival's way, so it spreads again from those of its pairs that
# have so many nats of evidence.
SPREADINGS = 2
SUPPORTED = 10.0
# A rival's pair, or its region's border, must have this share of the other's evidence.
AS_GOOD = 0.5
# A region takes in the rows with this share of their neighbours in it, so many times.
ENCLOSED = 0.4
ENCLOSINGS = 4


class Regions(NamedTuple):
    """The rows that a rival pairs as well, and those where its border fits too."""

    contested: Mask
    interchangeable: Mask


def contested_regions(spreading: Spreading, hints: Ints) -> Regions:
    """Let a rival spread from `hints`, which give some rows another column."""
    edges, matching = spreading.edges, spreading.matching
    skeleton, free = spreading.problem.g1.skeleton, spreading.problem.seeds < 0
    rival = _rival(spreading, np.where(free & (hints != matching), hints, -1))
    rows = np.flatnonzero(free & (rival >= 0)).astype(np.int32)
    contested, interchangeable = np.zeros((2, len(matching)), np.bool_)
    if not len(rows):
        return Regions(contested, interchangeable)

    both = overruled(matching, rival)
    own = np.maximum(_evidence(edges, rows, matching), SUPPORTED)
    rows = rows[_evidence(edges, rows, both) > AS_GOOD * own]
    contested[rows] = True
    contested = _enclosed(skeleton, contested | np.isin(matching, rival[rows])) & free

    inner = np.flatnonzero(contested).astype(np.int32)
    count, region = connected_components(skeleton[inner][:, inner], directed=False)
    regions = np.full(len(matching), count)
    regions[inner] = region
    outer = (~contested & (matching >= 0)).astype(np.float32)
    ours, theirs = (
        np.bincount(regions[some], edges.evidence(some, pairs, outer), count + 1)
        for some, pairs in ((inner, matching), (rows, both))
    )
    fits = theirs >= AS_GOOD * ours
    fits[regions[np.isin(matching, rival[rows[fits[regions[rows]]]])]] = True  # copies
    interchangeable = contested & fits[regions]
    return Regions(contested, interchangeable)


def _rival(spreading: Spreading, hints: Ints) -> Ints:
    """Return the well supported pairs that spread from `hints`."""
    problem, edges, run = spreading.problem, spreading.edges, spreading.run.unwatched()
    rival = inverse_matching(inverse_matching(hints, problem.g2.n), problem.g1.n)
    for _ in range(SPREADINGS):
        if (rival >= 0).any():
            other = Spreading(problem, edges, rival, run)
            other.spread(avoided=spreading.matching)
            rival = other.matching
            rows = np.flatnonzero(rival >= 0).astype(np.int32)
            rival[rows[_evidence(edges, rows, rival) < SUPPORTED]] = -1
    return rival


def _evidence(edges: EdgeModel, rows: Ints, matching: Ints) -> Singles:
    return edges.evidence(rows, matching, (matching >= 0).astype(np.float32))


def _enclosed(skeleton: sp.csr_array, region: Mask) -> Mask:
    """Add the rows that rest largely on `region`."""
    region, newest = region.copy(), np.flatnonzero(region)
    wanting = ENCLOSED * degrees(skeleton)
    for _ in range(ENCLOSINGS):
        around = skeleton[newest].indices
        np.subtract.at(wanting, around, 1)
        newest = np.unique(around[(wanting[around] <= 0) & ~region[around]])
        region[newest] = True
    return region
