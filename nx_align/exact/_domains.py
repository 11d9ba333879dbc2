"""The compiled loops of constraint programming on bitset domains.

This follows McCreesh and Prosser (CP 2015). Each node of the pattern keeps the set of
its possible images. An assignment filters the others by adjacency, by the *supplemental
graphs*, which join nodes that have several common neighbours, and by a count of how
many images are left for the nodes with the smallest sets. The next node is the one with
the fewest images for each failure that it has had a part in (Boussemart et al. 2004).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.runtime.jit import helper, lazy_kernel, subroutine
from ..core.runtime.primitives import lowest_bit, popcount, uint64, view
from ..core.typing import Floats, Hashes, Ints
from ._backtracking import DEPTH, FILLED
from ._fitting import entry_fits, node_fits
from .effort import FOUND, NONE_LEFT, SEARCHING, WORK
from .labelled import Labelled, Rules

# The last entry of `Board.counters`: whether this depth's node is yet to be chosen.
IS_NEW = 3
# Bits of `Board.related` beyond the graphs': the column's image is higher, or lower.
HIGHER, LOWER = 64, 128


class Sequences(NamedTuple):
    """For each graph and each node, its neighbours' degrees in falling order."""

    indptr: Ints
    degrees: Ints


class Board(NamedTuple):
    """The constraints, and the state of the search."""

    related: NDArray[np.uint8]  # a bit for each graph in which two nodes are joined
    rows: Hashes  # graphs by nodes of the target by words
    domains: Hashes  # depths by nodes by words
    sizes: Ints  # depths by nodes
    free: Ints  # the nodes; those from the depth on have no image yet
    partners: Ints
    preferred: Ints
    weights: Floats
    appeal: Floats  # of each image; the highest is tried first
    words: Hashes  # the rest is work space
    ranked: Ints
    counts: Ints
    counters: NDArray[np.int64]


@helper
def _bit(v: int) -> int:
    return uint64(1) << uint64(v & 63)


@helper
def _domain(b: Board, depth: int, u: int) -> Hashes:
    return view(view(b.domains, depth), u)


@helper
def _dominates(ours: Sequences, theirs: Sequences, u: int, v: int) -> bool:
    first, second = ours.indptr[u], theirs.indptr[v]
    count = ours.indptr[u + 1] - first
    if count > theirs.indptr[v + 1] - second:
        return False
    for k in range(count):
        if ours.degrees[first + k] > theirs.degrees[second + k]:
            return False
    return True


@lazy_kernel
def fill(
    pattern: Labelled,
    target: Labelled,
    rules: Rules,
    ours: Sequences,
    theirs: Sequences,
    b: Board,
    until: int,
) -> int:
    """Give each node the images with its labels, and neighbours of no less degree."""
    n1, n2 = len(pattern.colours), len(target.colours)
    while b.counters[DEPTH] < n1:
        if b.counters[WORK] >= until:
            return SEARCHING
        u = b.counters[DEPTH]
        for v in range(n2):
            fits = node_fits(pattern, target, rules, u, v)
            for g in range(len(b.rows)):
                fits = fits and _dominates(ours, theirs, g * n1 + u, g * n2 + v)
            if fits:
                b.domains[0, u, v >> 6] |= _bit(v)
                b.sizes[0, u] += 1
        b.counters[WORK] += n2 * (4 + (ours.indptr[u + 1] - ours.indptr[u]) // 2)
        b.counters[DEPTH] += 1
    b.counters[DEPTH] = 0
    return FOUND


@subroutine
def _filter(
    pattern: Labelled,
    target: Labelled,
    rules: Rules,
    b: Board,
    depth: int,
    u: int,
    v: int,
) -> bool:
    """Write the domains of the next depth, and return whether none is empty."""
    width, mask = b.domains.shape[2], view(b.words, 0)
    for x in b.free[depth + 1 :]:
        old, new = _domain(b, depth, x), _domain(b, depth + 1, x)
        related = b.related[u, x]
        b.counters[WORK] += 2 + width // 4
        for w in range(width):
            new[w] = old[w]
        b.sizes[depth + 1, x] = b.sizes[depth, x] - int((old[v >> 6] & _bit(v)) != 0)
        new[v >> 6] &= ~_bit(v)
        if related & 1:
            for w in range(width):
                mask[w] = 0
            e = pattern.indptr[u]
            while pattern.indices[e] != x:
                e += 1
            for f in range(target.indptr[v], target.indptr[v + 1]):
                if entry_fits(pattern, target, rules, e, f):
                    mask[target.indices[f] >> 6] |= _bit(target.indices[f])
            b.counters[WORK] += (target.indptr[v + 1] - target.indptr[v]) // 2
            for w in range(width):
                new[w] &= mask[w]
        elif rules.induced:
            for w in range(width):
                new[w] &= ~b.rows[0, v, w]
        for g in range(1, len(b.rows)):
            for w in range(width if related >> g & 1 else 0):
                new[w] &= b.rows[g, v, w]
        for w in range(width if related >= HIGHER else 0):
            below = ~uint64(0) if w < v >> 6 else uint64(0)
            below = _bit(v) - uint64(1) if w == v >> 6 else below
            new[w] &= below if related & LOWER else ~below
        if related or rules.induced:
            b.sizes[depth + 1, x] = _count(new)
        if b.sizes[depth + 1, x] == 0:
            b.weights[x] += 1
            return False
    return True


@helper
def _count(words: Hashes) -> int:
    total = 0
    for w in range(len(words)):
        total += popcount(words[w])
    return total


@lazy_kernel
def all_different(b: Board, depth: int) -> bool:
    """Return False if the nodes with the smallest domains have too few images.

    If they have just enough, the others lose those images.
    """
    free, sizes, count = b.free[depth:], view(b.sizes, depth), len(b.free) - depth
    for k in range(count + 2):
        b.counts[k] = 0
    for x in free:
        b.counts[min(sizes[x], count) + 1] += 1
    for k in range(count):
        b.counts[k + 1] += b.counts[k]
    for x in free:
        b.ranked[b.counts[min(sizes[x], count)]] = x
        b.counts[min(sizes[x], count)] += 1
    taken, union, reserved = view(b.words, 0), view(b.words, 1), False
    for w in range(len(taken)):
        taken[w] = union[w] = 0
    for k in range(count):
        x, images = b.ranked[k], 0
        domain = _domain(b, depth, x)
        b.counters[WORK] += 1 + len(domain) // 4
        for w in range(len(domain)):
            domain[w] &= ~taken[w]
            union[w] |= domain[w]
            images += popcount(union[w])
        sizes[x] = _count(domain) if reserved else sizes[x]
        if images <= k or sizes[x] == 0:
            b.weights[x] += 1
            return False
        if images == k + 1:
            reserved = True
            for w in range(len(domain)):
                taken[w] = union[w]
        elif images > count and not reserved:
            break
    return True


@helper
def _choose_node(b: Board, depth: int) -> None:
    best, least = depth, np.inf
    for k in range(depth, len(b.free)):
        ratio = (b.sizes[depth, b.free[k]] - 1) / b.weights[b.free[k]]
        if ratio < least:
            best, least = k, ratio
    b.free[depth], b.free[best] = b.free[best], b.free[depth]


@helper
def _choose_image(b: Board, depth: int, u: int) -> int:
    best, domain = -1, _domain(b, depth, u)
    for w in range(len(domain)):
        word = domain[w]
        while word:
            v = 64 * w + lowest_bit(word)
            if v == b.preferred[u]:
                return v
            best = v if best < 0 or b.appeal[v] > b.appeal[best] else best
            word &= word - uint64(1)
    b.counters[WORK] += b.sizes[depth, u] // 2
    return best


@lazy_kernel
def search(
    pattern: Labelled, target: Labelled, rules: Rules, b: Board, found: Ints, until: int
) -> int:
    """Write embeddings into the rows of `found`, until it is full."""
    n, counters = len(b.free), b.counters
    while counters[DEPTH] >= 0:
        if counters[WORK] >= until:
            return SEARCHING
        counters[WORK] += 4
        depth = counters[DEPTH]
        if counters[IS_NEW]:
            _choose_node(b, depth)
        u = b.free[depth]
        if not counters[IS_NEW]:  # what an image leads to has been exhausted
            b.domains[depth, u, b.partners[u] >> 6] &= ~_bit(b.partners[u])
            b.sizes[depth, u] -= 1
        b.partners[u] = v = _choose_image(b, depth, u)
        counters[IS_NEW] = 0
        if v < 0:
            counters[DEPTH] -= 1
        elif depth + 1 == n:
            for x in range(n):
                found[counters[FILLED], x] = b.partners[x]
            counters[FILLED] += 1
            if counters[FILLED] == len(found):
                return FOUND
        elif _filter(pattern, target, rules, b, depth, u, v) and all_different(
            b, depth + 1
        ):
            counters[DEPTH], counters[IS_NEW] = depth + 1, 1
        else:
            b.weights[u] += 1
    return NONE_LEFT
