"""The loops of branch and bound for a common induced subgraph.

This is McSplit (McCreesh, Prosser and Trimble, IJCAI 2017). The free nodes of both
graphs are in cells by their edges to the pairs so far, and only nodes of one cell can
be partners. So a cell adds at most as many pairs as its smaller side has nodes. Here a
pair moves just its neighbours to new cells, so memory is linear.

Node v of the second graph has the number ``n1 + v`` in the arrays that cover both.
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
class Cells(Record):
    """The cells, of which the first `roots` have no edge to any pair."""

    labels: Longs  # of both graphs' entries; those that may fit have the same
    cells: MutableInts  # of each node
    is_free: MutableMask
    counts: MutableInts2D  # of each graph's free nodes in each cell
    parents: MutableInts
    children: MutableInts  # the latest, or -1
    siblings: MutableInts  # the parent's child before this one, or -1
    causes: MutableLongs  # the label by which it was split off
    roots: Int
    count: Int
    bound: Int  # the most pairs that can be added


@cython.cclass
@dataclass(eq=False, repr=False)
class Branches(Record):
    """The choices for the nodes of the first graph."""

    order: Ints  # of the first graph's nodes, and then of the second's
    earlier: Ints  # each node's twin before it in that order, or -1
    later: Ints
    required: Mask
    partners: MutableInts
    cursors: MutableInts  # how many of the second graph's nodes each has passed
    nodes: MutableInts  # at each depth
    marks: MutableInts  # the number of cells before it
    best: MutableInts
    is_connected: bool
    keeps_ties: bool  # whether to pause at each matching of the `goal`, which stays
    goal: Int  # the number of pairs to reach
    missing: Int  # the number of required nodes without a partner
    pairs: Int = 0
    work: Int = 0
    depth: Int = 0
    is_new: Int = 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _count_in(c: Cells, side: Int, cell: Int, sign: Int) -> cython.void:
    c.bound -= min(c.counts[0, cell], c.counts[1, cell])
    c.counts[side, cell] += sign
    c.bound += min(c.counts[0, cell], c.counts[1, cell])


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _set_free(c: Cells, side: Int, node: Int, is_free: bool) -> cython.void:
    c.is_free[node] = is_free
    _count_in(c, side, c.cells[node], 1 if is_free else -1)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _child(c: Cells, cell: Int, label: Int, mark: Int) -> Int:
    """Return the part of a cell that has this label, among those from `mark` on."""
    child: Int = c.children[cell]
    while child >= mark and c.causes[child] != label:
        child = c.siblings[child]
    if child < mark:
        child = c.count
        c.count += 1
        c.parents[child], c.causes[child], c.children[child] = cell, label, -1
        c.siblings[child], c.children[cell] = c.children[cell], child
    return child


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _regroup(
    first: Labelled, second: Labelled, c: Cells, b: Branches, u: Int, forth: bool
) -> cython.void:
    """Take `u` and its partner, and move their neighbours to new cells; or undo it."""
    n1, v, mark = len(b.partners), b.partners[u], b.marks[b.depth]
    if forth:
        _set_free(c, 0, u, False)
        _set_free(c, 1, n1 + v, False)
    for side in range(2):
        start: Int = second.indptr[v] if side else first.indptr[u]
        end: Int = second.indptr[v + 1] if side else first.indptr[u + 1]
        b.work += end - start
        for e in range(start, end):
            x = n1 + second.indices[e] if side else first.indices[e]
            if c.is_free[x]:
                cell, label = c.cells[x], c.labels[e + side * len(first.indices)]
                c.cells[x] = _child(c, cell, label, mark) if forth else c.parents[cell]
                _count_in(c, side, cell, -1)
                _count_in(c, side, c.cells[x], 1)
    if not forth:
        while c.count > mark:
            c.count -= 1
            c.children[c.parents[c.count]] = c.siblings[c.count]
        _set_free(c, 0, u, True)
        _set_free(c, 1, n1 + v, True)
    b.pairs += 1 if forth else -1
    b.missing -= b.required[u] * (1 if forth else -1)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _branching_node(c: Cells, b: Branches) -> Int:
    """Return a required node, or else one of the smallest cell; -1 at a dead end."""
    best, least = -1, len(c.cells) + 1
    b.work += len(b.partners) // 2
    for k in range(len(b.partners)):
        u = b.order[k]
        cell = c.cells[u]
        if not c.is_free[u]:
            continue
        if not c.counts[1, cell] and b.required[u]:
            return -1
        if not c.counts[1, cell] or (b.is_connected and b.pairs and cell < c.roots):
            continue
        size = 0 if b.required[u] else max(c.counts[0, cell], c.counts[1, cell])
        if size < least:
            best, least = u, size
    return best


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _next_partner(
    first: Labelled, second: Labelled, rules: Rules, c: Cells, b: Branches, u: Int
) -> Int:
    """Return the next node of the cell that fits `u`, but only one of twins; or -1."""
    n1, n2 = len(b.partners), len(second.colours)
    while b.cursors[u] < n2:
        y = b.order[n1 + b.cursors[u]]
        b.cursors[u] += 1
        if c.cells[y] != c.cells[u] or not c.is_free[y]:
            continue
        if b.earlier[y] >= 0 and c.is_free[b.earlier[y]]:
            continue
        fits = node_fits(first, second, rules, u, y - n1)
        for e in range(first.indptr[u], first.indptr[u + 1]):
            v = b.partners[first.indices[e]]
            if fits and v >= 0 and len(rules.bundles):
                fits = entry_fits(first, second, rules, e, entry(second, y - n1, v))
        if fits:
            return y - n1
    return -1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _set_twins_free(c: Cells, b: Branches, u: Int, is_free: bool) -> cython.void:
    while u >= 0:
        _set_free(c, 0, u, is_free)
        u = b.later[u]


@cython.ccall
def grow_induced(
    first: Labelled, second: Labelled, rules: Rules, c: Cells, b: Branches, until: Int
) -> Int:
    """Give a node each partner in turn, and then none.

    What it has tried, its later twins need not try.
    """
    is_open: bool
    n2 = len(second.colours)
    with cython.nogil:
        while b.depth >= 0:
            if b.work >= until:
                return SEARCHING
            b.work += 4 + n2 // 16
            if b.is_new:
                b.is_new = 0
                u = _branching_node(c, b) if b.pairs + c.bound >= b.goal else -1
                if u < 0:
                    b.depth -= 1
                    continue
                b.nodes[b.depth], b.marks[b.depth] = u, c.count
                b.cursors[u] = 0 if b.earlier[u] < 0 else b.cursors[b.earlier[u]]
            u = b.nodes[b.depth]
            if b.partners[u] >= 0:
                _regroup(first, second, c, b, u, False)
                b.partners[u] = -1
            elif not c.is_free[u]:
                _set_twins_free(c, b, u, True)
                b.depth -= 1
                continue
            is_open = b.pairs + c.bound >= b.goal
            v = _next_partner(first, second, rules, c, b, u) if is_open else -1
            if v >= 0:
                b.partners[u] = v
                _regroup(first, second, c, b, u, True)
            elif is_open and not b.required[u]:
                _set_twins_free(c, b, u, False)
            else:
                b.depth -= 1
                continue
            b.depth, b.is_new = b.depth + 1, 1
            if v >= 0 and b.pairs >= b.goal and not b.missing:
                for x in range(len(b.best)):
                    b.best[x] = b.partners[x]
                if b.keeps_ties:
                    return FOUND
                b.goal = b.pairs + 1
    return NONE_LEFT
