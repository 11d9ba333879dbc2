"""The largest part of a matching among whose nodes both graphs have the same edges.

That is a maximum independent set of the graph of the edges that are not shared.
"""

import time
from collections import Counter

import numpy as np
import scipy.sparse as sp

from ...core.matchings import inverse_matching
from ...core.numerics.programming import minimise
from ...core.typing import Ints, Mask
from ...exact.pair import Pair
from .sharing import shared_ends


def only_choice(pair: Pair) -> Ints | None:
    """Return each node's only possible partner, or None if any node has a choice."""
    ours, theirs = pair.nodes.groups
    size = 1 + max(ours.max(initial=0), theirs.max(initial=0))
    counts = np.array([np.bincount(each, minlength=size) for each in (ours, theirs)])
    if (counts.prod(axis=0) > 1).any():
        return None
    return inverse_matching(theirs, size)[ours] if len(theirs) else None


def trimmed(
    pair: Pair, matching: Ints, required: Mask, end: float
) -> tuple[Ints, bool]:
    """Return the best part that has the `required` nodes, and whether it is proven.

    It is empty if there is no such part, or if none is found by the time `end`.
    """
    n, conflicts = len(matching), _conflicts(pair, matching)
    count, is_paired = len(conflicts), matching >= 0
    rows = sp.coo_array(
        (np.ones(2 * count), (np.arange(count).repeat(2), conflicts.ravel())),
        shape=(count, n),
    )
    solved = minimise(
        -np.ones(n),
        rows,
        (np.zeros(count), np.ones(count)),
        (1.0 * (required & is_paired), 1.0 * is_paired),
        integral=True,
        mip_rel_gap=0.0,
        time_limit=max(end - time.monotonic(), 0.0),
    )
    is_kept = np.zeros(n, bool) if solved.x is None else solved.x > 1 / 2
    return np.where(is_kept, matching, -1).astype(np.int32), solved.is_complete


def _conflicts(pair: Pair, matching: Ints) -> Ints:
    """Return the ends in the first graph of unshared edges between paired nodes."""
    first, second = pair.tables

    def counted(ends: Ints) -> Counter[tuple[int, ...]]:
        ends = ends[(ends >= 0).all(axis=1)]
        return Counter(map(tuple, (ends if first.directed else np.sort(ends)).tolist()))

    back = inverse_matching(matching, len(second))
    ours = np.c_[first.sources, first.targets]
    ours = ours[(matching[ours] >= 0).all(axis=1)]
    theirs = back[np.c_[second.sources, second.targets]]
    lost = (counted(ours) | counted(theirs)) - counted(shared_ends(pair, matching))
    return np.array(list(lost), np.intp).reshape(-1, 2)
