"""The compiled loops of branch and bound for a connected common subgraph.

A piece grows from a root, which takes each node of the second graph in turn and is then
barred. A step takes a free neighbour of a paired node. It gets each free neighbour of
that node's partner with which it would share an edge; and last, the edges between the
two are barred from being shared. The bound counts, for each kind of edge, those that
either graph can still reach from the piece.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.numerics._bisect import first_at_least
from ...core.runtime.jit import helper, kernel, subroutine
from ...core.runtime.primitives import view
from ...core.typing import Ints, Mask
from ...exact.effort import NONE_LEFT, SEARCHING, WORK

# The other entries of `Tree.counters`. PAIRS is the size of the piece.
DEPTH, IS_NEW, BEST, PAIRS, STAMP = range(1, 6)
# In place of a partner: none yet, and none ever.
FREE, BARRED = -1, -2


class Side(NamedTuple):
    """One graph, with an entry for each end of an edge."""

    indptr: Ints
    ends: Ints
    labels: Ints  # twice the edge's kind, and one more if it comes in
    types: Ints
    partners: Ints
    barred: Mask  # of each entry, from a paired node
    seen: NDArray[np.int64]  # the rest is work space
    queue: Ints  # it begins with the nodes of the piece


class Tree(NamedTuple):
    """The roots in order, the best matching, and the step at each depth."""

    roots: Ints
    best: Ints
    nodes: Ints  # the paired node, or -1 at a root
    entries: Ints  # its first entry to the free one, or the place among the roots
    cursors: Ints  # among the partner's entries, or among all nodes
    scores: Ints  # before the step
    counts: Ints
    counters: NDArray[np.int64]


@helper
def _first_entry(side: Side, u: int, x: int) -> int:
    low, high = side.indptr[u], side.indptr[u + 1]
    return first_at_least(side.ends, low, high, x)


@subroutine
def _shared(first: Side, second: Side, u: int, x: int, v: int, y: int) -> int:
    """Return how many edges between `u` and `x` there are between `v` and `y` too."""
    e, f, count = _first_entry(first, u, x), _first_entry(second, v, y), 0
    while e < first.indptr[u + 1] and f < second.indptr[v + 1]:
        if first.ends[e] != x or second.ends[f] != y:
            break
        a, b = first.labels[e], second.labels[f]
        count, e, f = count + int(a == b), e + int(a <= b), f + int(b <= a)
    return count


@helper
def _gain(first: Side, second: Side, x: int, y: int) -> int:
    """Return the edges that a new pair would share, or -1 if it cannot be made."""
    if second.partners[y] != FREE or first.types[x] != second.types[y]:
        return -1
    total = _shared(first, second, x, x, y, y)
    for e in range(first.indptr[x], first.indptr[x + 1]):
        u = first.ends[e]
        if first.partners[u] >= 0 and (e == first.indptr[x] or first.ends[e - 1] != u):
            count = _shared(first, second, u, x, first.partners[u], y)
            if count and first.barred[_first_entry(first, u, x)]:
                return -1
            total += count
    return total


@subroutine
def _reach(side: Side, counts: Ints, counters: Ints) -> None:
    """Count by kind the open edges that are connected with the piece."""
    head, tail = 0, counters[PAIRS]
    for kind in range(len(counts)):
        counts[kind] = 0
    while head < tail:
        u, head = side.queue[head], head + 1
        counters[WORK] += 1 + side.indptr[u + 1] - side.indptr[u]
        for e in range(side.indptr[u], side.indptr[u + 1]):
            x = side.ends[e]
            if side.partners[x] == FREE and not side.barred[e]:
                counts[side.labels[e] >> 1] += int(side.partners[u] >= 0 or u <= x)
                if side.seen[x] != counters[STAMP]:
                    side.seen[x], side.queue[tail], tail = counters[STAMP], x, tail + 1


@helper
def _open_entry(first: Side, second: Side, tree: Tree, depth: int) -> bool:
    """Choose the next step, from the latest pair on; return whether it can pay."""
    counters, most = tree.counters, tree.scores[depth]
    counters[STAMP] += 1
    _reach(first, view(tree.counts, 0), counters)
    _reach(second, view(tree.counts, 1), counters)
    for kind in range(tree.counts.shape[1]):
        most += min(tree.counts[0, kind], tree.counts[1, kind])
    counters[WORK] += tree.counts.shape[1]
    for k in range(counters[PAIRS] - 1 if most > counters[BEST] else -1, -1, -1):
        u = first.queue[k]
        for e in range(first.indptr[u], first.indptr[u + 1]):
            if first.partners[first.ends[e]] == FREE and not first.barred[e]:
                tree.nodes[depth], tree.entries[depth] = u, e
                tree.cursors[depth] = second.indptr[first.partners[u]]
                return True
    return False


@helper
def _bar(side: Side, u: int, e: int, barred: bool) -> None:
    x = side.ends[e]
    while e < side.indptr[u + 1] and side.ends[e] == x:
        side.barred[e], e = barred, e + 1


@kernel
def search(first: Side, second: Side, tree: Tree, until: int) -> int:
    """Go on until the work passes `until`, or all is tried."""
    counters = tree.counters
    while counters[WORK] < until:
        counters[WORK] += 4
        depth, is_new = counters[DEPTH], counters[IS_NEW]
        counters[IS_NEW] = 0
        if is_new and depth and not _open_entry(first, second, tree, depth):
            counters[DEPTH] -= 1
            continue
        u, e, at = (
            tree.nodes[depth],
            tree.entries[depth],
            tree.cursors[depth],
        )
        if not depth and e == len(tree.roots):
            return NONE_LEFT
        x = first.ends[e] if depth else tree.roots[e]
        if first.partners[x] >= 0:
            second.partners[first.partners[x]] = first.partners[x] = FREE
            counters[PAIRS] -= 1
        v = first.partners[u] if depth else -1
        end = second.indptr[v + 1] if depth else len(second.types)
        tree.cursors[depth] += 1
        if at < end:
            y = second.ends[at] if depth else at
            if depth and at > second.indptr[v] and second.ends[at - 1] == y:
                continue
            gain = _gain(first, second, x, y)
            if gain < 0 or (depth and not _shared(first, second, u, x, v, y)):
                continue
            first.partners[x], second.partners[y] = y, x
            first.queue[counters[PAIRS]], second.queue[counters[PAIRS]] = x, y
            counters[PAIRS] += 1
            tree.scores[depth + 1] = tree.scores[depth] + gain
            if tree.scores[depth + 1] > counters[BEST]:
                counters[BEST] = tree.scores[depth + 1]
                for node in range(len(tree.best)):
                    tree.best[node] = max(first.partners[node], FREE)
            counters[DEPTH], counters[IS_NEW] = depth + 1, 1
        elif not depth:
            first.partners[x], tree.entries[0], tree.cursors[0] = BARRED, e + 1, 0
        elif at == end:
            _bar(first, u, e, True)
            tree.scores[depth + 1] = tree.scores[depth]
            counters[DEPTH], counters[IS_NEW] = depth + 1, 1
        else:
            _bar(first, u, e, False)
            counters[DEPTH] -= 1
    return SEARCHING
