"""The loops of branch and bound.

Each step solves a tiny assignment, which SciPy cannot do from within a kernel.
"""

import cython

if not cython.compiled:
    from dataclasses import dataclass

    from ..common.kinds import (
        INFINITY,
        Floats2D,
        Int,
        Ints,
        Ints2D,
        MutableFloats,
        MutableFloats2D,
        MutableFloats3D,
        MutableInts,
        MutableInts2D,
        MutableMask,
    )
    from ..common.records import Record

# A bound this close to the ceiling reaches it, but for rounding.
NEARLY = cython.declare(cython.const[cython.double], 0.99999999999999)
# In place of infinity, which cannot be subtracted.
DEAR = cython.declare(cython.const[cython.double], 1e300)


@cython.cclass
@dataclass(eq=False, repr=False)
class Costs(Record):
    """As in `Tables`, with the rows in order, and a last, blank column."""

    nodes: Floats2D
    links: Floats2D
    classes1: Ints2D
    classes2: Ints2D
    roots: Ints


@cython.cclass
@dataclass(eq=False, repr=False)
class Tree(Record):
    """The state of the search."""

    partners: MutableInts
    taken: MutableMask
    spent: MutableFloats  # on the rows before each depth
    bounds: (
        MutableFloats2D  # for each depth and column; infinite once it has been tried
    )
    best: MutableInts
    ceiling: float
    depth: Int = 0
    is_new: Int = 1
    has_found: Int = 0


@cython.cclass
@dataclass(eq=False, repr=False)
class Scratch(Record):
    """Work space for one bound."""

    square: MutableFloats2D
    free: MutableInts
    # For each graph and node: its open links, their least cost and sum.
    open: MutableFloats3D
    duals: MutableFloats2D  # of rows and of columns, and the distances of a search
    paths: MutableInts2D  # each column's row, and the column before it on a path
    reached: MutableMask


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _placed(costs: Costs, tree: Tree, u: Int, v: Int, depth: Int) -> float:
    """Return the cost of a pair, with its links to placed rows; one may be blank."""
    total: float = costs.nodes[u, v]
    for x in range(depth):
        ours = costs.classes1[u, x] if u < len(tree.partners) else 0
        total += costs.links[ours, costs.classes2[v, tree.partners[x]]]
    return total


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _assign(scratch: Scratch, size: Int) -> float:
    """Return the square's least total, by the Hungarian method; keep the duals."""
    column: Int
    for j in range(size + 1):
        scratch.duals[0, j], scratch.duals[1, j], scratch.paths[0, j] = 0, 0, -1
    for start in range(size):
        scratch.paths[0, size], column = start, size
        for j in range(size + 1):
            scratch.duals[2, j], scratch.reached[j] = INFINITY, False
        while scratch.paths[0, column] >= 0:
            scratch.reached[column], row = True, scratch.paths[0, column]
            step, nearest = INFINITY, 0
            for j in range(size):
                if not scratch.reached[j]:
                    slack = (
                        scratch.square[row, j]
                        - scratch.duals[0, row]
                        - scratch.duals[1, j]
                    )
                    if slack < scratch.duals[2, j]:
                        scratch.duals[2, j], scratch.paths[1, j] = slack, column
                    if scratch.duals[2, j] < step or (
                        scratch.duals[2, j] == step and scratch.paths[0, j] < 0
                    ):
                        step, nearest = scratch.duals[2, j], j
            for j in range(size + 1):
                if scratch.reached[j]:
                    scratch.duals[0, scratch.paths[0, j]] += step
                    scratch.duals[1, j] -= step
                else:
                    scratch.duals[2, j] -= step
            column = nearest
        while column != size:
            scratch.paths[0, column] = scratch.paths[0, scratch.paths[1, column]]
            column = scratch.paths[1, column]
    total: float = 0.0
    for j in range(size):
        total += scratch.square[scratch.paths[0, j], j]
    return total


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _count(open: MutableFloats3D, graph: Int, node: Int, cost: float) -> cython.void:
    open[graph, 0, node] += 1
    open[graph, 1, node] = min(open[graph, 1, node], cost / 2)
    open[graph, 2, node] += cost / 2


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _bound(costs: Costs, tree: Tree, scratch: Scratch, depth: Int) -> cython.void:
    """Bound the cost of each choice for the row at `depth`."""
    n1, n2 = len(tree.partners), len(scratch.free)
    a, b = n1 - depth, 0
    for v in range(n2):
        scratch.free[b] = v
        b += not tree.taken[v]
    for i in range(a):
        scratch.open[0, 0, i], scratch.open[0, 1, i], scratch.open[0, 2, i] = 0, DEAR, 0
        for x in range(depth, n1):
            if costs.classes1[depth + i, x]:
                _count(
                    scratch.open,
                    0,
                    i,
                    costs.links[costs.classes1[depth + i, x], 0],
                )
    for j in range(b):
        scratch.open[1, 0, j], scratch.open[1, 1, j], scratch.open[1, 2, j] = 0, DEAR, 0
        for at in range(b):
            y = scratch.free[at]
            if costs.classes2[scratch.free[j], y]:
                _count(
                    scratch.open,
                    1,
                    j,
                    costs.links[0, costs.classes2[scratch.free[j], y]],
                )

    for i in range(a + b):
        u = depth + i if i < a else n1
        alone = (
            _placed(costs, tree, u, n2, depth) + scratch.open[0, 2, i] if i < a else 0.0
        )
        for j in range(b, a + b):
            scratch.square[i, j] = min(alone, DEAR)
        for j in range(b):
            if i > a:
                scratch.square[i, j] = scratch.square[a, j]
                continue
            lost = scratch.open[1, 2, j]
            if i < a:
                more = scratch.open[0, 0, i] - scratch.open[1, 0, j]
                lost = (
                    more * scratch.open[0, 1, i]
                    if more > 0
                    else -more * scratch.open[1, 1, j]
                )
            scratch.square[i, j] = min(
                _placed(costs, tree, u, scratch.free[j], depth) + lost, DEAR
            )
    least = tree.spent[depth] + _assign(scratch, a + b)

    root = costs.roots[depth]
    for v in range(n2 + 1):
        tree.bounds[depth, v] = INFINITY
    for j in range(b + 1):
        v = scratch.free[j] if j < b else n2
        if root < 0 or root == v:
            extra: float = (
                scratch.square[0, j] - scratch.duals[0, 0] - scratch.duals[1, j]
            )
            for k in range(b + 1, a + b if j == b else 0):  # any blank column will do
                extra = min(
                    extra,
                    scratch.square[0, k] - scratch.duals[0, 0] - scratch.duals[1, k],
                )
            tree.bounds[depth, v] = least + max(extra, 0.0)


def branch(costs: Costs, tree: Tree, scratch: Scratch, steps: Int, ties: bool) -> bool:
    """Go on for so many bounds, or to the next of all `ties`; return if complete."""
    is_new: Int
    depth: Int
    n1, n2 = len(tree.partners), len(tree.taken) - 1
    depth, is_new = tree.depth, tree.is_new
    with cython.nogil:
        while depth >= 0 and steps:
            if is_new:
                _bound(costs, tree, scratch, depth)
                steps -= 1
            else:
                tree.taken[tree.partners[depth]] = False
            v = 0
            for k in range(n2 + 1):
                v = k if tree.bounds[depth, k] < tree.bounds[depth, v] else v
            if tree.bounds[depth, v] >= (1 if ties else NEARLY) * tree.ceiling:
                depth, is_new = depth - 1, 0
                continue
            tree.bounds[depth, v], tree.partners[depth], tree.taken[v] = (
                INFINITY,
                v,
                True,
            )
            tree.spent[depth + 1] = tree.spent[depth] + _placed(
                costs, tree, depth, v, depth
            )
            is_new = depth + 1 < n1
            depth += is_new
            total = INFINITY if is_new else tree.spent[n1] + _inserted(costs, tree)
            if total < tree.ceiling:
                tree.has_found, steps = 1, 0 if ties else steps
                tree.ceiling = tree.ceiling if ties else total
                for u in range(n1):
                    tree.best[u] = tree.partners[u]
        tree.depth, tree.is_new = depth, is_new
    return depth < 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _inserted(costs: Costs, tree: Tree) -> float:
    """Return the cost of the columns that no row has taken, with their links."""
    total: float
    n1, n2, total = len(tree.partners), len(tree.taken) - 1, 0.0
    for v in range(n2):
        if not tree.taken[v]:
            total += costs.nodes[n1, v]
            for y in range(n2):
                if tree.taken[y] or y < v:
                    total += costs.links[0, costs.classes2[v, y]]
    return total
