"""The loops of branch and bound for a connected common subgraph.

A piece grows from a root, which takes each node of the second graph in turn and is then
barred. A step takes a free neighbour of a paired node. It gets each free neighbour of
that node's partner with which it would share an edge; and last, the edges between the
two are barred from being shared. The bound counts, for each kind of edge, those that
either graph can still reach from the piece. Of twins in the second graph only the first
free one is tried, and a leaf that gets a leaf needs no other choice.
"""

import cython

if not cython.compiled:
    from dataclasses import dataclass

    from ..common.kinds import (
        Int,
        Ints,
        Longs,
        Mask,
        MutableInts,
        MutableInts2D,
        MutableLongs,
        MutableMask,
    )
    from ..common.ordering import first_at_least
    from ..common.records import Record
    from .fitting import KEY, NONE_LEFT, SEARCHING, colours_fit

# In place of a partner: none yet, and none ever.
FREE = cython.declare(cython.const[Int], -1)
BARRED = cython.declare(cython.const[Int], -2)


@cython.cclass
@dataclass(eq=False, repr=False)
class Side(Record):
    """One graph, with an entry for each end of an edge."""

    indptr: Ints
    ends: Ints
    labels: Ints  # twice the edge's kind, and one more if it comes in
    links: Ints  # a number for all the edges between its two ends, if `Tree` lists any
    colours: Ints
    earlier: Ints  # each node's twin before it, or -1
    partners: MutableInts
    barred: MutableMask  # of each entry, from a paired node
    seen: MutableLongs  # the rest is work space
    queue: MutableInts  # it begins with the nodes of the piece


@cython.cclass
@dataclass(eq=False, repr=False)
class Tree(Record):
    """The roots in order, the best matching, and the step at each depth."""

    colours: Longs  # as in `Rules`
    link_keys: Longs  # pairs of links that share edges, if labels do not tell that
    link_counts: Ints
    required: Mask
    roots: Ints
    best: MutableInts
    nodes: MutableInts  # the paired node, or -1 at a root
    entries: MutableInts  # its first entry to the free node, or which root it is
    cursors: MutableInts  # among the partner's entries, or among all nodes
    scores: MutableInts  # before the step
    counts: MutableInts2D  # for each graph and kind, the edges that can be reached
    missing: Int  # the number of required nodes without a partner
    best_score: Int
    work: Int = 0
    depth: Int = 0
    is_new: Int = 1  # whether the step at this depth is still to be chosen
    pairs: Int = 0  # the size of the piece
    stamp: Int = 0  # what `Side.seen` holds for the nodes that this bound has reached


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _first_entry(side: Side, u: Int, x: Int) -> Int:
    low, high = side.indptr[u], side.indptr[u + 1]
    return first_at_least(side.ends, low, high, x)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _shared(
    first: Side, second: Side, tree: Tree, u: Int, x: Int, v: Int, y: Int
) -> Int:
    """Return how many edges between `u` and `x` there are between `v` and `y` too."""
    count: Int
    f: Int
    e: Int
    e, f, count = _first_entry(first, u, x), _first_entry(second, v, y), 0
    while e < first.indptr[u + 1] and f < second.indptr[v + 1]:
        if first.ends[e] != x or second.ends[f] != y:
            break
        if len(tree.link_keys):
            key: Int = first.links[e] * KEY + second.links[f]
            at = first_at_least(tree.link_keys, 0, len(tree.link_keys) - 1, key)
            return tree.link_counts[at] if tree.link_keys[at] == key else 0
        a, b = first.labels[e], second.labels[f]
        count, e, f = count + (a == b), e + (a <= b), f + (b <= a)
    return count


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _gain(first: Side, second: Side, tree: Tree, x: Int, y: Int) -> Int:
    """Return the edges that a new pair would share, or -1 if it cannot be made."""
    twin = second.earlier[y]
    if second.partners[y] != FREE or (twin >= 0 and second.partners[twin] == FREE):
        return -1
    if not colours_fit(tree.colours, first.colours[x], second.colours[y]):
        return -1
    total = _shared(first, second, tree, x, x, y, y)
    for e in range(first.indptr[x], first.indptr[x + 1]):
        u = first.ends[e]
        if first.partners[u] >= 0 and (e == first.indptr[x] or first.ends[e - 1] != u):
            count = _shared(first, second, tree, u, x, first.partners[u], y)
            if count and first.barred[_first_entry(first, u, x)]:
                return -1
            total += count
    return total


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _reach(side: Side, tree: Tree, graph: Int) -> cython.void:
    """Count by kind the open edges that are connected with the piece."""
    head, tail = 0, tree.pairs
    for kind in range(tree.counts.shape[1]):
        tree.counts[graph, kind] = 0
    while head < tail:
        u, head = side.queue[head], head + 1
        tree.work += 1 + side.indptr[u + 1] - side.indptr[u]
        for e in range(side.indptr[u], side.indptr[u + 1]):
            x = side.ends[e]
            if side.partners[x] == FREE and not side.barred[e]:
                tree.counts[graph, side.labels[e] >> 1] += (
                    side.partners[u] >= 0 or u <= x
                )
                if side.seen[x] != tree.stamp:
                    side.seen[x], side.queue[tail], tail = tree.stamp, x, tail + 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _open_entry(first: Side, second: Side, tree: Tree, depth: Int) -> bool:
    """Choose the next step, from the latest pair on; return whether it can pay."""
    most: Int = tree.scores[depth]
    tree.stamp += 1
    _reach(first, tree, 0)
    _reach(second, tree, 1)
    for kind in range(tree.counts.shape[1]):
        most += min(tree.counts[0, kind], tree.counts[1, kind])
    tree.work += tree.counts.shape[1]
    for k in range(tree.pairs - 1 if most > tree.best_score else -1, -1, -1):
        u = first.queue[k]
        for e in range(first.indptr[u], first.indptr[u + 1]):
            if first.partners[first.ends[e]] == FREE and not first.barred[e]:
                tree.nodes[depth], tree.entries[depth] = u, e
                tree.cursors[depth] = second.indptr[first.partners[u]]
                return True
    return False


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _bar(side: Side, u: Int, e: Int, barred: bool) -> cython.void:
    x = side.ends[e]
    while e < side.indptr[u + 1] and side.ends[e] == x:
        side.barred[e], e = barred, e + 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _are_plain_leaves(first: Side, second: Side, tree: Tree, x: Int, y: Int) -> bool:
    """Return whether both have one edge, and whatever fits one of them fits both."""
    ours: Int = first.indptr[x + 1] - first.indptr[x]
    theirs: Int = second.indptr[y + 1] - second.indptr[y]
    return ours == theirs == 1 and not len(tree.colours) + len(tree.link_keys)


@cython.ccall
def grow_connected(first: Side, second: Side, tree: Tree, until: Int) -> Int:
    """Search until the work passes `until`; return NONE_LEFT if all has been tried.

    Each turn tries one partner y for the free node x. At depth 0, x is root number e,
    and y any node. Deeper, x is at the end of entry e of the paired node u, and y is a
    neighbour of u's partner v. `at` says which y is next.
    """
    with cython.nogil:
        while tree.work < until:
            tree.work += 4
            depth, is_new = tree.depth, tree.is_new
            tree.is_new = 0
            if is_new and depth and not _open_entry(first, second, tree, depth):
                tree.depth -= 1
                continue
            u, e, at = (
                tree.nodes[depth],
                tree.entries[depth],
                tree.cursors[depth],
            )
            if not depth and e == len(tree.roots):
                return NONE_LEFT
            x = first.ends[e] if depth else tree.roots[e]
            if first.partners[x] >= 0:  # undo the last try
                second.partners[first.partners[x]] = first.partners[x] = FREE
                tree.pairs -= 1
                tree.missing += tree.required[x]
            v = first.partners[u] if depth else -1
            end = second.indptr[v + 1] if depth else len(second.colours)
            tree.cursors[depth] += 1
            if at < end:
                y = second.ends[at] if depth else at
                if depth and at > second.indptr[v] and second.ends[at - 1] == y:
                    continue  # a parallel edge to the same y
                gain = _gain(first, second, tree, x, y)
                if gain < 0 or (depth and not _shared(first, second, tree, u, x, v, y)):
                    continue
                first.partners[x], second.partners[y] = y, x
                first.queue[tree.pairs], second.queue[tree.pairs] = x, y
                tree.pairs += 1
                tree.missing -= tree.required[x]
                if depth and _are_plain_leaves(first, second, tree, x, y):
                    tree.cursors[depth] = end + 1
                tree.scores[depth + 1] = tree.scores[depth] + gain
                if tree.scores[depth + 1] > tree.best_score and not tree.missing:
                    tree.best_score = tree.scores[depth + 1]
                    for node in range(len(tree.best)):
                        tree.best[node] = max(first.partners[node], FREE)
                tree.depth, tree.is_new = depth + 1, 1
            elif not depth:  # on to the next root
                first.partners[x], tree.entries[0], tree.cursors[0] = BARRED, e + 1, 0
            elif at == end:  # go on without sharing the edges between u and x
                _bar(first, u, e, True)
                tree.scores[depth + 1] = tree.scores[depth]
                tree.depth, tree.is_new = depth + 1, 1
            else:  # that is done too, so backtrack
                _bar(first, u, e, False)
                tree.depth -= 1
    return SEARCHING
