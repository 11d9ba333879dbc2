"""The loops of plain backtracking, in a fixed order of the pattern's nodes.

A node's candidates are the neighbours of an earlier neighbour's image, as in VF2++
(Jüttner and Madarasi 2018). That needs no set-up and linear memory, and is the quickest
way to list motifs.
"""

import cython

if not cython.compiled:
    from dataclasses import dataclass

    from ..common.kinds import Floats, Int, Ints, MutableInts, MutableInts2D
    from ..common.ordering import IMPOSSIBLE, Queue, post
    from ..common.records import Record
    from .fitting import (
        FOUND,
        NONE_LEFT,
        SEARCHING,
        Labelled,
        Rules,
        entry,
        entry_fits,
        node_fits,
    )


@cython.cclass
@dataclass(eq=False, repr=False)
class Backtracking(Record):
    """For each node of the pattern, and then for each of the target."""

    order: Ints
    after: Ints  # an earlier node whose image must be lower, or -1
    followers: Ints  # the number of its equals whose images must be higher
    preferred: Ints  # the candidate to try first, or -1
    partners: MutableInts
    open: MutableInts  # the number of neighbours without a partner
    anchors: MutableInts  # the image whose neighbours are the candidates, or -1 for all
    tried: MutableInts
    reserved: MutableInts  # the number of candidates still to be left to the followers
    owners: MutableInts
    room: MutableInts  # the number of neighbours without an owner
    work: Int = 0
    depth: Int = 0
    filled: Int = 0  # the rows that hold an embedding
    spare: Int = 0  # what the target's degrees have over the pattern's


def arrange(
    indptr: Ints, indices: Ints, ties: Floats, queue: Queue, order: MutableInts
) -> None:
    """Order the nodes so that each has as many earlier neighbours as possible."""
    with cython.nogil:
        for u in range(len(order)):
            post(queue, u, ties[u])
        for depth in range(len(order)):
            order[depth] = u = queue.tree[1]
            post(queue, u, IMPOSSIBLE)
            for e in range(indptr[u], indptr[u + 1]):
                x = indices[e]
                if queue.keys[x] > IMPOSSIBLE:
                    post(queue, x, queue.keys[x] + 1)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _degree(graph: Labelled, node: Int) -> Int:
    return graph.indptr[node + 1] - graph.indptr[node]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _anchor(pattern: Labelled, target: Labelled, s: Backtracking, u: Int) -> Int:
    """Return the image with the fewest neighbours, among those of `u`'s neighbours."""
    best = -1
    for e in range(pattern.indptr[u], pattern.indptr[u + 1]):
        x = pattern.indices[e]
        y = s.partners[x]
        if y >= 0 and (best < 0 or _degree(target, y) < _degree(target, best)):
            best = y
    return best


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _fits(
    pattern: Labelled, target: Labelled, rules: Rules, s: Backtracking, u: Int, v: Int
) -> bool:
    """Return whether `v` has all that `u` has so far, and room for the rest."""
    surplus, extra = _degree(target, v) - _degree(pattern, u), s.room[v] - s.open[u]
    if s.owners[v] >= 0 or extra < 0 or surplus > s.spare:
        return False
    if rules.induced and surplus != extra:
        return False
    if not node_fits(pattern, target, rules, u, v):
        return False
    for e in range(pattern.indptr[u], pattern.indptr[u + 1]):
        s.work += 1
        y = s.partners[pattern.indices[e]]
        if y >= 0:
            f = entry(target, v, y)
            if f < 0 or not entry_fits(pattern, target, rules, e, f):
                return False
    return True


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _set_pair(
    pattern: Labelled, target: Labelled, s: Backtracking, u: Int, v: Int, sign: Int
) -> bool:
    """Make a pair, or undo it; return whether all images have room left."""
    s.partners[u], s.owners[v] = v if sign > 0 else -1, u if sign > 0 else -1
    s.spare -= sign * (_degree(target, v) - _degree(pattern, u))
    s.work += _degree(target, v)
    for e in range(pattern.indptr[u], pattern.indptr[u + 1]):
        x = pattern.indices[e]
        s.open[x] -= sign
    roomy = True
    for f in range(target.indptr[v], target.indptr[v + 1]):
        y = target.indices[f]
        s.room[y] -= sign
        if s.owners[y] >= 0 and s.room[y] < s.open[s.owners[y]]:
            roomy = False
    return roomy


@cython.ccall
def backtrack(
    pattern: Labelled,
    target: Labelled,
    rules: Rules,
    s: Backtracking,
    found: MutableInts2D,
    until: Int,
) -> Int:
    """Write embeddings into the rows of `found`, until it is full.

    A node's followers can only go where it could. So it takes its candidates from the
    highest down, and leaves one to each. Else k twins would meet 2ᵏ dead ends.
    """
    n = len(s.order)
    with cython.nogil:
        while s.depth >= 0:
            if s.work >= until:
                return SEARCHING
            s.work += 3
            depth = s.depth
            u = s.order[depth]
            if s.partners[u] >= 0:
                _set_pair(pattern, target, s, u, s.partners[u], -1)
            v, lowest = s.preferred[u], 0 if s.after[u] < 0 else s.partners[s.after[u]]
            if s.tried[u] == 0:
                s.anchors[u], s.reserved[u] = (
                    _anchor(pattern, target, s, u),
                    s.followers[u],
                )
            else:
                y = s.anchors[u]
                count = len(s.owners) if y < 0 else _degree(target, y)
                if s.tried[u] > count:
                    s.tried[u], s.depth = 0, depth - 1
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
                s.depth += _set_pair(pattern, target, s, u, v, 1)
                continue
            for x in range(n):
                found[s.filled, x] = v if x == u else s.partners[x]
            s.filled += 1
            s.work += n
            if s.filled == len(found):
                return FOUND
    return NONE_LEFT
