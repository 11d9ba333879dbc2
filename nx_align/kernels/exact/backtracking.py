"""The loops of plain backtracking, in a fixed order of the pattern's nodes.

A node's candidates are the neighbours of an earlier neighbour's image, as in VF2++
(Jüttner and Madarasi 2018). That needs no set-up and linear memory, and is the quickest
way to list motifs.
"""

import cython

if not cython.compiled:
    from dataclasses import dataclass

    from ..common.kinds import Floats, Int, Ints, MutableInts, MutableInts2D
    from ..common.ordering import IMPOSSIBLE, Queue, first_at_least, post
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

# Looking an edge up costs as much as going through this many neighbours.
LOOKUP_COST = cython.declare(cython.const[Int], 8)


@cython.cclass
@dataclass(eq=False, repr=False)
class Backtracking(Record):
    """The state of the search, for each node of the pattern."""

    order: Ints
    after: Ints  # an earlier node whose image must be lower, or -1
    followers: Ints  # the number of its equals whose images must be higher
    preferred: Ints  # the candidate to try first, or -1
    partners: MutableInts
    open: MutableInts  # the number of neighbours without a partner
    anchors: MutableInts  # the image whose neighbours are the candidates, or -1 for all
    tried: MutableInts
    reserved: MutableInts  # the number of candidates still to be left to the followers
    highest: MutableInts  # the first candidate that was not left to them, or -1
    room: MutableInts  # the number of its image's neighbours without an owner
    owners: MutableInts  # of the target's nodes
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
    """Return whether `v` has all that `u` has so far."""
    surplus = _degree(target, v) - _degree(pattern, u)
    if s.owners[v] >= 0 or not 0 <= surplus <= s.spare:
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
def _use_room(target: Labelled, s: Backtracking, u: Int, v: Int, sign: Int) -> bool:
    """Count `v` against its paired neighbours; return whether all have room left.

    At a hub it is quicker to go through the pairs than through its neighbours.
    """
    roomy: bool = True
    degree: Int = _degree(target, v)
    is_hub: bool = degree > LOOKUP_COST * s.depth
    s.room[u], count = degree, s.depth if is_hub else degree
    s.work += count
    for k in range(count):
        x = s.order[k] if is_hub else s.owners[target.indices[target.indptr[v] + k]]
        if x >= 0 and (not is_hub or entry(target, v, s.partners[x]) >= 0):
            s.room[u] -= 1
            s.room[x] -= sign
            roomy = roomy and s.room[x] >= s.open[x]
    return roomy and s.room[u] >= s.open[u]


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
    for e in range(pattern.indptr[u], pattern.indptr[u + 1]):
        s.open[pattern.indices[e]] -= sign
    return _use_room(target, s, u, v, sign)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _begin_node(
    pattern: Labelled, target: Labelled, rules: Rules, s: Backtracking, u: Int
) -> cython.void:
    """Choose where the candidates come from, and how many are left to the followers.

    The first follower of a node has been left just enough, so it need not count again.
    """
    y, before = _anchor(pattern, target, s, u), s.after[u]
    s.anchors[u], s.reserved[u], s.highest[u] = y, s.followers[u], -1
    if before < 0 or not 0 < s.followers[u] == s.followers[before] - 1:
        return
    start: Int = 0 if y < 0 else target.indptr[y]
    end: Int = len(s.owners) if y < 0 else target.indptr[y + 1]
    at: Int = s.highest[before] + 1
    if y >= 0:
        at = first_at_least(target.indices, start, end, at)
    while at < end and not _fits(
        pattern, target, rules, s, u, at if y < 0 else target.indices[at]
    ):
        at += 1
    s.tried[u], s.reserved[u] = max(end - at - 1, 0), 0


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
                _begin_node(pattern, target, rules, s, u)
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
            s.highest[u] = max(s.highest[u], v)
            if depth + 1 < n or rules.induced:
                if not _set_pair(pattern, target, s, u, v, 1):
                    continue
                surplus = _degree(target, v) - _degree(pattern, u)
                if rules.induced and s.room[u] - s.open[u] != surplus:
                    continue  # it has a further edge to an image
            if depth + 1 < n:
                s.depth += 1
                continue
            for x in range(n):
                found[s.filled, x] = v if x == u else s.partners[x]
            s.filled += 1
            s.work += n
            if s.filled == len(found):
                return FOUND
    return NONE_LEFT
