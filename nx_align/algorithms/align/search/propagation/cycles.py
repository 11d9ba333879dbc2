"""What the short cycles through two edges say of their being one edge.

In a regular graph all trees around the nodes are alike, so only cycles tell its parts
apart. A cycle through a conserved edge survives if all its other edges do. So the
counts on a true pair of edges have the correlation ``survival ** (length - 1)``, and
are compared as normal variables with that correlation.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from .....core.numerics.features import degrees
from .....core.sparse import entry_rows
from .....core.typing import Floats, Ints, Singles

LENGTHS = 3, 4, 5
# A count is rounded to one of these standard scores.
SCORES = np.linspace(-3, 3, 9)
# One length of cycle says at most this many nats, since counts are not quite normal.
MOST_NATS = 2.0


class CycleFactors(NamedTuple):
    """A class for each entry of two skeletons, and the likelihood `ratios` of those."""

    first: Ints
    second: Ints
    ratios: Singles


def cycle_factors(A: sp.csr_array, B: sp.csr_array, survival: float) -> CycleFactors:
    """Compare the entries of two skeletons, of whose edges this share survives."""
    ours, theirs, tables = _levels(A), _levels(B), []
    for length, first, second in zip(LENGTHS, ours, theirs, strict=True):
        r, x, y = survival ** (length - 1), SCORES[:, None], SCORES
        nats = (2 * r * x * y - r**2 * (x**2 + y**2)) / (2 * (1 - r**2))
        table = np.exp(np.minimum(nats, MOST_NATS))
        # Against the edges of the other graph, the ratios of each must average 1.
        table /= table[first].mean(axis=0)
        tables.append(table / table[:, second].mean(axis=1, keepdims=True))
    shape = (len(SCORES),) * len(LENGTHS)
    first, second = (np.ravel_multi_index(x, shape).astype("i") for x in (ours, theirs))
    return CycleFactors(first, second, reduce(np.kron, tables).astype(np.float32))


def _levels(skeleton: sp.csr_array) -> list[Ints]:
    """Return, for each length, the nearest of the `SCORES` to each entry's count.

    Counts are of the non-backtracking walks between an edge's ends, and are taken
    relative to what the degrees of those would bring.
    """
    onward, ends = degrees(skeleton) - 1, (entry_rows(skeleton), skeleton.indices)
    chance = onward[ends[0]] * onward[ends[1]]
    shorter = skeleton.toarray()
    walks, levels = skeleton @ shorter - np.diag(onward + 1), []
    for _ in LENGTHS:
        counts: Floats = walks[ends]
        expected = chance * counts.sum() / max(chance.sum(), 1)
        excess = np.sqrt(counts + 3 / 8) - np.sqrt(expected + 3 / 8)  # after Anscombe
        scores = (excess - excess.mean()) / (excess.std() or 1)
        levels.append(np.abs(scores[:, None] - SCORES).argmin(axis=1))
        shorter, walks = walks, skeleton @ walks - onward[:, None] * shorter
    return levels
