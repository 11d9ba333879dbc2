"""The loops of constraint programming on bitset domains.

This follows McCreesh and Prosser (CP 2015). Each node of the pattern keeps the set of
its possible images. An assignment filters the others by adjacency, by the *supplemental
graphs*, which join nodes that have several common neighbours, and by a count of how
many images are left for the nodes with the smallest sets. The next node is the one with
the fewest images for each failure that it has had a part in (Boussemart et al. 2004).
"""

import cython

if not cython.compiled:
    from dataclasses import dataclass

    from ..common.bits import bit, lowest_bit, popcount
    from ..common.kinds import (
        INFINITY,
        Bytes2D,
        Floats,
        Int,
        Ints,
        MutableFloats,
        MutableInts,
        MutableInts2D,
        MutableWords2D,
        MutableWords3D,
        Word,
        Words3D,
    )
    from ..common.records import Record, export
    from .fitting import (
        FOUND,
        NONE_LEFT,
        SEARCHING,
        Labelled,
        Rules,
        entry_fits,
        node_fits,
    )

# Bits of `Board.related` beyond the graphs': the column's image is higher, or lower.
HIGHER = cython.declare(cython.const[Int], 64)
LOWER = cython.declare(cython.const[Int], 128)
export(HIGHER=HIGHER, LOWER=LOWER)


@cython.cclass
@dataclass(eq=False, repr=False)
class Sequences(Record):
    """For each graph and each node, its neighbours' degrees in falling order."""

    indptr: Ints
    degrees: Ints


@cython.cclass
@dataclass(eq=False, repr=False)
class Board(Record):
    """The constraints, and the state of the search."""

    related: Bytes2D  # a bit for each graph in which two nodes are joined
    rows: Words3D  # graphs by nodes of the target by words
    domains: MutableWords3D  # depths by nodes by words
    sizes: MutableInts2D  # depths by nodes
    free: MutableInts  # the nodes; those from the depth on have no image yet
    partners: MutableInts
    preferred: Ints
    weights: MutableFloats
    appeal: Floats  # of each image; the highest is tried first
    words: MutableWords2D  # the rest is work space
    ranked: MutableInts
    counts: MutableInts
    work: Int = 0
    depth: Int = 0
    filled: Int = 0
    is_new: Int = 1  # whether this depth's node is yet to be chosen


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _dominates(ours: Sequences, theirs: Sequences, u: Int, v: Int) -> bool:
    first, second = ours.indptr[u], theirs.indptr[v]
    count = ours.indptr[u + 1] - first
    if count > theirs.indptr[v + 1] - second:
        return False
    for k in range(count):
        if ours.degrees[first + k] > theirs.degrees[second + k]:
            return False
    return True


@cython.ccall
def fill_domains(
    pattern: Labelled,
    target: Labelled,
    rules: Rules,
    ours: Sequences,
    theirs: Sequences,
    b: Board,
    until: Int,
) -> Int:
    """Give each node the images with its labels, and neighbours of no less degree."""
    n1, n2 = len(pattern.colours), len(target.colours)
    with cython.nogil:
        while b.depth < n1:
            if b.work >= until:
                return SEARCHING
            u = b.depth
            for v in range(n2):
                fits = node_fits(pattern, target, rules, u, v)
                for g in range(len(b.rows)):
                    fits = fits and _dominates(ours, theirs, g * n1 + u, g * n2 + v)
                if fits:
                    b.domains[0, u, v >> 6] |= bit(v)
                    b.sizes[0, u] += 1
            b.work += n2 * (4 + (ours.indptr[u + 1] - ours.indptr[u]) // 2)
            b.depth += 1
        b.depth = 0
    return FOUND


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _filter(
    pattern: Labelled,
    target: Labelled,
    rules: Rules,
    b: Board,
    depth: Int,
    u: Int,
    v: Int,
) -> bool:
    """Write the domains of the next depth, and return whether none is empty."""
    width = b.domains.shape[2]
    for k in range(depth + 1, len(b.free)):
        x = b.free[k]
        related = b.related[u, x]
        b.work += 2 + width // 4
        for w in range(width):
            b.domains[depth + 1, x, w] = b.domains[depth, x, w]
        b.sizes[depth + 1, x] = b.sizes[depth, x] - (
            (b.domains[depth, x, v >> 6] & bit(v)) != 0
        )
        b.domains[depth + 1, x, v >> 6] &= ~bit(v)
        if related & 1:
            for w in range(width):
                b.words[0, w] = 0
            e = pattern.indptr[u]
            while pattern.indices[e] != x:
                e += 1
            for f in range(target.indptr[v], target.indptr[v + 1]):
                if entry_fits(pattern, target, rules, e, f):
                    b.words[0, target.indices[f] >> 6] |= bit(target.indices[f])
            b.work += (target.indptr[v + 1] - target.indptr[v]) // 2
            for w in range(width):
                b.domains[depth + 1, x, w] &= b.words[0, w]
        elif rules.induced:
            for w in range(width):
                b.domains[depth + 1, x, w] &= ~b.rows[0, v, w]
        for g in range(1, len(b.rows)):
            for w in range(width if related >> g & 1 else 0):
                b.domains[depth + 1, x, w] &= b.rows[g, v, w]
        for w in range(width if related >= HIGHER else 0):
            below = ~cython.cast(Word, 0) if w < v >> 6 else 0
            below = bit(v) - 1 if w == v >> 6 else below
            b.domains[depth + 1, x, w] &= below if related & LOWER else ~below
        if related or rules.induced:
            b.sizes[depth + 1, x] = _domain_size(b, depth + 1, x)
        if b.sizes[depth + 1, x] == 0:
            b.weights[x] += 1
            return False
    return True


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _domain_size(b: Board, depth: Int, x: Int) -> Int:
    total = 0
    for w in range(b.domains.shape[2]):
        total += popcount(b.domains[depth, x, w])
    return total


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _all_different(b: Board, depth: Int) -> bool:
    """Return False if the nodes with the smallest domains have too few images.

    If they have just enough, the others lose those images.
    """
    count = len(b.free) - depth
    for k in range(count + 2):
        b.counts[k] = 0
    for k in range(depth, len(b.free)):
        x = b.free[k]
        b.counts[min(b.sizes[depth, x], count) + 1] += 1
    for k in range(count):
        b.counts[k + 1] += b.counts[k]
    for k in range(depth, len(b.free)):
        x = b.free[k]
        b.ranked[b.counts[min(b.sizes[depth, x], count)]] = x
        b.counts[min(b.sizes[depth, x], count)] += 1
    reserved = False
    for w in range(b.words.shape[1]):
        b.words[0, w] = b.words[1, w] = 0
    for k in range(count):
        x, images = b.ranked[k], 0
        b.work += 1 + b.domains.shape[2] // 4
        for w in range(b.domains.shape[2]):
            b.domains[depth, x, w] &= ~b.words[0, w]
            b.words[1, w] |= b.domains[depth, x, w]
            images += popcount(b.words[1, w])
        b.sizes[depth, x] = _domain_size(b, depth, x) if reserved else b.sizes[depth, x]
        if images <= k or b.sizes[depth, x] == 0:
            b.weights[x] += 1
            return False
        if images == k + 1:
            reserved = True
            for w in range(b.domains.shape[2]):
                b.words[0, w] = b.words[1, w]
        elif images > count and not reserved:
            break
    return True


@cython.ccall
def all_different(b: Board, depth: Int) -> bool:
    """Call `_all_different`, as other kernels do."""
    with cython.nogil:
        return _all_different(b, depth)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _choose_node(b: Board, depth: Int) -> cython.void:
    best, least = depth, INFINITY
    for k in range(depth, len(b.free)):
        ratio = (b.sizes[depth, b.free[k]] - 1) / b.weights[b.free[k]]
        if ratio < least:
            best, least = k, ratio
    b.free[depth], b.free[best] = b.free[best], b.free[depth]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _choose_image(b: Board, depth: Int, u: Int) -> Int:
    best = -1
    for w in range(b.domains.shape[2]):
        word: Word = b.domains[depth, u, w]
        while word:
            v = 64 * w + lowest_bit(word)
            if v == b.preferred[u]:
                return v
            best = v if best < 0 or b.appeal[v] > b.appeal[best] else best
            word &= word - 1
    b.work += b.sizes[depth, u] // 2
    return best


@cython.ccall
def search_domains(
    pattern: Labelled,
    target: Labelled,
    rules: Rules,
    b: Board,
    found: MutableInts2D,
    until: Int,
) -> Int:
    """Write embeddings into the rows of `found`, until it is full."""
    n = len(b.free)
    with cython.nogil:
        while b.depth >= 0:
            if b.work >= until:
                return SEARCHING
            b.work += 4
            depth = b.depth
            if b.is_new:
                _choose_node(b, depth)
            u = b.free[depth]
            if not b.is_new:  # what an image leads to has been exhausted
                b.domains[depth, u, b.partners[u] >> 6] &= ~bit(b.partners[u])
                b.sizes[depth, u] -= 1
            b.partners[u] = v = _choose_image(b, depth, u)
            b.is_new = 0
            if v < 0:
                b.depth -= 1
            elif depth + 1 == n:
                for x in range(n):
                    found[b.filled, x] = b.partners[x]
                b.filled += 1
                if b.filled == len(found):
                    return FOUND
            elif _filter(pattern, target, rules, b, depth, u, v) and _all_different(
                b, depth + 1
            ):
                b.depth, b.is_new = depth + 1, 1
            else:
                b.weights[u] += 1
    return NONE_LEFT
