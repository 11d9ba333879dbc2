"""The compiled loops of plain backtracking, in a fixed order of the pattern's nodes.

A node's candidates are the neighbours of an earlier neighbour's image, as in VF2++
(Jüttner and Madarasi 2018). That needs no set-up and linear memory, and is the quickest
way to list motifs.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.numerics._queue import Queue, post
from ..core.runtime.jit import helper, lazy_kernel
from ..core.runtime.primitives import IMPOSSIBLE
from ..core.typing import Floats, Ints
from ._fitting import entry, entry_fits, node_fits
from .effort import FOUND, NONE_LEFT, SEARCHING, WORK
from .labelled import Labelled, Rules

# The other entries of `State.counters`. SPARE is what the target's degrees have over.
DEPTH, FILLED, SPARE = range(1, 4)


class State(NamedTuple):
    """For each node of the pattern, and then for each of the target."""

    order: Ints
    after: Ints  # an earlier node whose image must be lower, or -1
    followers: Ints  # the number of its equals whose images must be higher
    preferred: Ints  # the candidate to try first, or -1
    partners: Ints
    open: Ints  # the number of neighbours without a partner
    anchors: Ints  # the image whose neighbours are the candidates, or -1 for all
    tried: Ints
    reserved: Ints  # the number of candidates still to be left to the followers
    owners: Ints
    room: Ints  # the number of neighbours without an owner
    counters: NDArray[np.int64]


@lazy_kernel
def arrange(
    indptr: Ints, indices: Ints, ties: Floats, queue: Queue, order: Ints
) -> None:
    """Order the nodes so that each has as many earlier neighbours as possible."""
    for u in range(len(order)):
        post(queue, u, ties[u])
    for depth in range(len(order)):
        order[depth] = u = queue.tree[1]
        post(queue, u, IMPOSSIBLE)
        for x in indices[indptr[u] : indptr[u + 1]]:
            if queue.keys[x] > IMPOSSIBLE:
                post(queue, x, queue.keys[x] + 1)


@helper
def _degree(graph: Labelled, node: int) -> int:
    return graph.indptr[node + 1] - graph.indptr[node]


@helper
def _anchor(pattern: Labelled, target: Labelled, s: State, u: int) -> int:
    """Return the image with the fewest neighbours, among those of `u`'s neighbours."""
    best = -1
    for x in pattern.indices[pattern.indptr[u] : pattern.indptr[u + 1]]:
        y = s.partners[x]
        if y >= 0 and (best < 0 or _degree(target, y) < _degree(target, best)):
            best = y
    return best


@helper
def _fits(
    pattern: Labelled, target: Labelled, rules: Rules, s: State, u: int, v: int
) -> bool:
    """Return whether `v` has all that `u` has so far, and room for the rest."""
    surplus, extra = _degree(target, v) - _degree(pattern, u), s.room[v] - s.open[u]
    if s.owners[v] >= 0 or extra < 0 or surplus > s.counters[SPARE]:
        return False
    if rules.induced and surplus != extra:
        return False
    if not node_fits(pattern, target, rules, u, v):
        return False
    for e in range(pattern.indptr[u], pattern.indptr[u + 1]):
        s.counters[WORK] += 1
        y = s.partners[pattern.indices[e]]
        if y >= 0:
            f = entry(target, v, y)
            if f < 0 or not entry_fits(pattern, target, rules, e, f):
                return False
    return True


@helper
def _place(
    pattern: Labelled, target: Labelled, s: State, u: int, v: int, sign: int
) -> bool:
    """Make a pair, or undo it; return whether all images have room left."""
    s.partners[u], s.owners[v] = (v, u) if sign > 0 else (-1, -1)
    s.counters[SPARE] -= sign * (_degree(target, v) - _degree(pattern, u))
    s.counters[WORK] += _degree(target, v)
    for x in pattern.indices[pattern.indptr[u] : pattern.indptr[u + 1]]:
        s.open[x] -= sign
    roomy = True
    for y in target.indices[target.indptr[v] : target.indptr[v + 1]]:
        s.room[y] -= sign
        if s.owners[y] >= 0 and s.room[y] < s.open[s.owners[y]]:
            roomy = False
    return roomy


@lazy_kernel
def search(
    pattern: Labelled, target: Labelled, rules: Rules, s: State, found: Ints, until: int
) -> int:
    """Write embeddings into the rows of `found`, until it is full.

    A node's followers can only go where it could. So it takes its candidates from the
    highest down, and leaves one to each. Else k twins would meet 2ᵏ dead ends.
    """
    n, counters = len(s.order), s.counters
    while counters[DEPTH] >= 0:
        if counters[WORK] >= until:
            return SEARCHING
        counters[WORK] += 3
        depth = counters[DEPTH]
        u = s.order[depth]
        if s.partners[u] >= 0:
            _place(pattern, target, s, u, s.partners[u], -1)
        v, lowest = s.preferred[u], 0 if s.after[u] < 0 else s.partners[s.after[u]]
        if s.tried[u] == 0:
            s.anchors[u], s.reserved[u] = _anchor(pattern, target, s, u), s.followers[u]
        else:
            y = s.anchors[u]
            count = len(s.owners) if y < 0 else _degree(target, y)
            if s.tried[u] > count:
                s.tried[u], counters[DEPTH] = 0, depth - 1
                continue
            v = (depth + s.tried[u] - 1) % count  # siblings start past each other
            v = count - s.tried[u] if s.followers[u] else v
            v = v if y < 0 else target.indices[target.indptr[y] + v]
            if s.followers[u] and v < lowest:
                s.tried[u] = count
            v = -1 if v == s.preferred[u] else v
        s.tried[u] += 1
        if v < lowest or not _fits(pattern, target, rules, s, u, v):
            continue
        if s.reserved[u]:
            s.reserved[u] -= 1
            continue
        if depth + 1 < n:
            counters[DEPTH] += int(_place(pattern, target, s, u, v, 1))
            continue
        for x in range(n):
            found[counters[FILLED], x] = v if x == u else s.partners[x]
        counters[FILLED] += 1
        counters[WORK] += n
        if counters[FILLED] == len(found):
            return FOUND
    return NONE_LEFT
